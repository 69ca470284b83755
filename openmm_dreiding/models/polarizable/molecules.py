"""Typed atoms and their bonds, and what follows from the bonds alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

from ...core.errors import InputError, Source
from .parameters import AtomType, Parameters


@dataclass(frozen=True)
class Molecules:
    """Atoms with their Tinker types. `source` gives the place to blame for an atom."""

    types: list[int]
    neighbors: list[list[int]]  # sorted
    source: Callable[[int], Source]
    label: Callable[[int], int] = lambda atom: atom + 1  # the number that the user knows it by

    def __len__(self) -> int:
        return len(self.types)

    def error(self, atom: int, cause: str, hint: str | None = None) -> InputError:
        """An error about one atom, which blames its type."""
        return self.source(atom).error(
            f"atom {self.label(atom)}: {cause}", str(self.types[atom]), hint
        )

    def undefined_type(self, atom: int, defined_in: Source) -> InputError:
        """The error for an atom whose type the force field lacks."""
        return self.error(atom, f"{defined_in.path} has no atom line for this type")

    def atom_types(self, parameters: Parameters, defined_in: Source) -> list[AtomType]:
        """The ``atom`` line of each atom."""
        for atom, number in enumerate(self.types):
            if number not in parameters.atoms:
                raise self.undefined_type(atom, defined_in)
        return [parameters.atoms[number] for number in self.types]

    def bonds(self) -> Iterator[tuple[int, int]]:
        """Each bond, lower atom first."""
        return ((a, b) for a, bonded in enumerate(self.neighbors) for b in bonded if a < b)

    def angles(self) -> Iterator[tuple[int, int, int]]:
        """Each angle, lower end first."""
        for centre, bonded in enumerate(self.neighbors):
            yield from ((a, centre, c) for a, c in combinations(bonded, 2))

    def extended(self, chains: Iterable[tuple[int, ...]]) -> Iterator[tuple[int, ...]]:
        """Each way to add one new atom to both ends of a chain: bonds give torsions."""
        for chain in chains:
            for first in self.neighbors[chain[0]]:
                for last in self.neighbors[chain[-1]]:
                    if first not in chain and last not in chain and first != last:
                        yield (first, *chain, last)

    def separations(self, atom: int, most: int = 4) -> dict[int, int]:
        """The number of bonds to each other atom, up to `most`."""
        found, shell = {atom: 0}, [atom]
        for bonds in range(1, most + 1):
            shell = list({b: 0 for a in shell for b in self.neighbors[a] if b not in found})
            found.update(dict.fromkeys(shell, bonds))
        del found[atom]
        return found

    def smallest_ring(self, chain: tuple[int, ...]) -> int | None:
        """The size of the smallest ring that holds the chain, if it is five or less."""
        seen, shell = set(chain), [chain[-1]]
        for size in range(len(chain), 6):
            if size > 2 and any(chain[0] in self.neighbors[atom] for atom in shell):
                return size
            shell = [b for a in shell for b in self.neighbors[a] if b not in seen]
            seen.update(shell)
        return None

    def components(self, joined: Callable[[int, int], bool] = lambda a, b: True) -> list[list[int]]:
        """The sets of atoms that hang together by those bonds for which `joined` is true."""
        seen = [False] * len(self)
        components = []
        for start in range(len(self)):
            if seen[start]:
                continue
            seen[start] = True
            members = [start]
            for atom in members:
                for other in self.neighbors[atom]:
                    if not seen[other] and joined(atom, other):
                        seen[other] = True
                        members.append(other)
            components.append(members)
        return components


def neighbor_lists(count: int, bonds: Iterable[Iterable[int]]) -> list[list[int]]:
    """Each atom's bonded atoms, sorted."""
    neighbors: list[set[int]] = [set() for _ in range(count)]
    for a, b in bonds:
        neighbors[a].add(b)
        neighbors[b].add(a)
    return [sorted(bonded) for bonded in neighbors]
