"""The read_data command: it hands each section of a data file to its owner."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from ...core.diagnostics import EVERYTHING, Unknown
from ..data import datafile
from ..data.sections import Section
from ..data.structure import BONDED_KINDS, TYPE_KINDS, Structure
from ..deck.deck import Deck
from ..deck.operations import DataFix
from ..deck.registry import FIRST_ENERGY, SYSTEM, command
from ..language import limits
from ..language.command import Command, Words
from ..model import bonded, pairs
from ..model.tables import BONDED_STYLES, plain_name

_EXTRA_TYPES = {f"extra/{kind}/types": kind for kind in TYPE_KINDS}
_EXTRA_ROOM = tuple(f"extra/{kind}/per/atom" for kind in (*BONDED_KINDS, "special"))


@dataclass
class _Options:
    extra_types: dict[str, int] = field(default_factory=dict)
    fixes: list[tuple[DataFix, str, str]] = field(default_factory=list)  # header word, title
    group: str | None = None
    coefficients: bool = True


@command(SYSTEM, "read_data", changes=FIRST_ENERGY)
def read_data(deck: Deck, command: Command) -> None:
    """Reads the atoms. An error in a section of coefficients spoils nothing else."""
    model, diagnostics = deck.model, deck.diagnostics
    if deck.state.has_atoms:
        hint = "merge them in LAMMPS and use write_data"
        with diagnostics.attempt(EVERYTHING):
            diagnostics.require("clear")
            raise command.error("only one data file can be read", hint=hint)
        return
    if not model.has_units:
        with diagnostics.attempt("model", "units"):
            raise deck.missing("units", command.source, command.name)
    diagnostics.require("atom_style", "boundary")
    words = command.words()
    name = words.word("a file")
    options = _options(deck, words)
    owners = _coefficient_sections()
    titles = [*owners, *(title for _, _, title in options.fixes)]
    headers = [name for _, header, _ in options.fixes for name in (header, header + "s")]
    file = datafile.split(*deck.files.read_data(name, command.source), titles, headers)
    written_in = re.search(r"units = (\w+)", file.title)
    if written_in and model.has_units and written_in[1] != model.units.name:
        cause = f"the data file says that its units are {written_in[1]}"
        diagnostics.warn(command.source, cause, None)
    structure = datafile.read_structure(file, model.atom_style, model.boundary, options.extra_types)
    if options.group not in (None, "all"):
        structure.groups[str(options.group)] = np.ones(len(structure), bool)
    for fix, header, title in options.fixes:
        _read_for_fix(structure, file, fix, header, title)
    deck.state.load(structure.shrink_wrapped())
    model.read_at = command.source
    diagnostics.forget(*deck.files.doubts(name))
    for title in file.sections:
        if title in owners and options.coefficients:
            with diagnostics.attempt("model", f"{owners[title][0]}_coeff"):
                _read_coefficients(deck, file, title, *owners[title])


def _options(deck: Deck, words: Words) -> _Options:
    options = _Options()
    while words:
        keyword = words.choice(
            "read_data keyword", ("fix", "group", "nocoeff", *_EXTRA_TYPES, *_EXTRA_ROOM)
        )
        if keyword in _EXTRA_TYPES:
            kind = _EXTRA_TYPES[keyword]
            limit = limits.ATOM_TYPES if kind == "atom" else limits.BONDED_TYPES
            options.extra_types[kind] = words.integer("a count of types", 0, limit)
        elif keyword in _EXTRA_ROOM:
            words.integer("a count", 0)
        elif keyword == "group":
            options.group = words.word("a group")
        elif keyword == "nocoeff":
            options.coefficients = False
        else:
            name = words.word("a fix's ID")
            fix = deck.find("fix", deck.fixes, name, words.source)
            if fix.unavailable:
                raise Unknown(fix.unavailable)
            if not isinstance(fix, DataFix):
                raise words.error(f"fix {fix.style} reads nothing from a data file")
            header, title = words.word("a header keyword"), words.word("a section's title")
            options.fixes.append((fix, header, name if title == "NULL" else title))
    return options


def _coefficient_sections() -> dict[str, tuple[str, str]]:
    """Each title of coefficients, with its kind and its keyword."""
    owners = {"Pair Coeffs": ("pair", ""), "PairIJ Coeffs": ("pair", "IJ")}
    for kind, styles in BONDED_STYLES.items():
        owners[f"{kind.title()} Coeffs"] = (kind, "")
        for style in styles.values():
            owners.update({title: (kind, key) for key, (title, _) in style.extras.items()})
    return owners


def _read_for_fix(
    structure: Structure, file: datafile.DataFile, fix: DataFix, header: str, title: str
) -> None:
    if header == "NULL":
        section = file.section(title, file.count("atoms"))
    else:
        header = header if header in file.counts else header + "s"
        section = file.needed(title, header)
    if section is not None:
        fix.take(section, structure, "" if header == "NULL" else f"{file.count(header)} {header}")


def _read_coefficients(
    deck: Deck, file: datafile.DataFile, title: str, kind: str, keyword: str
) -> None:
    count = file.count("atom types" if kind == "pair" else f"{kind} types")
    section = file.section(title, count * (count + 1) // 2 if keyword == "IJ" else count)
    assert section is not None
    setup = deck.model.pair if kind == "pair" else deck.model.bonded.get(kind)
    if setup is None:
        if count == 0:
            return
        raise deck.missing(f"{kind}_style", section.source, title)
    _warn_of_other_style(deck, section, setup.command.args[0])
    for words, _ in section.rows():
        if kind != "pair":
            bonded.set_coefficients(deck.model, deck, kind, words, keyword)
        else:
            row = words.rest()
            row = row if keyword == "IJ" else (row[0], *row)
            pairs.set_coefficients(deck.model, deck, Words(row, words.source, title))


def _warn_of_other_style(deck: Deck, section: Section, style: str) -> None:
    named = section.comment.split()
    if len(named) == 1 and plain_name(named[0]) != plain_name(style) and named[0].islower():
        cause = f"{section.title} were written for this style, but the deck's is {style}"
        deck.diagnostics.warn(section.source, cause, named[0])
