"""The write_data command."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.diagnostics import UNKNOWN_WORD
from ..data.datafile import ATOM_STYLES
from ..data.structure import BONDED_KINDS, TYPE_KINDS, Structure
from ..deck.deck import Deck
from ..deck.operations import DataFix
from ..deck.registry import OUTPUT, command
from ..deck.system import initialize
from ..language.command import Command
from ..language.files import Output
from ..model.pairs import latest_entries

_Sections = list[tuple[str, list[str]]]
_KEYWORDS = ("nocoeff", "nofix", "nolabelmap", "noinit", "pair", "types")
_VALUES = {"pair": ("ii", "ij"), "types": ("numeric", "labels")}


@command(OUTPUT, "write_data")
def write_data(deck: Deck, command: Command) -> None:
    """Writes the atoms and the coefficients, which are as the deck gave them."""
    diagnostics, words = deck.diagnostics, command.words()
    step = str(deck.state.clock.step) if diagnostics.knows("step") else UNKNOWN_WORD
    name = words.word("a file").replace("*", step, 1)
    doubts = tuple(s for s in ("positions", "velocities", "box") if not diagnostics.knows(s))
    output = Output(name, command.source, is_data=True, pieces=None, doubts=doubts)
    with diagnostics.attempt():
        deck.atoms(command)
        deck.check_unshared(name, False, command.source)
        given: dict[str, str] = {}
        while words:
            key = words.choice("write_data keyword", _KEYWORDS)
            given[key] = words.choice(f"value of {key}", _VALUES[key]) if key in _VALUES else ""
        if "noinit" not in given:
            initialize(deck)
        diagnostics.require("model", "atoms", "masses")
        output.pieces = [_DataFile.of(deck, given, command).text]
    deck.files.write_data(output)


@dataclass(frozen=True)
class _DataFile:
    """All that the file holds. A dry run seldom needs its text."""

    title: str
    structure: Structure
    atom_style: str
    coefficients: _Sections
    fixes: list[tuple[str, str, str]]
    labelled: list[str]  # the kinds of type that may have a section of labels
    types_as_labels: bool

    @classmethod
    def of(cls, deck: Deck, given: dict[str, str], command: Command) -> _DataFile:
        step, model = deck.state.clock.step, deck.model
        coefficients = []
        if "nocoeff" not in given:
            coefficients = _pair_sections(deck, given.get("pair"), command)
            coefficients += _bonded_sections(deck)
        owners = [fix for fix in deck.fixes.values() if isinstance(fix, DataFix)]
        owners = [] if "nofix" in given else owners
        for fix in owners:
            if not fix.sections:
                cause = "the file has no section for a fix that has read none"
                deck.unwritten(command.source, cause, fix.id)
        return cls(
            f"Written by openmm-dreiding, timestep = {step}, units = {model.units.name}",
            deck.atoms(),
            model.atom_style,
            coefficients,
            [section for fix in owners for section in fix.sections],
            [] if "nolabelmap" in given else ["atom", *model.bonded],
            given.get("types") == "labels",
        )

    def _labels(self, kind: str) -> dict[str, int]:
        """As in LAMMPS, they are written only if every type has one."""
        labels = self.structure.labels[kind]
        return labels if len(labels) == self.structure.type_counts[kind] else {}

    def _types(self, kind: str, types: NDArray[Any]) -> NDArray[Any]:
        labels = self._labels(kind)
        if not (labels and self.types_as_labels):
            return types
        return np.array(sorted(labels, key=labels.__getitem__))[types - 1]

    def text(self) -> str:
        structure = self.structure
        box = structure.box
        lines = [self.title, "", f"{len(structure)} atoms"]
        lines.append(f"{structure.type_counts['atom']} atom types")
        for kind in BONDED_KINDS:
            if count := structure.type_counts[kind]:
                lines += [f"{len(structure.connections[kind])} {kind}s", f"{count} {kind} types"]
        lines += [*(header for header, _, _ in self.fixes if header), ""]
        bounds = zip("xyz", box.origin, box.origin + np.diag(box.vectors), strict=True)
        lines += [f"{low} {high} {axis}lo {axis}hi" for axis, low, high in bounds]
        if box.triclinic:
            lines.append("{} {} {} xy xz yz".format(*box.vectors[(1, 2, 2), (0, 0, 1)]))
        sections: _Sections = []
        for kind in (kind for kind in TYPE_KINDS if kind in self.labelled):
            numbered = sorted((number, label) for label, number in self._labels(kind).items())
            sections.append((f"{kind.title()} Type Labels", [f"{n} {s}" for n, s in numbered]))
        if not np.isnan(structure.masses[1:]).any():
            numbers = np.arange(1, len(structure.masses))
            sections.append(("Masses", _rows([numbers, structure.masses[1:]])))
        sections += [*self.coefficients, *self._atom_sections()]
        sections += [(title, [text.strip()]) for _, title, text in self.fixes]
        for title, rows in sections:
            lines += ["", title, "", *rows] if rows else []
        return "\n".join([*lines, ""])

    def _atom_sections(self) -> _Sections:
        structure = self.structure
        fields: dict[str, NDArray[Any]] = {
            "type": self._types("atom", structure.types),
            "molecule": structure.molecules,
            "charge": structure.charges,
        }
        wrapped, images = structure.box.wrap(structure.positions)
        columns = [structure.ids, *map(fields.__getitem__, ATOM_STYLES[self.atom_style])]
        sections = [
            (f"Atoms # {self.atom_style}", _rows([*columns, *wrapped.T, *images.T])),
            ("Velocities", _rows([structure.ids, *structure.velocities.T])),
        ]
        for kind in BONDED_KINDS:
            terms = structure.connections[kind]
            columns = [np.arange(1, len(terms) + 1), self._types(kind, terms.types)]
            sections.append((f"{kind.title()}s", _rows([*columns, *structure.ids[terms.atoms].T])))
        return sections


def _rows(columns: Iterable[NDArray[Any]]) -> list[str]:
    return [" ".join(map(str, row)) for row in zip(*(c.tolist() for c in columns), strict=True)]


def _line(numbers: Sequence[int], words: Sequence[str]) -> str:
    return " ".join([*map(str, numbers), *words])


def _bonded_sections(deck: Deck) -> _Sections:
    """As in LAMMPS, hybrid styles and improper_style fourier have none."""
    sections = []
    for kind in BONDED_KINDS:
        setup = deck.model.bonded.get(kind)
        if setup is None or setup.hybrid or (kind, setup.parts[0].name) == ("improper", "fourier"):
            continue
        types = range(1, deck.atoms().type_counts[kind] + 1)
        titles = {"": f"{kind.title()} Coeffs # {setup.command.args[0]}"}
        titles |= {k: title for part in setup.parts for k, (title, _) in part.style.extras.items()}
        for keyword, title in titles.items():
            rows = []
            for number in types:
                part = setup.owners.get(number)
                if part and (keyword, number) in part.words:
                    rows.append(_line([number], part.words[keyword, number]))
            if len(rows) == len(types):
                sections.append((title, rows))
    return sections


def _pair_sections(deck: Deck, kind: str | None, command: Command) -> _Sections:
    """As in LAMMPS, hybrid styles and those that read a file have no section."""
    setup = deck.model.pair
    if setup is None or setup.mode != "single":
        return []
    part, count = setup.parts[0], deck.atoms().type_counts["atom"]
    table = latest_entries(part, count)
    if part.style.written is None or ((table.diagonal() if part.style.mix else table) < 0).any():
        return []
    every_pair = kind == "ij"
    alike = len({part.entries[index].words for index in np.unique(table[table >= 0])}) == 1
    if not every_pair and np.triu(table >= 0, 1).any() and not (alike and part.style.mix):
        every_pair = kind is None and bool((table >= 0).all())
        cause = "as in LAMMPS, the file holds only each type's own pair coefficients"
        if every_pair:
            cause = "the file holds every pair's coefficients, where LAMMPS's holds each type's own"
        deck.unwritten(command.source, cause, command.name, "add 'pair ij'")
    if every_pair:
        pairs = np.transpose(np.triu_indices(count)) + 1
    else:
        pairs = np.repeat(np.arange(1, count + 1)[:, None], 2, axis=1)
    values, whole = part.style.written(part, count, pairs, kind == "ij")
    if not whole:
        cause = "as in LAMMPS, the file lacks some cutoffs of these pairs"
        deck.unwritten(command.source, cause, command.name, "give them again after read_data")
    rows = [
        _line(pair[: 1 + every_pair], row) for pair, row in zip(pairs.tolist(), values, strict=True)
    ]
    return [(f"Pair{'IJ' * every_pair} Coeffs # {part.name}", rows)]
