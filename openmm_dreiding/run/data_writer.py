"""The write_data command."""

from __future__ import annotations

import gzip
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..lammps.data.datafile import ATOM_STYLES
from ..lammps.data.structure import BONDED_KINDS, TYPE_KINDS
from ..lammps.deck import Deck
from ..lammps.language.command import Command
from ..lammps.model.pairs import latest_entries


@dataclass(frozen=True)
class DataFileRequest:
    """A write_data command. Coefficients are written as the deck gave them."""

    name: str
    coefficients: list[tuple[str, list[str]]]
    fixes: bool
    labels: bool

    @classmethod
    def read(cls, command: Command, deck: Deck) -> DataFileRequest:
        """Reads and checks the command."""
        deck.atoms(command)
        words = command.words()
        name = words.word("a file")
        flags = set()
        while words:
            known = ("nocoeff", "nofix", "nolabelmap", "noinit", "pair", "types")
            flags.add(words.choice("write_data keyword", known))
            if words.last == "pair":
                flags.add(words.choice("kind of pair section", ("ii", "ij")))
            elif words.last == "types":
                words.choice("way to write types", ("numeric", "labels"))
        coefficients = []
        if "nocoeff" not in flags:
            coefficients = _pair_sections(deck, command) + _bonded_sections(deck)
        fixes = "nofix" not in flags
        if fixes and _fix_sections(deck) and "replicate" in deck.latest:
            raise command.error("the sections of fixes cannot be replicated", hint="add 'nofix'")
        return cls(name, coefficients, fixes, "nolabelmap" not in flags)

    def contents(self, deck: Deck) -> bytes:
        """The file, for the deck's present state."""
        structure = deck.atoms()
        box = structure.box
        own = _fix_sections(deck) if self.fixes else []
        lines = [
            f"Written by openmm-dreiding, timestep = {deck.step}, units = {deck.units.name}",
            "",
        ]
        lines += [f"{len(structure)} atoms", f"{structure.type_counts['atom']} atom types"]
        for kind in BONDED_KINDS:
            if count := structure.type_counts[kind]:
                lines += [f"{len(structure.connections[kind])} {kind}s", f"{count} {kind} types"]
        lines += [*(header for header, _, _ in own if header), ""]
        bounds = zip("xyz", box.origin, box.origin + np.diag(box.vectors), strict=True)
        lines += [f"{low} {high} {axis}lo {axis}hi" for axis, low, high in bounds]
        if box.triclinic:
            lines.append("{} {} {} xy xz yz".format(*box.vectors[(1, 2, 2), (0, 0, 1)]))
        sections = [
            (f"{kind.title()} Type Labels", sorted(f"{n} {s}" for s, n in labels.items()))
            for kind in TYPE_KINDS
            if self.labels and len(labels := structure.labels[kind]) == structure.type_counts[kind]
        ]
        if not np.isnan(structure.masses[1:]).any():
            sections.append(
                ("Masses", _rows([np.arange(1, len(structure.masses)), structure.masses[1:]]))
            )
        sections += [*self.coefficients, *_atom_sections(deck), *(part[1:] for part in own)]
        for title, rows in sections:
            lines += ["", title, "", *rows] if rows else []
        data = "\n".join([*lines, ""]).encode()
        return gzip.compress(data, 6, mtime=0) if self.name.endswith(".gz") else data


def _rows(columns: Iterable[NDArray[Any]]) -> list[str]:
    return [" ".join(map(str, row)) for row in zip(*(c.tolist() for c in columns), strict=True)]


def _line(numbers: Sequence[int], words: Sequence[str]) -> str:
    return " ".join([*map(str, numbers), *words])


def _atom_sections(deck: Deck) -> list[tuple[str, list[str]]]:
    structure = deck.atoms()
    fields: dict[str, NDArray[Any]] = {
        "type": structure.types,
        "molecule": structure.molecules,
        "charge": structure.charges,
    }
    wrapped, images = structure.box.wrap(structure.positions)
    columns = [structure.ids, *map(fields.__getitem__, ATOM_STYLES[deck.atom_style])]
    sections = [
        (f"Atoms # {deck.atom_style}", _rows([*columns, *wrapped.T, *images.T])),
        ("Velocities", _rows([structure.ids, *structure.velocities.T])),
    ]
    for kind in BONDED_KINDS:
        terms = structure.connections[kind]
        numbers = np.arange(1, len(terms) + 1)
        sections.append(
            (f"{kind.title()}s", _rows([numbers, terms.types, *structure.ids[terms.atoms].T]))
        )
    return sections


def _fix_sections(deck: Deck) -> list[tuple[str, str, list[str]]]:
    sections = [section for fix in deck.fixes.values() for section in fix.sections]
    return [(header, title, [text.strip()]) for header, title, text in sections]


def _bonded_sections(deck: Deck) -> list[tuple[str, list[str]]]:
    sections = []
    for kind, setup in deck.bonded.items():
        types = range(1, deck.atoms().type_counts[kind] + 1)
        titles = {"": f"{kind.title()} Coeffs # {setup.command.args[0]}"}
        titles |= {k: title for part in setup.parts for k, (title, _) in part.style.extras.items()}
        for keyword, title in titles.items():
            rows = []
            for number in types:
                part = setup.owners.get(number)
                if part and (keyword, number) in part.words:
                    rows.append(
                        _line([number], (part.name,) * setup.hybrid + part.words[keyword, number])
                    )
                elif setup.hybrid and number in setup.owners:
                    rows.append(f"{number} {'skip' if keyword else 'none'}")
            if len(rows) == len(types):
                sections.append((title, rows))
    return sections


def _pair_sections(deck: Deck, command: Command) -> list[tuple[str, list[str]]]:
    """As in LAMMPS, hybrid styles and those that read a file have no section."""
    if deck.pair is None or deck.pair.mode != "single":
        return []
    part, count = deck.pair.parts[0], deck.atoms().type_counts["atom"]
    table = latest_entries(part, count)
    if (
        not part.style.needs_every_pair
        or part.name in ("amoeba", "hippo")
        or (table.diagonal() < 0).any()
    ):
        return []
    crossed = (table[np.triu_indices(count, 1)] >= 0).any()
    if crossed and (table >= 0).all():
        pairs = [(i, j) for i in range(count) for j in range(i, count)]
        rows = [_line([i + 1, j + 1], part.entries[table[i, j]].words) for i, j in pairs]
        return [(f"PairIJ Coeffs # {part.name}", rows)]
    if crossed:
        cause = "the file holds only each type's own pair coefficients"
        deck.warn(command.source, cause, command.name, "repeat the other pair_coeff lines after it")
    rows = [_line([i + 1], part.entries[table[i, i]].words) for i in range(count)]
    return [(f"Pair Coeffs # {part.name}", rows)]
