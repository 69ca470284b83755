"""Bonded forces as tags: stock ones by class where that is exact, and otherwise by type."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element

from ....forces._term_lists import Term, TermList
from ...export.templates import Templates, forwards
from .xml_text import child, numbered, own_tag

Path = tuple[int, ...]

# The tag, its element, the atoms in a term, and the names of a term's values.
_STOCK_TAGS = {
    "HarmonicBond": ("HarmonicBondForce", "Bond", 2, ("length", "k")),
    "HarmonicAngle": ("HarmonicAngleForce", "Angle", 3, ("angle", "k")),
    "PeriodicTorsion": ("PeriodicTorsionForce", "Proper", 4, ("periodicity", "phase", "k")),
}
# The forms whose first value is a rest length or angle, and how many atoms it concerns.
_REST_FIRST = dict.fromkeys(("HarmonicBond", "Stretch", "MorseStretch"), 2) | dict.fromkeys(
    ("HarmonicAngle", "Bend", "InPlaneBend"), 3
)


def write_paths(
    parent: Element, tag: str, templates: Templates, length: int, values: Mapping[Path, Any]
) -> None:
    """An element for each chain of classes if the classes decide the attributes, else of types."""
    table: dict[tuple[str, ...], Any] = {}
    for kind, labels in (("class", templates.model.classes), ("type", templates.types)):
        table, agrees = {}, True
        for path in templates.paths(length):
            names = tuple(labels[atom] for atom in path)
            agrees &= table.setdefault(min(names, names[::-1]), values.get(path)) == values.get(
                path
            )
        if agrees or kind == "type":
            break
    for names, attributes in table.items():
        if attributes:
            child(parent, tag, **numbered(kind, names), **attributes)


def series(names: tuple[str, ...], rows: list[Any]) -> dict[str, float]:
    """periodicity1, phase1, k1, periodicity2, ..."""
    return {
        f"{name}{n}": value
        for n, row in enumerate(rows, 1)
        for name, value in zip(names, row, strict=False)
    }


def write_bonded(
    root: Element, templates: Templates, lists: list[tuple[str, TermList]], spans_box: bool
) -> None:
    """`lists` has the name and the terms of each force."""
    paths = {length: set(templates.paths(length)) for length in (2, 3, 4)}
    stock: dict[str, dict[Path, list[Any]]] = {form: defaultdict(list) for form in _STOCK_TAGS}
    explicit = []
    for name, listed in lists:
        left = []
        for atoms, values in (term for term in listed.terms if term[0][0] in templates.types):
            path = forwards(atoms)
            fits = listed.form in stock and not spans_box and path in paths[len(path)]
            if fits and (len(path) == 4 or path not in stock[listed.form]):
                stock[listed.form][path].append(values)
            else:
                left.append((atoms, values))
        if left:
            explicit.append((name, listed, left))

    # A stock entry without a force constant tells createSystem where to put a constraint.
    for _, listed, terms in explicit:
        for atoms, rest in filter(None, (_rest(listed.form, term) for term in terms)):
            form = "HarmonicBond" if len(atoms) == 2 else "HarmonicAngle"
            if forwards(atoms) in paths[len(atoms)]:
                stock[form].setdefault(forwards(atoms), [(rest, 0.0)])
    for form, (tag, element, length, names) in _STOCK_TAGS.items():
        attributes = {
            path: series(names, rows) if length == 4 else dict(zip(names, rows[0], strict=True))
            for path, rows in stock[form].items()
        }
        if attributes:
            write_paths(child(root, tag), element, templates, length, attributes)
    for name, listed, terms in explicit:
        _write_explicit(root, templates, name, listed, terms)


def _rest(form: str, term: Term) -> tuple[Path, float] | None:
    atoms, values = term
    if form == "CosineBend" and not any(values[4:]) and (values[2] == 0 or values[0] == -1):
        return atoms, math.acos(values[0])
    return (atoms[: _REST_FIRST[form]], values[0]) if form in _REST_FIRST else None


def _write_explicit(
    root: Element, templates: Templates, name: str, listed: TermList, terms: list[Term]
) -> None:
    taken = {tag.get("name") for tag in root.findall("TemplateTerms")}
    tag = own_tag(
        root,
        "TemplateTerms",
        name=f"{name} {len(taken) + 1}" if name in taken else name,
        form=listed.form,
        energy=listed.energy or None,
        parameters=listed.parameters or None,
        periodic=listed.periodic or None,
    )
    for atoms, values in terms:
        child(tag, "Term", **numbered("type", [templates.types[a] for a in atoms]), values=values)
    for table in listed.tables:
        child(tag, "Table", values=table)
