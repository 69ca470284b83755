"""Tags for converted files: bonded terms that stock tags cannot place, and matching by name."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import openmm
from openmm import app

from ....core.bond_graph import molecule_labels
from ....core.openmm_private import match_before_searching, match_residue, template_named
from ....forces._term_lists import FORMS, TermList
from .generator import Generator, Request
from .schema import Schema, choice, flag, several

MOST_ATOMS = 8


class TermGenerator(Generator):
    """Each Term acts within a molecule, on the atoms that alone in it have the types named."""

    SETTINGS = {
        "form": choice(*FORMS),
        "energy": str,
        "parameters": several(None, str),
        "periodic": flag,
    }
    CHILDREN = {
        "Term": Schema(tuple(range(2, MOST_ATOMS + 1)), {"values": several(None)}),
        "Table": Schema((0,), {"values": several(None)}),
    }

    def create(self, request: Request) -> None:
        if "form" not in self.settings:
            raise self.error("the attribute 'form' is missing")
        terms = TermList(
            self.settings["form"],
            energy=self.settings.get("energy", ""),
            parameters=self.settings.get("parameters", ()),
            tables=[entry.values["values"] for entry in self.entries["Table"]],
            periodic=self.settings.get("periodic", False) and request.periodic,
        )
        bonds = [(bond.atom1, bond.atom2) for bond in request.data.bonds]
        atoms: dict[tuple[str, str], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for atom, molecule in enumerate(molecule_labels(len(request.types), bonds).tolist()):
            for selector in request.selectors(request.types[atom]):
                atoms[selector][molecule].append(atom)
        for entry in self.entries["Term"]:
            for molecule, (first, *_) in atoms[entry.selectors[0]].items():
                found = [atoms[selector].get(molecule, []) for selector in entry.selectors]
                if any(len(matching) != 1 for matching in found):
                    raise entry.error(
                        f"the molecule of {request.describe(first)} must have exactly one atom "
                        "of each of these types"
                    )
                terms.terms.append((tuple(m[0] for m in found), entry.values["values"]))
        try:
            force = terms.force()
        except (openmm.OpenMMException, ValueError) as error:
            raise self.error(str(error)) from None
        self.add(request, force)


class NameMatcher(Generator):
    """A residue takes the template of its own name if that fits, even where others fit too."""

    def register(self) -> None:
        self.field.registerTemplateMatcher(_template_of_the_same_name)
        match_before_searching(self.field, _atoms_of_the_same_names)


def _atoms_of_the_same_names(
    field: app.ForceField, residue: Any, neighbors: Any
) -> tuple[Any, list[int]] | None:
    """The template of a whole molecule that has its name, and its atoms' names and bonds."""
    template = template_named(field, residue.name)
    if template is None:
        return None
    places = {atom.index: template.atomIndices.get(atom.name, -1) for atom in residue.atoms()}
    if sorted(places.values()) != list(range(len(template.atoms))):
        return None
    for atom in residue.atoms():
        listed = template.atoms[places[atom.index]]
        bonded = {places.get(other) for other in neighbors[atom.index]}
        if listed.element not in (None, atom.element):
            return None
        if listed.externalBonds or bonded != set(listed.bondedTo):
            return None
    return template, list(places.values())


def _template_of_the_same_name(field: app.ForceField, residue: Any, *options: Any) -> Any:
    template = template_named(field, residue.name)
    if template and match_residue(residue, template, *options) is not None:
        return template
    return None
