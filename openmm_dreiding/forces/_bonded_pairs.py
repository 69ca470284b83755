"""The pairs that AMOEBA and HIPPO scale: those up to four bonds apart, or in one group."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from ..core import bond_graph
from ._convert import Bonds, bond_indices

DISTANT = 4
"""The separation of a pair that is beyond 1-5. That of a 1-2 pair is 0."""


def scaled_pairs(
    count: int, bonds: Bonds, groups: Sequence[Hashable]
) -> Iterator[tuple[int, int, int, bool]]:
    """(i, j, separation, whether in the same group) for i < j, by the shortest path."""
    if len(groups) != count:
        raise ValueError(f"groups has {len(groups)} entries, but the force has {count} particles")
    ends = np.array(bond_indices(bonds), np.int64).reshape(-1, 2)
    for a, b in ends[((ends < 0) | (ends >= count)).any(axis=1)]:
        raise ValueError(f"the bond {a}-{b} is outside the force's {count} particles")
    numbers: dict[Hashable, int] = {}
    labels = np.array([numbers.setdefault(group, len(numbers)) for group in groups], np.int64)
    shells = bond_graph.nearest_only(
        [*bond_graph.walk_ends(count, ends, DISTANT), bond_graph.pairs_within(labels)]
    )
    keys = np.concatenate(shells)
    order = np.argsort(keys)
    first, second = bond_graph.key_pairs(keys[order], count).T
    separations = np.repeat(range(len(shells)), list(map(len, shells)))[order]
    same = labels[first] == labels[second]
    return zip(first.tolist(), second.tolist(), separations.tolist(), same.tolist(), strict=True)


def by_separation(name: str, scales: Sequence[float]) -> list[float]:
    """The factors for 1-2 to 1-5 pairs, then 1 for DISTANT ones."""
    if len(scales) != DISTANT:
        raise ValueError(f"{name} is {scales}, but needs the four factors for 1-2 to 1-5 pairs")
    return [*map(float, scales), 1.0]
