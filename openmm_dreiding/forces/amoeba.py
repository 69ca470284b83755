"""The nonbonded part of the AMOEBA force field."""

from collections.abc import Hashable, Iterable, Sequence
from operator import index as integer
from typing import Any

from numpy.typing import ArrayLike
from openmm import unit

from ..core import native
from ._base import Scalar
from ._bonded_pairs import by_separation
from ._convert import LENGTH, Bonds, number
from ._polarizable import PolarizableForce
from ._records import EXCEPTION_FIELDS, MULTIPOLE_FIELDS, WELL_FIELDS, arguments, fill, read

_Options = native.PolarizableOptions
_PAIR_FIELDS = {"type1": int, "type2": int} | WELL_FIELDS


class AmoebaForce(PolarizableForce, native.AmoebaForce):
    """AMOEBA: buffered 14-7 van der Waals, permanent multipoles and Thole-damped polarization.

    Add one particle for each of the System's, then `createExceptionsFromBonds`. The terms are
    `VanDerWaals`, `Multipole` and `Polarization`; each has its own cutoff and PME settings.
    """

    VanDerWaals: int = native.PolarizableTerm.VanDerWaals

    Arithmetic: int = _Options.Arithmetic
    Geometric: int = _Options.Geometric
    Harmonic: int = _Options.Harmonic
    CubicMean: int = _Options.CubicMean
    HHG: int = _Options.HHG
    WaldmanHagler: int = _Options.WaldmanHagler

    _TERMS = ("VanDerWaals", "Multipole", "Polarization")
    _PARTICLE_FIELDS = MULTIPOLE_FIELDS | {
        "thole": float,
        "dampingFactor": LENGTH**0.5,
        "vdwType": int,
        "vdwParent": int,
        "vdwReduction": float,
    }
    _EXCEPTION_FIELDS = EXCEPTION_FIELDS | {"vdwScale": float}

    @staticmethod
    def fromLammps(
        lines: str | Iterable[str],
        atomTypes: Iterable[int],
        bonds: Bonds,
        boxVectors: ArrayLike | unit.Quantity | None = None,
    ) -> "AmoebaForce":
        """The force that pasted `pair_style amoeba` and `pair_coeff * * PRM KEY` lines describe.

        Parameters
        ----------
        lines
            One string, or one for each line. File names are taken from the working directory.
            Without a `special_bonds` line, `one/five yes` is assumed.
        atomTypes
            Each particle's Tinker type, as in a data file's "Tinker Types".
        bonds
            A Topology, or pairs of particle indices from 0.
        boxVectors
            The box, which sets the default PME grids. By default that of the Topology, or else the
            key file's `a-axis`, `b-axis` and `c-axis`, or else none.
        """
        return AmoebaForce._read_lammps(lines, atomTypes, bonds, boxVectors)

    def addParticle(
        self,
        charge: Scalar,
        dipole: ArrayLike | unit.Quantity = (0, 0, 0),
        quadrupole: ArrayLike | unit.Quantity = (0,) * 9,
        axisType: int = PolarizableForce.NoAxisType,
        atomZ: int = -1,
        atomX: int = -1,
        atomY: int = -1,
        *,
        polarizability: Scalar = 0.0,
        thole: float = 0.39,
        dampingFactor: Scalar | None = None,
        vdwType: int = -1,
        vdwParent: int = -1,
        vdwReduction: float = 0.0,
    ) -> int:
        """Add a particle and return its index.

        The dipole and the traceless 3 x 3 quadrupole are in the local frame, as in OpenMM's
        AmoebaMultipoleForce. `dampingFactor` is by default the sixth root of the polarizability.
        The van der Waals site has a type from `addVdwType` (-1 for none) and, if there is a
        parent, lies `vdwReduction` of the way from it to the particle.
        """
        if dampingFactor is None:
            dampingFactor = abs(number(polarizability, LENGTH**3, "polarizability")) ** (1 / 6)
        return self._add_particle(arguments(locals(), self._PARTICLE_FIELDS))

    def addException(
        self,
        particle1: int,
        particle2: int,
        *,
        multipoleScale: float = 1.0,
        directScale: float = 1.0,
        polarScale: float = 1.0,
        mutualScale: float = 1.0,
        vdwScale: float = 1.0,
    ) -> int:
        """Scale one pair. `directScale` applies to the field of `uind`, `polarScale` of `uinp`."""
        return self._add_exception(arguments(locals(), self._EXCEPTION_FIELDS))

    def createExceptionsFromBonds(
        self,
        bonds: Bonds,
        groups: Sequence[Hashable],
        *,
        vdwScales: Sequence[float] = (0, 0, 1, 1),
        multipoleScales: Sequence[float] = (0, 0, 0.4, 0.8),
        polarScales: Sequence[float] = (0, 0, 1, 1),
        polarIntraScales: Sequence[float] = (0, 0, 0.5, 1),
        directIntraScale: float = 0.0,
        mutualIntraScale: float = 1.0,
    ) -> None:
        """Add the exceptions of a molecule's 1-2 to 1-5 pairs and of its polarization groups.

        `groups` has a label for each particle. The `Intra` factors apply within a group.
        """
        vdw = by_separation("vdwScales", vdwScales)
        multipole = by_separation("multipoleScales", multipoleScales)
        ones = [1.0] * len(vdw)
        scales = {
            "vdwScale": (vdw, vdw),
            "multipoleScale": (multipole, multipole),
            "polarScale": (
                by_separation("polarScales", polarScales),
                by_separation("polarIntraScales", polarIntraScales),
            ),
            "directScale": (ones, [directIntraScale] * len(ones)),
            "mutualScale": (ones, [mutualIntraScale] * len(ones)),
        }
        self._add_bonded_exceptions(bonds, groups, scales)

    def addVdwType(self, sigma: Scalar, epsilon: Scalar) -> int:
        """Add a type. `sigma` is the distance of the minimum between two such sites."""
        return self._addType(fill(native.VdwType(), WELL_FIELDS, arguments(locals(), WELL_FIELDS)))

    def getVdwTypeParameters(self, index: int) -> dict[str, Any]:
        return read(self._getType(int(index)), WELL_FIELDS)

    def setVdwTypeParameters(self, index: int, **changes: Any) -> None:
        self._setType(int(index), fill(self._getType(int(index)), WELL_FIELDS, changes))

    def addVdwTypePair(self, type1: int, type2: int, sigma: Scalar, epsilon: Scalar) -> int:
        """Give two types a well of their own, in place of the combining rules."""
        values = arguments(locals(), _PAIR_FIELDS)
        return self._addTypePair(fill(native.VdwTypePair(), _PAIR_FIELDS, values))

    def getVdwTypePairParameters(self, index: int) -> dict[str, Any]:
        return read(self._getTypePair(int(index)), _PAIR_FIELDS)

    def setVdwTypePairParameters(self, index: int, **changes: Any) -> None:
        self._setTypePair(int(index), fill(self._getTypePair(int(index)), _PAIR_FIELDS, changes))

    def getCombiningRules(self) -> tuple[int, int]:
        options = self._getOptions()
        return options.sigmaRule, options.epsilonRule

    def setCombiningRules(self, sigmaRule: int, epsilonRule: int) -> None:
        """`Arithmetic`, `Geometric`, `Harmonic`, `CubicMean`; for epsilon `HHG`, `WaldmanHagler`.

        The defaults are `CubicMean` and `HHG`.
        """
        self._change(sigmaRule=integer(sigmaRule), epsilonRule=integer(epsilonRule))

    def getVdwBuffers(self) -> tuple[float, float]:
        options = self._getOptions()
        return options.vdwDelta, options.vdwGamma

    def setVdwBuffers(self, delta: float, gamma: float) -> None:
        """Set the constants of the 14-7 potential. The defaults are 0.07 and 0.12."""
        self._change(vdwDelta=float(delta), vdwGamma=float(gamma))
