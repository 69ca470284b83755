"""The pairs of atoms that special_bonds scales."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Ints
from ..data.structure import Structure
from ..deck import SpecialBonds
from ..language import limits


def special_pairs(structure: Structure, special: SpecialBonds, depth: int) -> list[Ints]:
    """The 1-2 pairs, the 1-3 pairs and so on to `depth` bonds, by the shortest path."""
    count = len(structure)
    bonds = structure.connections["bond"].atoms
    directed = _distinct(np.concatenate([_keys(bonds, count), _keys(bonds[:, ::-1], count)]))
    owners, neighbours = np.divmod(directed, count)
    degrees = np.bincount(owners, minlength=count)
    starts = np.cumsum(degrees) - degrees

    # Shell n holds the ends of walks of n + 1 bonds, each pair as one key.
    shells = [directed]
    while len(shells) < depth:
        origins, ends = np.divmod(shells[-1], count)
        fans = degrees[ends]
        if fans.sum() > 4 * limits.LISTED_PAIRS:
            raise structure.source.error(
                f"the bonds make more special pairs than the limit of {limits.LISTED_PAIRS:,}"
            )
        picks = np.arange(fans.sum()) + np.repeat(starts[ends] - (np.cumsum(fans) - fans), fans)
        origins, ends = np.repeat(origins, fans), neighbours[picks]
        shells.append(_distinct((origins * count + ends)[origins != ends]))

    shells = [shell[shell // count < shell % count] for shell in shells]
    angles, dihedrals = (structure.connections[kind].atoms for kind in ("angle", "dihedral"))
    if special.angle and depth >= 2:
        ends = np.concatenate([angles[:, ::2], dihedrals[:, ::2], dihedrals[:, 1::2]])
        shells[1] = shells[1][among(shells[1], _distinct(_keys(np.sort(ends), count)))]
    if special.dihedral and depth >= 3:
        ends = dihedrals[:, ::3]
        shells[2] = shells[2][among(shells[2], _distinct(_keys(np.sort(ends), count)))]
    for level in range(depth):
        for nearer in shells[:level]:
            shells[level] = shells[level][~among(shells[level], nearer)]
    return [np.stack(np.divmod(shell, count), axis=1) for shell in shells[:depth]]


def _keys(pairs: Ints, count: int) -> Ints:
    return pairs[:, 0] * count + pairs[:, 1]


def _distinct(keys: Ints) -> Ints:
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) != 0]


def among(keys: Ints, sorted_keys: Ints) -> np.ndarray:
    """Which keys occur in a sorted array."""
    if not len(sorted_keys):
        return np.zeros(len(keys), bool)
    found = np.minimum(np.searchsorted(sorted_keys, keys), len(sorted_keys) - 1)
    return np.asarray(sorted_keys[found] == keys)
