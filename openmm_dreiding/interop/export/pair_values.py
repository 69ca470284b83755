"""The factors and 1-4 wells that formats state once, read back from a force's lists of pairs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...forces.dihedral import CharmmDihedralForce
from ...forces.ljcoulomb import LJCoulombForce

Wells14 = Mapping[tuple[int, int], Mapping[str, Any]]
"""The 1-4 sigma and epsilon of pairs of types, the lower first."""


def by_separation(
    exceptions: Iterable[Sequence[Any]],
    separations: Mapping[tuple[int, int], int],
    default: Sequence[float] = (1.0, 1.0, 1.0),
) -> list[float]:
    """The factors of 1-2, 1-3 and 1-4 pairs, from rows of two particles and a factor."""
    factors = {separations.get((min(i, j), max(i, j))): factor for i, j, factor in exceptions}
    return [factors.get(separation, default[separation]) for separation in range(3)]


def pair_scales(
    force: LJCoulombForce, separations: Mapping[tuple[int, int], int], default: Sequence[float]
) -> list[list[float]]:
    """The LJ and the Coulomb factors. `default` is for separations that no pair has."""
    pairs, *columns = force.getExceptions()
    present = set(separations.values())
    absent = [1.0 if separation in present else default[separation] for separation in range(3)]
    return [
        by_separation(zip(*pairs.T.tolist(), column.tolist(), strict=True), separations, absent)
        for column in columns
    ]


def wells_14(force: CharmmDihedralForce) -> Wells14:
    return {pair: force.getTypePairParameters(*pair) for pair in force.getTypePairs()}
