"""The DreidingValence tag: DREIDING's rules for bonds, angles, torsions and inversions.

Mayo, Olafson and Goddard, J. Phys. Chem. 1990, 94, 8897.
"""

from __future__ import annotations

import math
from collections import Counter

from ....forces._term_lists import TermList
from .generator import Generator, Request, Table
from .schema import Schema, choice, real

_KCAL = 4.184
_BOND_SHORTENING = 0.001  # nm
_BOND_CONSTANT = 700 * _KCAL * 100  # per unit of bond order
_ANGLE_CONSTANT = 100 * _KCAL
_INVERSION_CONSTANT = 40 * _KCAL
_PLANAR = ("sp2", "resonant")
_OXYGEN_COLUMN = (8, 16, 34, 52)
_USUAL_VALENCES = {5: 3, 6: 4, 7: 3, 8: 2}
_RESONANT = 1.5
_LARGEST_RING = 7  # a larger ring of resonant atoms is not taken to be aromatic


class ValenceGenerator(Generator):
    """Acts on the atoms that have an entry, so that other files may describe other molecules."""

    SETTINGS = {"angleForm": choice("cosine", "harmonic")}
    CHILDREN = {
        "Atom": Schema(
            (1,),
            {"radius": real, "angle": real},
            {"hybridization": choice("sp1", "sp2", "resonant", "sp3")},
        )
    }

    def create(self, request: Request) -> None:
        molecules = _Molecules(self, request)
        harmonic = self.settings.get("angleForm") == "harmonic"
        for terms in (
            molecules.bonds(),
            *molecules.angles(harmonic),
            molecules.torsions(),
            molecules.inversions(),
        ):
            if terms.terms:
                self.add(request, terms.force())


