"""The fixes of AMOEBA and HIPPO decks: per-atom properties, pi-torsions and bitorsions."""

from __future__ import annotations

import numpy as np

from ...models.polarizable.valence_forces import torsion_torsion_force, valence_force
from ...tinker.bitorsions import read_bitorsion_file
from ..data.sections import Section
from ..data.structure import Connections, Structure
from ..deck.deck import Deck
from ..deck.operations import DataFix, Header
from ..deck.registry import style
from ..language.command import Words
from ..model.builder import Builder
from ..styles.amoeba_pair import is_switched_on, polarizable_field, typed_molecules
from .terms import TermsFix

_MAX_COLUMNS = 1000
_MAX_TYPES = 1 << 31


def _parse_properties(words: Words) -> list[tuple[str, str, int]]:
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


@style("property/atom")
class Properties(DataFix):
    """Numbers for each atom, such as its Tinker type."""

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self._properties = _parse_properties(words)

    def read(self, section: Section, structure: Structure) -> None:
        letters = "".join(letter * count for _, letter, count in self._properties)
        ids, *columns = section.table("i" + letters)
        atoms = section.indices(ids, 0, structure)
        first = np.zeros(len(atoms), bool)
        first[np.unique(atoms, return_index=True)[1]] = True
        section.require(first, 0, "this atom has a row already")
        for name, _, count in self._properties:
            if count == 1:
                structure.properties.setdefault(name, np.zeros(len(structure)))[atoms] = columns[0]
            del columns[:count]


class _AmoebaTerms(TermsFix):
    def active_terms(self, builder: Builder, switch: str) -> Connections | None:
        polarizable_field(builder.model, self.command)
        terms = self.terms(builder)
        if terms is None:
            self.warn("read_data assigns no terms to this fix, so it adds nothing", self.id)
        return terms if terms and is_switched_on(builder.model, switch) else None


@style("amoeba/pitorsion")
class PiTorsions(_AmoebaTerms):
    """Twists about a bond between two trigonal atoms."""

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self._constants: dict[int, float] = {}

    def read(self, section: Section, structure: Structure) -> None:
        if "PiTorsion Coeffs" in section.title:
            types, constants = section.table("if")
            self._constants.update(zip(types.tolist(), constants.tolist(), strict=True))
        elif "PiTorsions" in section.title:
            self.store(section, structure, 6, _MAX_TYPES)
        else:
            raise section.source.error("expected PiTorsions or PiTorsion Coeffs", section.title)

    def add_forces(self, builder: Builder) -> None:
        if terms := self.active_terms(builder, "pitorsion"):
            if unset := set(terms.types.tolist()) - self._constants.keys():
                cause = f"PiTorsion Coeffs has no row for type {min(unset)}"
                raise self.command.error(cause, self.id)
            rows = [self._constants[term_type] for term_type in terms.types.tolist()]
            self.add(builder, valence_force("PiTorsion", terms.atoms, rows, builder.energy))


@style("amoeba/bitorsion")
class Bitorsions(_AmoebaTerms):
    """A grid of energies over two adjoining dihedrals."""

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        name = words.word("the name of a file of grids")
        words.end()
        self._grids = read_bitorsion_file(deck.files.path(name), words.source)

    def read(self, section: Section, structure: Structure) -> None:
        self.store(section, structure, 5, len(self._grids))

    def add_forces(self, builder: Builder) -> None:
        if terms := self.active_terms(builder, "bitorsion"):
            field = polarizable_field(builder.model, self.command)
            molecules = typed_molecules(builder.structure, self.command.source)
            types = molecules.atom_types(field.parameters, field.source)
            force = torsion_torsion_force(
                terms.atoms.tolist(),
                [self._grids[term_type - 1] for term_type in terms.types.tolist()],
                molecules.neighbors,
                list(zip((t.atomic_number for t in types), molecules.types, strict=True)),
                builder.energy,
            )
            self.add(builder, force)
