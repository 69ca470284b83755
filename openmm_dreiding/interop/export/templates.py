"""One residue template for each kind of molecule, with a type for each of its atoms."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from openmm import app

from ...core.bond_graph import chains, molecule_labels, neighbor_lists
from ...forces._term_lists import TermList
from .model import ExportedSystem


class Templates:
    """Molecules are of one kind if their atoms, in order, have the same `traits`.

    A trait is some atoms of one molecule and a value, such as a bonded term and its parameters.
    The first molecule of each kind is its example: only the atoms of examples are in `types`.
    """

    def __init__(
        self, model: ExportedSystem, traits: Iterable[tuple[Sequence[int], Hashable]] = ()
    ) -> None:
        self.model = model
        self.atoms = list(model.topology.atoms())
        self.molecule_of = molecule_labels(len(self.atoms), model.bonds).tolist()
        self.neighbors = neighbor_lists(len(self.atoms), model.bonds)
        members: dict[int, list[int]] = defaultdict(list)
        self.place = []
        for atom, molecule in enumerate(self.molecule_of):
            self.place.append(len(members[molecule]))
            members[molecule].append(atom)

        found: dict[int, Counter[Hashable]] = defaultdict(Counter)
        own = [((atom,), name) for atom, name in enumerate(model.classes)]
        for atoms, value in (*own, *((sorted(bond), None) for bond in model.bonds), *traits):
            if len({self.molecule_of[atom] for atom in atoms}) > 1:
                ids = ", ".join(self.atoms[atom].id for atom in atoms)
                raise model.source.error(f"a bonded term joins atoms of two molecules: {ids}")
            found[self.molecule_of[atoms[0]]][tuple(self.place[a] for a in atoms), value] += 1
        kinds: dict[Hashable, str] = {}
        self.examples: dict[str, list[int]] = {}
        self.kind_of = {}
        for molecule, atoms in members.items():
            key = frozenset(found[molecule].items())
            if key not in kinds:
                kinds[key] = self._residue_name(atoms)
                self.examples[kinds[key]] = atoms
            self.kind_of[molecule] = kinds[key]
        self.names = {kind: self._atom_names(kind, atoms) for kind, atoms in self.examples.items()}
        self.types = {
            atom: f"{kind}-{name}"
            for kind, atoms in self.examples.items()
            for atom, name in zip(atoms, self.names[kind], strict=True)
        }

    def symbols(self, atoms: list[int]) -> list[str]:
        return [e.symbol if (e := self.atoms[atom].element) else "X" for atom in atoms]

    def _residue_name(self, atoms: list[int]) -> str:
        degrees = (len(self.neighbors[atom]) for atom in atoms)
        shape = sorted(zip(self.symbols(atoms), degrees, strict=True))
        if shape == [("H", 1), ("H", 1), ("O", 2)] and "HOH" not in self.examples:
            return "HOH"
        return f"M{len(self.examples) + 1}"

    def _atom_names(self, kind: str, atoms: list[int]) -> list[str]:
        seen: Counter[str] = Counter()
        names = []
        for symbol in self.symbols(atoms):
            seen[symbol] += 1
            names.append("O" if (kind, symbol) == ("HOH", "O") else f"{symbol}{seen[symbol]}")
        return names

    def paths(self, length: int) -> list[tuple[int, ...]]:
        """Every chain of bonded atoms in the examples, in one of its two directions."""
        return chains(self.neighbors, length, self.types)

    def gathered(self) -> list[int]:
        """The atoms molecule by molecule, which is the order that residue templates need."""
        return sorted(range(len(self.atoms)), key=self.molecule_of.__getitem__)

    def topology(self, order: Sequence[int] | None = None) -> app.Topology:
        """The atoms under the templates' names, by default in their own order."""
        topology = app.Topology()
        chain, atoms = topology.addChain(), {}
        for molecule, run in groupby(order or range(len(self.atoms)), self.molecule_of.__getitem__):
            kind, members = self.kind_of[molecule], list(run)
            # A PDB file would not list the bonds between the pieces of a residue named HOH.
            torn_water = kind == "HOH" and len(members) < len(self.names[kind])
            residue = topology.addResidue("MOL" if torn_water else kind, chain)
            for atom in members:
                name = self.names[kind][self.place[atom]]
                atoms[atom] = topology.addAtom(name, self.atoms[atom].element, residue)
        for a, b in self.model.bonds:
            topology.addBond(atoms[a], atoms[b])
        topology.setPeriodicBoxVectors(self.model.topology.getPeriodicBoxVectors())
        return topology


def forwards(atoms: tuple[int, ...]) -> tuple[int, ...]:
    return atoms if atoms[0] < atoms[-1] else atoms[::-1]


def bonded_traits(lists: list[TermList], dihedrals: list[Any]) -> Iterator[Any]:
    """The terms as traits for `Templates`. `dihedrals` has each CharmmDihedralForce's rows."""
    for index, listed in enumerate(lists):
        reversible = listed.form.startswith(("Harmonic", "Periodic"))
        for atoms, values in listed.terms:
            yield forwards(atoms) if reversible else atoms, (index, values)
    for terms in dihedrals:
        yield from ((forwards(tuple(row[:4])), tuple(row[4:])) for row in terms)
