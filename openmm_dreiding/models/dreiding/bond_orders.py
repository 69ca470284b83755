"""The orders of bonds, from the hybridizations of their atoms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...core.bond_graph import in_ring, neighbor_lists
from .atoms import TypedAtoms

RESONANT = 1.5
_LARGEST_RING = 7  # a larger ring of resonant atoms is not taken to be aromatic
_USUAL_VALENCES = {5: 3, 6: 4, 7: 3, 8: 2}  # by atomic number

Bond = frozenset[int]


class AmbiguousBondOrder(ValueError):
    """The hybridizations do not say which bond of `atom` is the multiple one."""

    def __init__(self, atom: int) -> None:
        super().__init__(f"which bond of atom {atom} is double is ambiguous")
        self.atom = atom


@dataclass(frozen=True)
class BondOrders:
    """`exocyclic` has the bonds from an aromatic ring to a resonant atom outside it."""

    known: Mapping[Bond, float]
    exocyclic: frozenset[Bond]

    def of(self, first: int, second: int) -> float:
        return self.known.get(frozenset((first, second)), 1)


def find_bond_orders(
    atoms: TypedAtoms, neighbors: Sequence[Sequence[int]], given: Mapping[Bond, float]
) -> BondOrders:
    """`given` holds except between resonant atoms, so that the Kekulé form does not matter."""
    resonant = {atom for atom in atoms if atoms[atom].hybridization == "resonant"}
    bonds = [(a, b) for a in resonant for b in neighbors[a] if a < b and b in resonant]
    conjugated = neighbor_lists(len(neighbors), bonds)
    cyclic = {frozenset(bond) for bond in bonds if in_ring(conjugated, *bond, _LARGEST_RING)}
    aromatic = {atom for bond in cyclic for atom in bond}
    exocyclic = frozenset(b for b in map(frozenset, bonds) if b not in cyclic and b & aromatic)
    orders = dict(given) | {b: 1 if b in exocyclic else RESONANT for b in map(frozenset, bonds)}
    _place_multiple_bonds(atoms, neighbors, orders)
    return BondOrders(orders, exocyclic)


def _place_multiple_bonds(
    atoms: TypedAtoms, neighbors: Sequence[Sequence[int]], orders: dict[Bond, float]
) -> None:
    """Gives each atom's spare valence to its only possible partner, until none is left."""
    spare = {}
    for atom, typed in atoms.items():
        if typed.hybridization in ("sp1", "sp2"):
            used = sum(orders.get(frozenset((atom, b)), 1) for b in neighbors[atom])
            most = len(neighbors[atom]) + (2 if typed.hybridization == "sp1" else 1)
            spare[atom] = min(_USUAL_VALENCES.get(typed.atomic_number, most), most) - used
    while spare := {atom: count for atom, count in spare.items() if count > 0}:
        before = dict(spare)
        for atom in before:
            free = [b for b in neighbors[atom] if frozenset((atom, b)) not in orders]
            partners = [b for b in free if spare.get(b, 0) > 0]
            if not partners and len(free) == 1:
                partners = free
            if spare[atom] > 0 and len(partners) == 1:
                extra = min(spare[atom], spare.get(partners[0]) or spare[atom])
                orders[frozenset((atom, partners[0]))] = 1 + extra
                spare[atom] -= extra
                spare[partners[0]] = max(0, spare.get(partners[0], 0) - extra)
            elif not free:
                spare[atom] = 0
        if spare == before:
            raise AmbiguousBondOrder(min(spare))
