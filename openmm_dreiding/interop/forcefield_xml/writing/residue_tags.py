"""The atom types and the residue templates of a converted file."""

from __future__ import annotations

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from ...export.templates import Templates
from .xml_text import child, own_tag

# OpenMM's search for a template takes time and memory as the square of a residue's atoms.
_LARGEST_SEARCHED = 300


def write_residues(root: Element, templates: Templates, charges: Sequence[float] | None) -> None:
    model, examples = templates.model, templates.examples
    types, residues = child(root, "AtomTypes"), child(root, "Residues")
    for atom, name in templates.types.items():
        element = templates.atoms[atom].element
        mass = model.system.getParticleMass(atom)
        values = {"name": name, "class": model.classes[atom], "mass": mass}
        child(types, "Type", **values, element=element and element.symbol)
    for kind, atoms in examples.items():
        residue = child(residues, "Residue", name=kind, rigidWater=False if kind == "HOH" else None)
        names = dict(zip(atoms, templates.names[kind], strict=True))
        # OpenMM matches by elements and bonds alone, and tries the template's in their order. So
        # only in the molecule's own order do atoms that look alike keep their types.
        for atom, name in names.items():
            charge = charges[atom] if charges else None
            child(residue, "Atom", name=name, type=templates.types[atom], charge=charge)
        for a, b in [(i, j) for i in atoms for j in templates.neighbors[i] if i < j]:
            child(residue, "Bond", atomName1=names[a], atomName2=names[b])
    formulas = {tuple(sorted(templates.symbols(atoms))) for atoms in examples.values()}
    if len(formulas) < len(examples) or any(len(f) > _LARGEST_SEARCHED for f in formulas):
        own_tag(root, "MatchResiduesByName")
