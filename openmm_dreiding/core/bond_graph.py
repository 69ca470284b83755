"""Walks along bonds: neighbors, chains, rings, molecules, and the pairs a few bonds apart.

Atoms are numbered from 0, and `bonds` has a row of two for each bond. For speed, a pair of atoms
is often one integer, its key: first * count + second.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Ints, Mask


class TooManyWalks(ValueError):
    """The atoms have so many bonds each that their walks would exhaust memory."""


def neighbor_lists(count: int, bonds: Iterable[Sequence[int]]) -> list[list[int]]:
    """The atoms bonded to each atom, in rising order."""
    neighbors: list[set[int]] = [set() for _ in range(count)]
    for a, b in bonds:
        neighbors[a].add(b)
        neighbors[b].add(a)
    return list(map(sorted, neighbors))


def chains(
    neighbors: Sequence[Sequence[int]], length: int, starts: Iterable[int]
) -> list[tuple[int, ...]]:
    """Every chain of `length` bonded atoms whose lower end is among `starts`, in rising order."""
    found: list[tuple[int, ...]] = [(atom,) for atom in starts]
    for _ in range(length - 1):
        found = [(*c, atom) for c in found for atom in neighbors[c[-1]] if atom not in c]
    return sorted(chain for chain in found if chain[0] < chain[-1])


def in_ring(neighbors: Sequence[Sequence[int]], first: int, second: int, largest: int) -> bool:
    """Whether a bond lies in a ring of at most `largest` atoms."""
    shell = set(neighbors[first]) - {second}
    seen = {first, *shell}
    for _ in range(largest - 2):
        shell = {b for a in shell for b in neighbors[a]} - seen
        seen |= shell
    return second in seen


def molecule_labels(count: int, bonds: ArrayLike) -> Ints:
    """For each atom the number of its molecule. Molecules count in the order of first atoms."""
    from scipy.sparse import csgraph  # slow to import, and not always needed

    return csgraph.connected_components(_matrix(count, bonds), directed=False)[1].astype(np.int64)


def spanning_forest(count: int, bonds: Ints) -> Ints:
    """Each atom's parent in a tree over its molecule. A root is its own parent."""
    from scipy.sparse import csgraph

    roots = np.unique(molecule_labels(count, bonds), return_index=True)[1]
    # One extra node joins all the roots, so that a single search reaches every atom.
    links = np.concatenate([bonds, np.stack([np.full_like(roots, count), roots], axis=1)])
    parents = csgraph.breadth_first_order(_matrix(count + 1, links), count, directed=False)[1]
    parents[roots] = roots
    return np.asarray(parents[:count], np.int64)


def _matrix(count: int, bonds: ArrayLike) -> Any:
    from scipy.sparse import coo_array

    ends = np.reshape(bonds, (-1, 2)).T.astype(np.int32)
    return coo_array((np.ones(ends.shape[1], bool), ends), (count, count))


def walk_ends(count: int, bonds: Ints, depth: int, most_walks: float = np.inf) -> list[Ints]:
    """For walks of 1 to `depth` bonds, the sorted keys of their ends, the lower atom first.

    A walk may turn back or go round a ring, so a pair can be in several: see `nearest_only`.
    """
    directed = _distinct(np.concatenate([_keys(bonds, count), _keys(bonds[:, ::-1], count)]))
    owners, neighbors = np.divmod(directed, count)
    degrees = np.bincount(owners, minlength=count)
    starts = np.cumsum(degrees) - degrees
    shells = [directed]
    while len(shells) < depth:
        origins, ends = np.divmod(shells[-1], count)
        fans = degrees[ends]
        if fans.sum() > most_walks:
            raise TooManyWalks(f"there are {fans.sum():,} walks of {len(shells) + 1} bonds")
        origins, ends = np.repeat(origins, fans), neighbors[_ranges(starts[ends], fans)]
        shells.append(_distinct((origins * count + ends)[origins != ends]))
    return [shell[shell // count < shell % count] for shell in shells[:depth]]


def nearest_only(shells: Sequence[Ints]) -> list[Ints]:
    """Each shell of sorted keys without those of the shells before it."""
    kept: list[Ints] = []
    for shell in shells:
        for nearer in kept:
            shell = shell[~among(shell, nearer)]
        kept.append(shell)
    return kept


def pairs_within(labels: Ints) -> Ints:
    """The sorted keys of the pairs of atoms with equal labels, the lower atom first."""
    count, order = len(labels), np.argsort(labels, kind="stable")
    following = np.arange(count) + 1
    later = np.searchsorted(labels[order], labels[order], side="right") - following
    return np.sort(np.repeat(order, later) * count + order[_ranges(following, later)])


def pair_keys(pairs: Ints, count: int) -> Ints:
    """The sorted keys of rows of two atoms, each once and with the lower atom first."""
    return _distinct(_keys(np.sort(pairs), count))


def key_pairs(keys: Ints, count: int) -> Ints:
    """The row of two atoms for each key."""
    return np.stack(np.divmod(keys, count), axis=1)


def among(keys: Ints, sorted_keys: Ints) -> Mask:
    """Which keys occur in a sorted array."""
    if not len(sorted_keys):
        return np.zeros(len(keys), bool)
    found = np.minimum(np.searchsorted(sorted_keys, keys), len(sorted_keys) - 1)
    return np.asarray(sorted_keys[found] == keys)


def _keys(pairs: Ints, count: int) -> Ints:
    return pairs[:, 0] * count + pairs[:, 1]


def _distinct(keys: Ints) -> Ints:
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) != 0]


def _ranges(starts: Ints, lengths: Ints) -> Ints:
    """The ranges with these starts and lengths, one after another."""
    return np.arange(lengths.sum()) + np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
