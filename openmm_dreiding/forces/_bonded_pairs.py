"""The pairs that AMOEBA and HIPPO scale: those up to four bonds apart, or in one group."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from ._convert import Bonds, bond_indices, pairs_of

DISTANT = 4
"""The separation of a pair that is beyond 1-5. That of a 1-2 pair is 0."""


def scaled_pairs(
    count: int, bonds: Bonds, groups: Sequence[Hashable]
) -> Iterator[tuple[int, int, int, bool]]:
    """(i, j, separation, whether in the same group) for i < j, by the shortest path."""
    if len(groups) != count:
        raise ValueError(f"groups has {len(groups)} entries, but the force has {count} particles")
    neighbors: list[set[int]] = [set() for _ in range(count)]
    for a, b in pairs_of(bond_indices(bonds)):
        if not (0 <= a < count and 0 <= b < count):
            raise ValueError(f"the bond {a}-{b} is outside the force's {count} particles")
        neighbors[a].add(b)
        neighbors[b].add(a)
    members = defaultdict(list)
    for i, group in enumerate(groups):
        members[group].append(i)
    for i in range(count):
        separations = {i: -1}
        shell = {i}
        for separation in range(DISTANT):
            shell = {j for k in shell for j in neighbors[k] if j not in separations}
            separations.update(dict.fromkeys(shell, separation))
        for j in sorted(j for j in {*separations, *members[groups[i]]} if j > i):
            yield i, j, separations.get(j, DISTANT), groups[i] == groups[j]


def by_separation(name: str, scales: Sequence[float]) -> list[float]:
    """The factors for 1-2 to 1-5 pairs, then 1 for DISTANT ones."""
    if len(scales) != DISTANT:
        raise ValueError(f"{name} is {scales}, but needs the four factors for 1-2 to 1-5 pairs")
    return [*map(float, scales), 1.0]
