"""Lennard-Jones and Coulomb pairs from a table of types."""

from collections.abc import Iterable, Sequence
from operator import index as integer
from typing import Any

import numpy as np
import openmm
from numpy.typing import ArrayLike, NDArray
from openmm import unit

from ..core import native
from ._base import Scalar
from ._charged import ChargedForce
from ._convert import (
    ENERGY,
    LENGTH,
    Bonds,
    Values,
    bond_indices,
    integers,
    number,
    numbers,
    type_pair_columns,
)

_LENNARD_JONES_UNITS = {"sigma": LENGTH, "epsilon": ENERGY}
_BUCKINGHAM_UNITS = {"a": ENERGY, "rho": LENGTH, "c": ENERGY * LENGTH**6}
_OWN_CUTOFFS = ("ljCutoff", "coulombCutoff")


class LJCoulombForce(ChargedForce, native.LJCoulombForce):
    """Lennard-Jones (or Buckingham) and Coulomb pairs, with parameters in a table of type pairs.

    There is no mixing rule: set every pair of types that the particles use.

    `setLJModifier` takes `Truncated` (the default), `Shifted`, `PotentialSwitch`, `ForceSwitch`
    or `QuinticSwitch`, which is NonbondedForce's.
    `setCoulombMethod` takes `NoCoulomb`, `CoulombCutoff` (the default), `CoulombSwitch`,
    `ImplicitSwitch`, `ForceShift` or `Ewald`. The two parts have their own cutoffs, 1 nm by
    default, and their own switch distances.

    There is no box until `setUsesPeriodicBoundaryConditions(True)`. In a box every image within a
    cutoff counts, so a cutoff may exceed half the box. Without one a cutoff may be `math.inf`.
    """

    @staticmethod
    def fromLammps(
        lines: str | Iterable[str],
        atomTypes: Iterable[int | str],
        bonds: Bonds = (),
        charges: ArrayLike | unit.Quantity | None = None,
        periodic: bool | None = None,
    ) -> "LJCoulombForce":
        """The force that pasted `pair_style` and `pair_coeff` lines describe.

        `pair_modify`, `dielectric`, `kspace_style` and `kspace_modify` are honoured too, and
        hydrogen-bond styles are passed over. A style with a Coulomb term needs `charges`. The other
        arguments are those of `DreidingHbondForce.fromLammps`.
        """
        return LJCoulombForce._read_lammps(lines, atomTypes, bonds, charges, periodic)

    def setTypePairParameters(
        self,
        type1: int,
        type2: int,
        sigma: Scalar,
        epsilon: Scalar,
        ljCutoff: Scalar | None = None,
        coulombCutoff: Scalar | None = None,
    ) -> None:
        """Give a pair of types the potential 4 epsilon [(sigma/r)^12 - (sigma/r)^6].

        A cutoff of None is the force's own, and zero turns that part off (but not Ewald). Any other
        LJ cutoff needs `Truncated` or `Shifted`, and any other Coulomb cutoff `CoulombCutoff`.
        """
        self._setTypePair(_type_pair(self.LennardJones, _LENNARD_JONES_UNITS, locals()))

    def setBuckinghamParameters(
        self,
        type1: int,
        type2: int,
        a: Scalar,
        rho: Scalar,
        c: Scalar,
        ljCutoff: Scalar | None = None,
        coulombCutoff: Scalar | None = None,
    ) -> None:
        """Give a pair of types the potential a exp(-r/rho) - c/r^6. Not with `ForceSwitch`."""
        self._setTypePair(_type_pair(self.Buckingham, _BUCKINGHAM_UNITS, locals()))

    def setTypePairs(
        self,
        types1: ArrayLike,
        types2: ArrayLike,
        sigma: Values,
        epsilon: Values,
        ljCutoff: Values = -1.0,
        coulombCutoff: Values = -1.0,
    ) -> None:
        """`setTypePairParameters` for many pairs. The arguments broadcast as NumPy's do.

        A negative cutoff is the force's own.
        """
        columns = type_pair_columns(
            types1,
            types2,
            sigma=(sigma, LENGTH),
            epsilon=(epsilon, ENERGY),
            unused=(0.0, unit.dimensionless),
            ljCutoff=(ljCutoff, LENGTH),
            coulombCutoff=(coulombCutoff, LENGTH),
        )
        self._setTypePairs(self.LennardJones, columns)

    def setBuckinghamPairs(
        self,
        types1: ArrayLike,
        types2: ArrayLike,
        a: Values,
        rho: Values,
        c: Values,
        ljCutoff: Values = -1.0,
        coulombCutoff: Values = -1.0,
    ) -> None:
        """`setBuckinghamParameters` for many pairs, with arguments like those of `setTypePairs`."""
        columns = type_pair_columns(
            types1,
            types2,
            a=(a, ENERGY),
            rho=(rho, LENGTH),
            c=(c, _BUCKINGHAM_UNITS["c"]),
            ljCutoff=(ljCutoff, LENGTH),
            coulombCutoff=(coulombCutoff, LENGTH),
        )
        self._setTypePairs(self.Buckingham, columns)

    def getTypePairForm(self, type1: int, type2: int) -> int:
        """`LennardJones` or `Buckingham`."""
        return self._getTypePair(integer(type1), integer(type2)).form

    def getTypePairParameters(self, type1: int, type2: int) -> dict[str, unit.Quantity | None]:
        """The parameters and cutoffs of a pair, named as in the method that set them."""
        raw = self._getTypePair(integer(type1), integer(type2))
        units = _BUCKINGHAM_UNITS if raw.form == self.Buckingham else _LENNARD_JONES_UNITS
        values = {name: getattr(raw, name) * its_unit for name, its_unit in units.items()}
        for name in _OWN_CUTOFFS:
            values[name] = None if getattr(raw, name) < 0 else getattr(raw, name) * LENGTH
        return values

    def addException(
        self, particle1: int, particle2: int, ljScale: float, coulombScale: float
    ) -> int:
        """Scale the two parts of one pair, at its nearest image only."""
        return self._raw.addException(
            integer(particle1), integer(particle2), float(ljScale), float(coulombScale)
        )

    def addExceptions(
        self, pairs: ArrayLike, ljScales: ArrayLike, coulombScales: ArrayLike
    ) -> None:
        """Add an exception for each row of two particles."""
        self._raw.addExceptions(
            integers(pairs, "pairs", 2),
            numbers(ljScales, unit.dimensionless, "ljScales"),
            numbers(coulombScales, unit.dimensionless, "coulombScales"),
        )

    def getExceptionParameters(self, index: int) -> tuple[int, int, float, float]:
        """The two particles, the LJ scale and the Coulomb scale."""
        return tuple(self._raw.getExceptionParameters(integer(index)))

    def setExceptionParameters(
        self, index: int, particle1: int, particle2: int, ljScale: float, coulombScale: float
    ) -> None:
        self._raw.setExceptionParameters(
            integer(index),
            integer(particle1),
            integer(particle2),
            float(ljScale),
            float(coulombScale),
        )

    def getExceptions(self) -> tuple[NDArray[np.int_], NDArray[np.float64], NDArray[np.float64]]:
        """Every exception, as the three arrays that `addExceptions` takes."""
        return (
            np.array(self._getExceptionPairs(), dtype=int).reshape(-1, 2),
            np.array(self._getExceptionLJScales(), dtype=float),
            np.array(self._getExceptionCoulombScales(), dtype=float),
        )

    def createExceptionsFromBonds(
        self,
        bonds: Bonds,
        ljFactors: Sequence[float] = (0.0, 0.0, 0.0),
        coulombFactors: Sequence[float] = (0.0, 0.0, 0.0),
    ) -> None:
        """Scale the pairs that are one, two and three bonds apart, as `special_bonds` does.

        `bonds` is a Topology or pairs of indices. The defaults are CHARMM's. Add the particles
        first.
        """
        self._raw.createExceptionsFromBonds(
            bond_indices(bonds),
            numbers(ljFactors, unit.dimensionless, "ljFactors"),
            numbers(coulombFactors, unit.dimensionless, "coulombFactors"),
        )

    def getCoulombSwitchDistance(self) -> unit.Quantity:
        return self._raw.getCoulombSwitchDistance() * LENGTH

    def setCoulombSwitchDistance(self, distance: Scalar) -> None:
        """Set where `CoulombSwitch` and `ImplicitSwitch` begin."""
        self._raw.setCoulombSwitchDistance(number(distance, LENGTH, "distance"))

    def setEwaldErrorTolerance(self, tolerance: float) -> None:
        """Set the RMS force error, relative to the force between unit charges 1 Angstrom apart.

        This is the accuracy of LAMMPS's `kspace_style`, not NonbondedForce's measure. The default
        is 1e-5.
        """
        self._raw.setEwaldErrorTolerance(float(tolerance))

    def getPMEParameters(self) -> tuple[unit.Quantity, int, int, int]:
        alpha, nx, ny, nz = self._raw.getPMEParameters()
        return alpha * LENGTH**-1, nx, ny, nz

    def setPMEParameters(self, alpha: Scalar, nx: int, ny: int, nz: int) -> None:
        """Fix the splitting parameter and the grid. Zeros are chosen from the error tolerance.

        With alpha fixed, the real-space sum ends at the Coulomb cutoff. Otherwise that is free too.
        """
        self._raw.setPMEParameters(
            number(alpha, LENGTH**-1, "alpha"), integer(nx), integer(ny), integer(nz)
        )

    def getPMEParametersInContext(
        self, context: openmm.Context
    ) -> tuple[unit.Quantity, int, int, int]:
        """The splitting parameter and the grid that a Context uses."""
        alpha, nx, ny, nz = self._raw.getPMEParametersInContext(context)
        return alpha * LENGTH**-1, nx, ny, nz

    def getEnergiesInContext(self, context: openmm.Context) -> dict[str, unit.Quantity]:
        """The parts of the energy: `lj`, `tail`, `coulomb` and `reciprocal`.

        LAMMPS's evdwl is lj + tail, its ecoul is coulomb and its elong is reciprocal. The last two
        depend on alpha, and only their sum compares between programs.
        """
        raw = self._raw.getEnergiesInContext(context)
        return {
            name: getattr(raw, name) * ENERGY for name in ("lj", "tail", "coulomb", "reciprocal")
        }

    def updateParametersInContext(self, context: openmm.Context) -> None:
        """Copy charges, types, type pairs, exception scales and the Coulomb constant to a Context.

        Methods, cutoffs, the pairs that have exceptions and the periodicity cannot change, and the
        Ewald parameters stay as they were chosen.
        """
        self._raw.updateParametersInContext(context)


def _type_pair(form: int, units: dict[str, unit.Unit], values: dict[str, Any]) -> Any:
    raw = native.LJTypePair()
    raw.form, raw.type1, raw.type2 = form, integer(values["type1"]), integer(values["type2"])
    for name, its_unit in units.items():
        setattr(raw, name, number(values[name], its_unit, name))
    for name in _OWN_CUTOFFS:
        if values[name] is not None:
            cutoff = number(values[name], LENGTH, name)
            if cutoff < 0:
                raise openmm.OpenMMException(f"{name} is {cutoff}, but must be at least 0")
            setattr(raw, name, cutoff)
    return raw