class _Molecules:
    def __init__(self, generator: Generator, request: Request) -> None:
        self.generator, self.request, self.data = generator, request, request.data
        table = Table(request, generator.entries["Atom"])
        entries = (table.find(name) for name in request.types)
        self.values = {atom: entry.values for atom, entry in enumerate(entries) if entry}
        self.shape = {atom: values.get("hybridization") for atom, values in self.values.items()}
        self.number = [a.element.atomic_number if a.element else 0 for a in self.data.atoms]
        self.flexible = request.args.get("flexibleConstraints", False)
        self.pairs = []
        for bond in self.data.bonds:
            ends = bond.atom1, bond.atom2
            known = [atom in self.values for atom in ends]
            if all(known):
                self.pairs.append(frozenset(ends))
            elif any(known):
                raise generator.error(f"there is no <Atom> for {request.describe(ends[known[0]])}")
        self.orders: dict[frozenset[int], float] = {}
        self.exocyclic: set[frozenset[int]] = set()
        self._find_orders()

    def _find_orders(self) -> None:
        """From the Topology where it has them, and otherwise from the hybridizations."""
        topology = self.data.atoms[0].residue.chain.topology
        given = {frozenset(a.index for a in b): b.order for b in topology.bonds() if b.order}
        resonant = [p for p in self.pairs if {self.shape[atom] for atom in p} == {"resonant"}]
        in_ring = _ring_bonds(resonant)
        aromatic = {atom for pair in in_ring for atom in pair}
        for pair in resonant:
            if pair not in in_ring and pair & aromatic:
                self.exocyclic.add(pair)
            self.orders[pair] = 1 if pair in self.exocyclic else _RESONANT
        self.orders = {pair: given[pair] for pair in self.pairs if pair in given} | self.orders

        neighbors, spare = self.request.neighbors, {}
        for atom, shape in self.shape.items():
            if shape in ("sp1", "sp2"):
                used = sum(self.orders.get(frozenset((atom, b)), 1) for b in neighbors[atom])
                most = len(neighbors[atom]) + (2 if shape == "sp1" else 1)
                spare[atom] = min(_USUAL_VALENCES.get(self.number[atom], most), most) - used
        while spare := {atom: count for atom, count in spare.items() if count > 0}:
            before = dict(spare)
            for atom in before:
                free = [b for b in neighbors[atom] if frozenset((atom, b)) not in self.orders]
                partners = [b for b in free if spare.get(b, 0) > 0]
                if not partners and len(free) == 1:
                    partners = free
                if spare[atom] > 0 and len(partners) == 1:
                    extra = min(spare[atom], spare.get(partners[0]) or spare[atom])
                    self.orders[frozenset((atom, partners[0]))] = 1 + extra
                    spare[atom] -= extra
                    spare[partners[0]] = max(0, spare.get(partners[0], 0) - extra)
                elif not free:
                    spare[atom] = 0
            if spare == before:
                raise self.generator.error(
                    f"which bond of {self.request.describe(min(spare))} is double is ambiguous",
                    "give the Topology's bonds their order",
                )

    def length(self, first: int, second: int) -> float:
        return self.values[first]["radius"] + self.values[second]["radius"] - _BOND_SHORTENING

    def bonds(self) -> TermList:
        found = TermList("HarmonicBond")
        for bond in (bond for bond in self.data.bonds if bond.atom1 in self.values):
            ends = bond.atom1, bond.atom2
            bond.length = self.length(*ends)
            if bond.isConstrained:
                self.data.addConstraint(self.request.system, *ends, bond.length)
            if self.flexible or not bond.isConstrained:
                k = _BOND_CONSTANT * self.orders.get(frozenset(ends), 1)
                found.terms.append((ends, (bond.length, k)))
        return found

    def angles(self, harmonic: bool) -> tuple[TermList, TermList]:
        plain = TermList("HarmonicAngle")
        cosine = TermList("CosineBend")  # cos theta0, then a polynomial in cos theta - cos theta0
        for atoms, held in zip(self.data.angles, self.data.isAngleConstrained, strict=True):
            if atoms[1] not in self.values:
                continue
            rest = self.values[atoms[1]]["angle"]
            if held:
                a, b = self.length(*atoms[:2]), self.length(*atoms[1:])
                across = math.sqrt(a * a + b * b - 2 * a * b * math.cos(rest))
                self.data.addConstraint(self.request.system, atoms[0], atoms[2], across)
            if held and not self.flexible:
                continue
            if abs(math.sin(rest)) < 1e-4:
                cosine.terms.append((atoms, (-1.0, 0.0, _ANGLE_CONSTANT, *[0.0] * 5)))
            elif harmonic:
                plain.terms.append((atoms, (rest, _ANGLE_CONSTANT)))
            else:
                square = _ANGLE_CONSTANT / (2 * math.sin(rest) ** 2)
                cosine.terms.append((atoms, (math.cos(rest), 0.0, 0.0, square, *[0.0] * 4)))
        return plain, cosine

    def torsions(self) -> TermList:
        """V/2 [1 - cos n(phi - phi0)], shared among the torsions about a bond."""
        found = TermList("PeriodicTorsion")
        propers = [atoms for atoms in self.data.propers if atoms[1] in self.values]
        counts = Counter(frozenset(atoms[1:3]) for atoms in propers)
        for atoms in propers:
            if rule := self._torsion(*atoms):
                barrier, n, degrees = rule
                k = barrier * _KCAL / 2 / counts[frozenset(atoms[1:3])]
                found.terms.append((atoms, (n, math.radians((n * degrees + 180) % 360), k)))
        return found

    def _torsion(self, i: int, j: int, k: int, last: int) -> tuple[float, int, int] | None:
        """V in kcal/mol, n, and phi0 in degrees."""
        if not {self.shape[j], self.shape[k]} <= {"sp3", *_PLANAR}:
            return None
        if self.shape[j] == "sp3" and self.shape[k] != "sp3":
            i, j, k = last, k, j
        first, second = (self.number[atom] in _OXYGEN_COLUMN for atom in (j, k))
        if self.shape[j] == "sp3":
            return (2, 2, 90) if first and second else (2, 3, 180)
        if self.shape[k] == "sp3":
            if second and not first:
                return 2, 2, 180
            return (1, 6, 0) if self.shape[i] in _PLANAR else (2, 3, 180)
        pair = frozenset((j, k))
        single = 10 if pair in self.exocyclic else 5
        return {2: 45, _RESONANT: 25}.get(self.orders.get(pair, 1), single), 2, 180

    def inversions(self) -> TermList:
        """Each bond of a planar atom against the plane of the other two, with a third of K."""
        found = TermList("Inversion")
        for atom, shape in self.shape.items():
            others = self.request.neighbors[atom]
            if shape in _PLANAR and len(others) == 3:
                for turn in range(3):
                    atoms = atom, *others[turn:], *others[:turn]
                    found.terms.append((atoms, (1.0, 0.0, -_INVERSION_CONSTANT / 3, 0.0)))
        return found


def _ring_bonds(pairs: list[frozenset[int]]) -> set[frozenset[int]]:
    """The bonds that lie in a small ring."""
    neighbors: dict[int, set[int]] = {}
    for pair in pairs:
        for atom in pair:
            neighbors.setdefault(atom, set()).update(pair - {atom})
    found = set()
    for pair in pairs:
        start, goal = pair
        shell = neighbors[start] - {goal}
        seen = {start, *shell}
        for _ in range(_LARGEST_RING - 2):
            shell = {b for a in shell for b in neighbors[a]} - seen
            seen |= shell
        if goal in seen:
            found.add(pair)
    return found
