"""One residue template for each kind of molecule, with a type for each of its atoms."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby
from xml.etree.ElementTree import Element

import numpy as np
from openmm import app
from openmm.app.internal import compiled

from ....forces._term_lists import molecule_labels
from ...export.model import Model
from .xml_text import child, own_tag


class Templates:
    """Molecules are of one kind if their atoms, in order, have the same `traits`.

    A trait is some atoms of one molecule and a value, such as a bonded term and its parameters.
    The first molecule of each kind is its example: only the atoms of examples are in `types`.
    """

    def __init__(self, model: Model, traits: Iterable[tuple[Sequence[int], Hashable]] = ()) -> None:
        self.model = model
        self.atoms = list(model.topology.atoms())
        self.molecule_of = molecule_labels(len(self.atoms), model.bonds)
        self.neighbors: list[list[int]] = [[] for _ in self.atoms]
        for a, b in model.bonds:
            self.neighbors[a].append(b)
            self.neighbors[b].append(a)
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

    def _symbols(self, atoms: list[int]) -> list[str]:
        return [e.symbol if (e := self.atoms[atom].element) else "X" for atom in atoms]

    def _residue_name(self, atoms: list[int]) -> str:
        degrees = (len(self.neighbors[atom]) for atom in atoms)
        shape = sorted(zip(self._symbols(atoms), degrees, strict=True))
        if shape == [("H", 1), ("H", 1), ("O", 2)] and "HOH" not in self.examples:
            return "HOH"
        return f"M{len(self.examples) + 1}"

    def _atom_names(self, kind: str, atoms: list[int]) -> list[str]:
        seen: Counter[str] = Counter()
        names = []
        for symbol in self._symbols(atoms):
            seen[symbol] += 1
            names.append("O" if (kind, symbol) == ("HOH", "O") else f"{symbol}{seen[symbol]}")
        return names

    def paths(self, length: int) -> list[tuple[int, ...]]:
        """Every chain of bonded atoms in the examples, in one of its two directions."""
        paths: list[tuple[int, ...]] = [(atom,) for atom in self.types]
        for _ in range(length - 1):
            paths = [(*p, atom) for p in paths for atom in self.neighbors[p[-1]] if atom not in p]
        return sorted({path for path in paths if path[0] < path[-1]})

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

    def write(self, root: Element, charges: Sequence[float] | None) -> None:
        types, residues = child(root, "AtomTypes"), child(root, "Residues")
        for atom, name in self.types.items():
            element = self.atoms[atom].element
            mass = self.model.system.getParticleMass(atom)
            values = {"name": name, "class": self.model.classes[atom], "mass": mass}
            child(types, "Type", **values, element=element and element.symbol)
        for kind, atoms in self.examples.items():
            residue = child(
                residues, "Residue", name=kind, rigidWater=False if kind == "HOH" else None
            )
            bonds = {
                (self.place[a], self.place[b]) for a in atoms for b in self.neighbors[a] if a < b
            }
            order = self._matching_order(kind, sorted(bonds))
            names = self.names[kind]
            for place in order:
                charge = charges[atoms[place]] if charges else None
                child(
                    residue, "Atom", name=names[place], type=self.types[atoms[place]], charge=charge
                )
            for a, b in sorted(bonds):
                child(residue, "Bond", atomName1=names[order[a]], atomName2=names[order[b]])
        formulas = {tuple(sorted(self._symbols(atoms))) for atoms in self.examples.values()}
        if len(formulas) < len(self.examples):
            own_tag(root, "MatchResiduesByName")

    def _matching_order(self, kind: str, bonds: list[tuple[int, int]]) -> list[int]:
        """The molecule's atom that each atom of its template must describe.

        OpenMM matches by elements and bonds alone, and may exchange atoms that those cannot tell
        apart. It does so in the same way every time, so the template is written to suit.
        """
        topology, template = app.Topology(), app.ForceField._TemplateData(kind)
        residue = topology.addResidue(kind, topology.addChain())
        for atom, name in zip(self.examples[kind], self.names[kind], strict=True):
            topology.addAtom(name, self.atoms[atom].element, residue)
            template.addAtom(app.ForceField._TemplateAtomData(name, name, self.atoms[atom].element))
        for bond in bonds:
            template.addBond(*bond)
        neighbors = [
            sorted({self.place[b] for b in self.neighbors[a]}) for a in self.examples[kind]
        ]
        return np.argsort(compiled.matchResidueToTemplate(residue, template, neighbors)).tolist()
