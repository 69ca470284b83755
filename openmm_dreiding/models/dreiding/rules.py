"""DREIDING's bonds, angles, torsions and inversions, in OpenMM's units."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from ...core.units import ANGSTROM, KCAL
from ...forces._term_lists import TermList
from .atoms import TypedAtoms
from .bond_orders import RESONANT, BondOrders

_BOND_SHORTENING = 0.001  # nm
_BOND_CONSTANT = 700 * KCAL * (1 / ANGSTROM) ** 2  # per unit of bond order
_ANGLE_CONSTANT = 100 * KCAL
_INVERSION_CONSTANT = 40 * KCAL
_OXYGEN_COLUMN = (8, 16, 34, 52)

Chain = tuple[int, ...]
"""Atoms, each bonded to the next."""


def bond_length(atoms: TypedAtoms, first: int, second: int) -> float:
    return atoms[first].radius + atoms[second].radius - _BOND_SHORTENING


def angle_span(atoms: TypedAtoms, first: int, center: int, last: int) -> float:
    """The distance between the ends of an angle at rest."""
    a, b = bond_length(atoms, first, center), bond_length(atoms, center, last)
    return math.sqrt(a * a + b * b - 2 * a * b * math.cos(atoms[center].angle))


def bond_terms(atoms: TypedAtoms, orders: BondOrders, bonds: Iterable[Chain]) -> TermList:
    terms = TermList("HarmonicBond")
    for ends in bonds:
        terms.terms.append((ends, (bond_length(atoms, *ends), _BOND_CONSTANT * orders.of(*ends))))
    return terms


def angle_terms(
    atoms: TypedAtoms, angles: Iterable[Chain], harmonic: bool = False
) -> tuple[TermList, TermList]:
    """The terms in the angle, and those in its cosine. A linear atom always has K (1 + cos)."""
    plain = TermList("HarmonicAngle")
    cosine = TermList("CosineBend")  # cos theta0, then a polynomial in cos theta - cos theta0
    for angle in angles:
        rest = atoms[angle[1]].angle
        if abs(math.sin(rest)) < 1e-4:
            cosine.terms.append((angle, (-1.0, 0.0, _ANGLE_CONSTANT, *[0.0] * 5)))
        elif harmonic:
            plain.terms.append((angle, (rest, _ANGLE_CONSTANT)))
        else:
            square = _ANGLE_CONSTANT / (2 * math.sin(rest) ** 2)
            cosine.terms.append((angle, (math.cos(rest), 0.0, 0.0, square, *[0.0] * 4)))
    return plain, cosine


def torsion_terms(atoms: TypedAtoms, orders: BondOrders, torsions: Sequence[Chain]) -> TermList:
    """V/2 [1 - cos n(phi - phi0)], shared among the torsions about a bond, so give them all."""
    terms = TermList("PeriodicTorsion")
    counts = Counter(frozenset(torsion[1:3]) for torsion in torsions)
    for torsion in torsions:
        if rule := _torsion_rule(atoms, orders, *torsion):
            barrier, n, degrees = rule
            k = barrier * KCAL / 2 / counts[frozenset(torsion[1:3])]
            terms.terms.append((torsion, (n, math.radians((n * degrees + 180) % 360), k)))
    return terms


def _torsion_rule(
    atoms: TypedAtoms, orders: BondOrders, i: int, j: int, k: int, last: int
) -> tuple[float, int, int] | None:
    """V in kcal/mol, n, and phi0 in degrees."""
    if not all(atoms[atom].planar or atoms[atom].hybridization == "sp3" for atom in (j, k)):
        return None
    if atoms[k].planar and not atoms[j].planar:
        i, j, k = last, k, j
    first, second = (atoms[atom].atomic_number in _OXYGEN_COLUMN for atom in (j, k))
    if not atoms[j].planar:
        return (2, 2, 90) if first and second else (2, 3, 180)
    if not atoms[k].planar:
        if second and not first:
            return 2, 2, 180
        return (1, 6, 0) if atoms[i].planar else (2, 3, 180)
    single = 10 if frozenset((j, k)) in orders.exocyclic else 5
    return {2: 45, RESONANT: 25}.get(orders.of(j, k), single), 2, 180


def inversion_terms(atoms: TypedAtoms, neighbors: Sequence[Sequence[int]]) -> TermList:
    """Each bond of a planar atom against the plane of the other two, with a third of K."""
    terms = TermList("Inversion")
    for atom, typed in atoms.items():
        others = neighbors[atom]
        if typed.planar and len(others) == 3:
            for turn in range(3):
                four = atom, *others[turn:], *others[:turn]
                terms.terms.append((four, (1.0, 0.0, -_INVERSION_CONSTANT / 3, 0.0)))
    return terms
