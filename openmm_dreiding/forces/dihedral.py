"""CHARMM dihedrals with their weighted 1-4 pairs."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from operator import index as integer

import numpy as np
import openmm
from numpy.typing import ArrayLike, NDArray
from openmm import unit

from ..core import native
from ._base import Scalar
from ._charged import ChargedForce
from ._convert import (
    ANGLE,
    ENERGY,
    LENGTH,
    Bonds,
    Values,
    bond_indices,
    integers,
    number,
    numbers,
    pairs_of,
    type_pair_columns,
)


class CharmmDihedralForce(ChargedForce, native.CharmmDihedralForce):
    """CHARMM dihedrals: E = k [1 + cos(n phi - phase)] + weight [LJ(r14) + Coulomb(r14)].

    The pair between the first and last particles has no cutoff, and its own sigma and epsilon for
    each pair of types. Those are needed only where a weight is not zero. A weighted pair must be
    excluded from every LJCoulombForce in the System; creating a Context checks this.

    `setLJForm` takes `PlainLJ` (the default) or `ShiftedLJ`, which adds the constant of a force
    switch from `setLJSwitchDistance` to `setLJCutoff`. `setCoulombForm` takes `PlainCoulomb` (the
    default), `ImplicitCoulomb` (1/r^2) or `ForceShiftedCoulomb`, which uses `setCoulombCutoff`.
    `setPairForceGroup` moves the pairs to a force group of their own.
    """

    @staticmethod
    def fromLammps(
        lines: str | Iterable[str],
        atomTypes: Iterable[int | str],
        dihedrals: ArrayLike,
        dihedralTypes: Iterable[int | str],
        charges: ArrayLike | unit.Quantity | None = None,
        periodic: bool = False,
    ) -> "CharmmDihedralForce":
        """The force that pasted `dihedral_style` and `dihedral_coeff` lines describe.

        Parameters
        ----------
        lines
            One string, or one for each line. Non-zero weights also need the lj/charmm `pair_style`
            and `pair_coeff` lines. `units`, `pair_modify`, `dielectric` and `labelmap` apply.
        atomTypes, dihedralTypes
            The LAMMPS type, from 1, or the label of each particle and of each dihedral.
        dihedrals
            Rows of four particle indices from 0.
        charges
            One for each particle; needed for non-zero weights.
        periodic
            Whether each bond is taken at its nearest image.
        """
        return CharmmDihedralForce._read_lammps(
            lines, atomTypes, dihedrals, dihedralTypes, charges, periodic
        )

    def setTypePairParameters(self, type1: int, type2: int, sigma: Scalar, epsilon: Scalar) -> None:
        """Set the 1-4 Lennard-Jones parameters of a pair of types, in either order."""
        self._raw.setTypePairParameters(
            integer(type1),
            integer(type2),
            number(sigma, LENGTH, "sigma"),
            number(epsilon, ENERGY, "epsilon"),
        )

    def setTypePairs(
        self, types1: ArrayLike, types2: ArrayLike, sigma: Values, epsilon: Values
    ) -> None:
        """`setTypePairParameters` for many pairs. The arguments broadcast as NumPy's do."""
        self._setTypePairs(
            type_pair_columns(types1, types2, sigma=(sigma, LENGTH), epsilon=(epsilon, ENERGY))
        )

    def getTypePairParameters(self, type1: int, type2: int) -> dict[str, unit.Quantity]:
        """`sigma` and `epsilon`, by name."""
        sigma, epsilon = self._raw.getTypePairParameters(integer(type1), integer(type2))
        return {"sigma": sigma * LENGTH, "epsilon": epsilon * ENERGY}

    def addDihedral(
        self,
        particle1: int,
        particle2: int,
        particle3: int,
        particle4: int,
        periodicity: int,
        phase: Scalar,
        k: Scalar,
        weight: float,
    ) -> int:
        """Add one term, with a weight from 0 to 1. Several may share their particles."""
        return self._raw.addDihedral(
            *map(integer, (particle1, particle2, particle3, particle4, periodicity)),
            number(phase, ANGLE, "phase"),
            number(k, ENERGY, "k"),
            float(weight),
        )

    def addDihedrals(
        self,
        particles: ArrayLike,
        periodicities: ArrayLike,
        phases: ArrayLike | unit.Quantity,
        ks: ArrayLike | unit.Quantity,
        weights: ArrayLike,
    ) -> None:
        """Add a term for each row of four particles."""
        self._raw.addDihedrals(
            integers(particles, "particles", 4),
            integers(periodicities, "periodicities"),
            numbers(phases, ANGLE, "phases"),
            numbers(ks, ENERGY, "ks"),
            numbers(weights, unit.dimensionless, "weights"),
        )

    def getDihedralParameters(
        self, index: int
    ) -> tuple[int, int, int, int, int, unit.Quantity, unit.Quantity, float]:
        """The arguments of `addDihedral`."""
        a, b, c, d, periodicity, phase, k, weight = self._raw.getDihedralParameters(integer(index))
        return a, b, c, d, periodicity, phase * ANGLE, k * ENERGY, weight

    def setDihedralParameters(
        self,
        index: int,
        particle1: int,
        particle2: int,
        particle3: int,
        particle4: int,
        periodicity: int,
        phase: Scalar,
        k: Scalar,
        weight: float,
    ) -> None:
        self._raw.setDihedralParameters(
            *map(integer, (index, particle1, particle2, particle3, particle4, periodicity)),
            number(phase, ANGLE, "phase"),
            number(k, ENERGY, "k"),
            float(weight),
        )

    def getEnergiesInContext(self, context: openmm.Context) -> dict[str, unit.Quantity]:
        """The parts of the energy: `torsion`, `lj` and `coulomb`.

        LAMMPS counts them in edihed, evdwl and ecoul.
        """
        raw = self._raw.getEnergiesInContext(context)
        return {name: getattr(raw, name) * ENERGY for name in ("torsion", "lj", "coulomb")}

    def updateParametersInContext(self, context: openmm.Context) -> None:
        """Copy the parameters of particles, type pairs and dihedrals to a Context.

        The particles of each dihedral, the forms, their distances and the use of a box cannot
        change.
        """
        self._raw.updateParametersInContext(context)

    @staticmethod
    def computeWeights(bonds: Bonds, dihedrals: ArrayLike) -> NDArray[np.float64]:
        """The weight of each row of four particles, so that every 1-4 pair counts once.

        `bonds` is a Topology or pairs of indices. The weight is 1 in a chain, 0.5 in a six-membered
        ring (1/3 between the bridgeheads of bicyclo[2.2.2]octane), and 0 where the ends are fewer
        than three bonds apart, as in smaller rings. Of several terms on the same four particles,
        the first takes the weight and the others get 0.
        """
        neighbors = defaultdict(set)
        for a, b in pairs_of(bond_indices(bonds)):
            neighbors[a].add(b)
            neighbors[b].add(a)
        rows = np.reshape(integers(dihedrals, "dihedrals", 4), (-1, 4)).tolist()
        first_row: dict[tuple[int, ...], int] = {}
        for row, (a, b, c, d) in enumerate(rows):
            if not (a in neighbors[b] and b in neighbors[c] and c in neighbors[d]):
                raise ValueError(f"dihedral {row}, {(a, b, c, d)}, does not follow three bonds")
            if d not in neighbors[a] and neighbors[a].isdisjoint(neighbors[d]):
                first_row.setdefault((a, b, c, d) if a < d else (d, c, b, a), row)
        paths = Counter((path[0], path[3]) for path in first_row)
        weights = np.zeros(len(rows))
        for path, row in first_row.items():
            weights[row] = 1 / paths[path[0], path[3]]
        return weights
