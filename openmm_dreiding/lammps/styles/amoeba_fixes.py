"""The fixes of AMOEBA and HIPPO decks: per-atom properties, pi-torsions and bitorsions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...models.polarizable.grids import TorsionGrid
from ...models.polarizable.valence_forces import torsion_torsion_force, valence_force
from ...tinker.bitorsions import read_bitorsion_file
from ..data.sections import Section
from ..data.structure import Connections
from ..deck import Deck, Definition
from ..language.command import Words
from ..model.tables import FIX_STYLES, FixStyle
from .amoeba_pair import is_switched_on, polarizable_field, typed_molecules

if TYPE_CHECKING:
    from ..model.builder import Builder

_MAX_COLUMNS = 1000
_MAX_TYPES = 1 << 31


def _parse_properties(words: Words, deck: Deck) -> list[tuple[str, str, int]]:
    """Each property's name, column letter and number of columns."""
    properties: list[tuple[str, str, int]] = []
    while words.peek() != "ghost" and (words or not properties):
        prefix, _, name = words.word("the name of a property").partition("_")
        if prefix not in ("i", "d", "i2", "d2") or not name:
            raise words.error(
                "only properties named i_, d_, i2_ or d2_ are supported",
                "for charges or molecule IDs, use an atom_style that has them",
            )
        columns = words.integer("the number of columns", 1, _MAX_COLUMNS) if "2" in prefix else 1
        properties.append((name, "i" if prefix[0] == "i" else "f", columns))
    if words:
        words.word()
        words.boolean()
    words.end()
    return properties


def _read_properties(fix: Definition, section: Section, deck: Deck) -> None:
    structure = deck.atoms()
    ids, *columns = section.table("i" + "".join(letter * count for _, letter, count in fix.data))
    atoms = section.indices(ids, 0, structure)
    first = np.zeros(len(atoms), bool)
    first[np.unique(atoms, return_index=True)[1]] = True
    section.require(first, 0, "this atom has a row already")
    for name, _, count in fix.data:
        if count == 1:
            structure.properties.setdefault(name, np.zeros(len(structure)))[atoms] = columns[0]
        del columns[:count]


def _store_terms(fix: Definition, section: Section, deck: Deck, width: int, types: int) -> None:
    structure = deck.atoms()
    structure.connections[f"fix {fix.id}"] = section.connections(width, types, structure)


def _terms(builder: Builder, fix: Definition, switch: str) -> Connections | None:
    polarizable_field(builder.deck, fix.command)
    terms = builder.structure.connections.get(f"fix {fix.id}")
    if terms is None:
        cause = "read_data assigns no terms to this fix, so it adds nothing"
        builder.deck.warn(fix.command.source, cause, fix.id)
    return terms if terms and is_switched_on(builder.deck, switch) else None


def _parse_pi_torsions(words: Words, deck: Deck) -> dict[int, float]:
    words.end()
    return {}


def _read_pi_torsions(fix: Definition, section: Section, deck: Deck) -> None:
    if "PiTorsion Coeffs" in section.title:
        types, constants = section.table("if")
        fix.data.update(zip(types.tolist(), constants.tolist(), strict=True))
    elif "PiTorsions" in section.title:
        _store_terms(fix, section, deck, 6, _MAX_TYPES)
    else:
        raise section.source.error("expected PiTorsions or PiTorsion Coeffs", section.title)


def _build_pi_torsions(builder: Builder, fix: Definition) -> None:
    if terms := _terms(builder, fix, "pitorsion"):
        if unset := set(terms.types.tolist()) - fix.data.keys():
            raise fix.command.error(f"PiTorsion Coeffs has no row for type {min(unset)}", fix.id)
        rows = [fix.data[term_type] for term_type in terms.types.tolist()]
        force = valence_force("PiTorsion", terms.atoms, rows, builder.energy)
        builder.add_bonded(force, f"f_{fix.id}")


def _parse_bitorsions(words: Words, deck: Deck) -> list[TorsionGrid]:
    name = words.word("the name of a file of grids")
    words.end()
    return read_bitorsion_file(deck.resolve(name), words.source)


def _build_bitorsions(builder: Builder, fix: Definition) -> None:
    if terms := _terms(builder, fix, "bitorsion"):
        field = polarizable_field(builder.deck, fix.command)
        molecules = typed_molecules(builder.deck, fix.command.source)
        elements = [t.atomic_number for t in molecules.atom_types(field.parameters, field.source)]
        force = torsion_torsion_force(
            terms.atoms.tolist(),
            [fix.data[term_type - 1] for term_type in terms.types.tolist()],
            molecules.neighbors,
            list(zip(elements, molecules.types, strict=True)),
            builder.energy,
        )
        builder.add_bonded(force, f"f_{fix.id}")


FIX_STYLES["property/atom"] = FixStyle(_parse_properties, _read_properties)
FIX_STYLES["amoeba/pitorsion"] = FixStyle(_parse_pi_torsions, _read_pi_torsions, _build_pi_torsions)
FIX_STYLES["amoeba/bitorsion"] = FixStyle(
    _parse_bitorsions,
    lambda fix, section, deck: _store_terms(fix, section, deck, 5, len(fix.data)),
    _build_bitorsions,
)
