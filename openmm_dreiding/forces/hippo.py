"""The nonbonded part of the HIPPO force field."""

from collections.abc import Hashable, Iterable, Sequence

from numpy.typing import ArrayLike
from openmm import unit

from ..core import native
from ._base import Scalar
from ._bonded_pairs import by_separation
from ._convert import CHARGE, ENERGY, LENGTH, Bonds
from ._polarizable import PolarizableForce
from ._records import EXCEPTION_FIELDS, INVERSE_LENGTH, MULTIPOLE_FIELDS, arguments


class HippoForce(PolarizableForce, native.HippoForce):
    """HIPPO: penetrating multipoles, polarization, charge transfer, repulsion and dispersion.

    Add one particle for each of the System's, then `createExceptionsFromBonds`. The terms are
    `Repulsion`, `Dispersion`, `Multipole`, `Polarization` and `ChargeTransfer`; each has its own
    cutoff and PME settings.
    """

    Repulsion: int = native.PolarizableTerm.Repulsion
    Dispersion: int = native.PolarizableTerm.Dispersion
    ChargeTransfer: int = native.PolarizableTerm.ChargeTransfer

    _TERMS = ("Repulsion", "Dispersion", "Multipole", "Polarization", "ChargeTransfer")
    _PARTICLE_FIELDS = MULTIPOLE_FIELDS | {
        "coreCharge": CHARGE,
        "penetrationExponent": INVERSE_LENGTH,
        "repulsionSize": (ENERGY * LENGTH) ** 0.5 / CHARGE,
        "repulsionExponent": INVERSE_LENGTH,
        "repulsionCharge": CHARGE,
        "c6": ENERGY**0.5 * LENGTH**3,
        "dispersionExponent": INVERSE_LENGTH,
        "transferEnergy": ENERGY,
        "transferExponent": INVERSE_LENGTH,
    }
    _EXCEPTION_FIELDS = EXCEPTION_FIELDS | dict.fromkeys(
        ("repulsionScale", "dispersionScale", "transferScale"), float
    )

    @staticmethod
    def fromLammps(
        lines: str | Iterable[str],
        atomTypes: Iterable[int],
        bonds: Bonds,
        boxVectors: ArrayLike | unit.Quantity | None = None,
    ) -> "HippoForce":
        """The force that pasted `pair_style hippo` and `pair_coeff * * PRM KEY` lines describe.

        The arguments are those of `AmoebaForce.fromLammps`.
        """
        return HippoForce._read_lammps(lines, atomTypes, bonds, boxVectors)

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
        coreCharge: Scalar = 0.0,
        penetrationExponent: Scalar = 0.0,
        repulsionSize: Scalar = 0.0,
        repulsionExponent: Scalar = 0.0,
        repulsionCharge: Scalar = 0.0,
        c6: Scalar = 0.0,
        dispersionExponent: Scalar = 0.0,
        transferEnergy: Scalar = 0.0,
        transferExponent: Scalar = 0.0,
    ) -> int:
        """Add a particle and return its index.

        `charge` includes the core's. The dipole and the traceless 3 x 3 quadrupole are in the
        local frame. An exponent of zero is a point-like density. `repulsionCharge` is minus the
        number of valence electrons. `repulsionSize` follows Tinker: multiply the sizes of LAMMPS
        and of OpenMM's HippoNonbondedForce by 8.
        """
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
        repulsionScale: float = 1.0,
        dispersionScale: float = 1.0,
        transferScale: float = 1.0,
    ) -> int:
        """Scale one pair. Published HIPPO models have `directScale` equal to `polarScale`."""
        return self._add_exception(arguments(locals(), self._EXCEPTION_FIELDS))

    def createExceptionsFromBonds(
        self,
        bonds: Bonds,
        groups: Sequence[Hashable],
        *,
        repulsionScales: Sequence[float] = (0, 0, 0.4, 0.8),
        dispersionScales: Sequence[float] = (0, 0, 0.4, 0.8),
        multipoleScales: Sequence[float] = (0, 0, 0.4, 0.8),
        polarScales: Sequence[float] = (0, 0.5, 1, 1),
        polarIntraScales: Sequence[float] = (0, 0, 0, 0.5),
        mutualScales: Sequence[float] = (0.2, 1, 1, 1),
    ) -> None:
        """Add the exceptions of 1-2 to 1-5 pairs. Charge transfer takes `multipoleScales`.

        `groups` has a label for each particle's polarization group, within which
        `polarIntraScales` replaces `polarScales`.
        """
        polar = (
            by_separation("polarScales", polarScales),
            by_separation("polarIntraScales", polarIntraScales),
        )
        scales = {"directScale": polar, "polarScale": polar}
        for name, factors in (
            ("repulsionScale", repulsionScales),
            ("dispersionScale", dispersionScales),
            ("multipoleScale", multipoleScales),
            ("transferScale", multipoleScales),
            ("mutualScale", mutualScales),
        ):
            scales[name] = (by_separation(f"{name}s", factors),) * 2
        self._add_bonded_exceptions(bonds, groups, scales)

    def getUseDispersionPME(self) -> bool:
        return self._getOptions().dispersionPme

    def setUseDispersionPME(self, use: bool) -> None:
        """Sum dispersion by PME, not to a cutoff. Off by default; needs a periodic method."""
        self._change(dispersionPme=bool(use))
