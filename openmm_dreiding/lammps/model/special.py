"""The pairs of atoms that special_bonds scales."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Ints
from ...core.bond_graph import TooManyWalks, among, key_pairs, nearest_only, pair_keys, walk_ends
from ..data.structure import Structure
from ..language import limits
from .model import SpecialBonds


def special_pairs(structure: Structure, special: SpecialBonds, depth: int) -> list[Ints]:
    """The 1-2 pairs, the 1-3 pairs and so on to `depth` bonds, by the shortest path."""
    count = len(structure)
    bonds = structure.connections["bond"].atoms
    try:
        shells = walk_ends(count, bonds, depth, 4 * limits.LISTED_PAIRS)
    except TooManyWalks:
        raise structure.source.error(
            f"the bonds make more special pairs than the limit of {limits.LISTED_PAIRS:,}"
        ) from None
    angles, dihedrals = (structure.connections[kind].atoms for kind in ("angle", "dihedral"))
    if special.angle and depth >= 2:
        ends = np.concatenate([angles[:, ::2], dihedrals[:, ::2], dihedrals[:, 1::2]])
        shells[1] = shells[1][among(shells[1], pair_keys(ends, count))]
    if special.dihedral and depth >= 3:
        ends = dihedrals[:, ::3]
        shells[2] = shells[2][among(shells[2], pair_keys(ends, count))]
    return [key_pairs(shell, count) for shell in nearest_only(shells)]
