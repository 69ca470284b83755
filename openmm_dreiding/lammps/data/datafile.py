"""Reads a data file's header, atoms and connections. Coefficients are left as sections."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...core.box import Box
from ...core.errors import Source, suggest
from ...core.text import is_number
from ..language import limits
from ..language.command import Words
from .sections import Section
from .structure import ATOMS_PER_TERM, BONDED_KINDS, TYPE_KINDS, Boundary, Connections, Structure

# The columns between an atom's ID and its position.
ATOM_STYLES = {
    "atomic": ("type",),
    "charge": ("type", "charge"),
    "bond": ("molecule", "type"),
    "angle": ("molecule", "type"),
    "molecular": ("molecule", "type"),
    "full": ("molecule", "type", "charge"),
    "amoeba": ("molecule", "type", "charge"),
}
_KINDS_ALLOWED = {"atomic": 0, "charge": 0, "bond": 1, "angle": 2}
_COLUMN_KINDS = {"molecule": "i", "type": "t", "charge": "f"}

_COUNT_LIMITS = {
    "atoms": limits.ATOMS,
    "atom types": limits.ATOM_TYPES,
    **{f"{kind}s": limits.TERMS for kind in BONDED_KINDS},
    **{f"{kind} types": limits.BONDED_TYPES for kind in BONDED_KINDS},
    **{f"extra {kind} per atom": limits.TERMS for kind in (*BONDED_KINDS, "special")},
}
_BOX_KEYWORDS = {"xlo xhi": 2, "ylo yhi": 2, "zlo zhi": 2, "xy xz yz": 3}
# Each title, and the header keyword that counts its rows.
_TITLES = {
    "Atoms": "atoms",
    "Velocities": "atoms",
    "Masses": "atom types",
    **{f"{kind.title()}s": f"{kind}s" for kind in BONDED_KINDS},
    **{f"{kind.title()} Type Labels": f"{kind} types" for kind in TYPE_KINDS},
}
_WORDY_LINE = re.compile(r"\n[ \t\f]*([A-Za-z][^\n#]*)(?:#([^\n]*))?")
_FARTHEST = 1e8  # length units; OpenMM's single-precision platforms fail long before


@dataclass
class DataFile:
    """A data file cut into its header's values and its sections."""

    source: Source
    title: str
    counts: dict[str, int] = field(default_factory=dict)
    bounds: dict[str, list[float]] = field(default_factory=dict)
    places: dict[str, Source] = field(default_factory=dict)  # of the header's keywords
    sections: dict[str, Section] = field(default_factory=dict)

    def count(self, keyword: str) -> int:
        """A count from the header."""
        return self.counts.get(keyword, 0)

    def section(self, title: str, count: int | None = None) -> Section | None:
        """A section, with the number of rows that it must have."""
        if title not in self.sections:
            return None
        return replace(
            self.sections[title], count=self.count(_TITLES[title]) if count is None else count
        )

    def needed(self, title: str, keyword: str) -> Section | None:
        """The section that a count in the header calls for."""
        if self.count(keyword) and title not in self.sections:
            raise self.places[keyword].error(
                f"the header promises {self.count(keyword)}, but there is no {title} section",
                keyword,
                "is the file cut short?",
            )
        return self.section(title, self.count(keyword))


def split(
    path: Path, text: str, more_titles: Collection[str], more_counts: Collection[str]
) -> DataFile:
    """Cuts up a data file, which may also hold the given sections and header counts."""
    file = DataFile(Source(str(path)), text[:1000].partition("\n")[0])
    known = [*_TITLES, *more_titles]
    found = list(_find_titles(text, known, file.source.path))
    ends = [match.start() for _, match in found] + [len(text)]
    _read_header(file, text[: ends[0]], more_counts)
    for (source, match), end in zip(found, ends[1:], strict=True):
        title = " ".join(match[1].split())
        if title not in known:
            hint = suggest(title, known) or "a fix's section needs 'read_data ... fix'"
            raise source.error("unsupported section", title, hint)
        if title in file.sections:
            raise source.error("the section appears twice", title)
        comment = (match[2] or "").strip()
        file.sections[title] = Section(title, comment, source, text[match.end() : end])
    return file


def _find_titles(text: str, known: list[str], path: str) -> Iterator[tuple[Source, re.Match[str]]]:
    line, position = 1, 0
    in_coefficients = False
    for match in _WORDY_LINE.finditer(text):
        words = match[1].split()
        title = " ".join(words)
        # A row may start with a type label, and a row of coefficients may hold no number.
        if title in known or not (
            any(is_number(word) or "," in word for word in words)
            or (in_coefficients and words[-1] != "Coeffs" and not suggest(title, known))
        ):
            line += text.count("\n", position, match.start() + 1)
            position = match.start() + 1
            in_coefficients = title.endswith("Coeffs")
            yield Source(path, line), match


def _read_header(file: DataFile, text: str, more_counts: Collection[str]) -> None:
    count_limits = {**dict.fromkeys(more_counts, limits.TERMS), **_COUNT_LIMITS}
    known = [*count_limits, *_BOX_KEYWORDS]
    for number, line in enumerate(text.split("\n")[1:], 2):
        parts = line.partition("#")[0].split()
        if not parts:
            continue
        source = Source(file.source.path, number)
        size = next((i for i, part in enumerate(parts) if i and part[0].isalpha()), len(parts))
        keyword = " ".join(parts[size:])
        words = Words(parts[:size], source, keyword)
        if keyword in count_limits:
            file.counts[keyword] = words.integer(f"a count of {keyword}", 0, count_limits[keyword])
        elif keyword in _BOX_KEYWORDS:
            file.bounds[keyword] = [
                words.between("a bound of the box", -_FARTHEST, _FARTHEST)
                for _ in range(_BOX_KEYWORDS[keyword])
            ]
        else:
            hint = suggest(keyword, known) or {
                "crossterms": "use 'read_data FILE fix ID crossterm CMAP'",
                "avec": "write the box with xlo xhi and xy xz yz",
                "": "is a section's title missing?",
            }.get(keyword)
            raise source.error("unsupported line in the header", keyword or parts[0], hint)
        words.end()
        file.places[keyword] = source


def read_structure(
    file: DataFile, atom_style: str, boundary: tuple[str, ...], extra_types: Mapping[str, int]
) -> Structure:
    """The atoms, box, masses and connections."""
    atoms = file.needed("Atoms", "atoms")
    if atoms is None or not atoms.count:
        raise (atoms or file).source.error(
            "the header counts no atoms", "atoms", "the first line is a title, and is skipped"
        )
    counts = {kind: file.count(f"{kind} types") + extra_types.get(kind, 0) for kind in TYPE_KINDS}
    labels = {kind: _read_labels(file, kind) for kind in TYPE_KINDS}
    structure = _read_atoms(atoms, atom_style, _box(file, boundary), boundary, counts, labels)
    if masses := file.section("Masses"):
        for words, comment in masses.rows():
            types = words.types("atom", counts["atom"], labels["atom"])
            structure.masses[types.start : types.stop] = words.positive("a mass")
            structure.type_comments.update(dict.fromkeys(types, comment))
            words.end()
    if velocities := file.section("Velocities"):
        ids, *components = velocities.table("ifff")
        _require_unique(velocities, ids)
        structure.velocities[velocities.indices(ids, 0, structure)] = np.stack(components, axis=1)
    for rank, (kind, width) in enumerate(ATOMS_PER_TERM.items()):
        section = file.needed(f"{kind.title()}s", f"{kind}s")
        if section is None:
            structure.connections[kind] = Connections.empty(width)
        elif section.count and rank >= _KINDS_ALLOWED.get(atom_style, len(BONDED_KINDS)):
            raise section.source.error(f"atom_style {atom_style} has no {kind}s", section.title)
        else:
            structure.connections[kind] = section.connections(
                width, counts[kind], structure, labels[kind]
            )
    return structure


def _box(file: DataFile, boundary: tuple[str, ...]) -> Box:
    origin, lengths = [], []
    for axis, side in zip("xyz", boundary, strict=True):
        keyword = f"{axis}lo {axis}hi"
        if keyword not in file.bounds and side == "p":
            raise file.source.error("the header does not give the box", keyword)
        low, high = file.bounds.get(keyword, (-0.5, 0.5))
        if high - low < 1e-6:
            raise file.places[keyword].error("the upper bound must be above the lower", keyword)
        origin.append(low)
        lengths.append(high - low)
    vectors = np.diag(lengths)
    vectors[1, 0], vectors[2, 0], vectors[2, 1] = file.bounds.get("xy xz yz", (0, 0, 0))
    periodic = tuple(side == "p" for side in boundary)
    return Box(np.array(origin), vectors, periodic, "xy xz yz" in file.bounds)


def check_label(words: Words) -> str:
    """Takes a new type label."""
    label = words.word("a label")
    if not label or label[0] in "0123456789*#":
        raise words.error("a type label cannot start with a digit, * or #")
    return label


def _read_labels(file: DataFile, kind: str) -> dict[str, int]:
    labels: dict[str, int] = {}
    if section := file.section(f"{kind.title()} Type Labels"):
        seen = set()
        for words, _ in section.rows():
            number = words.integer(f"the {kind} type", 1, section.count)
            label = check_label(words)
            if label in labels or number in seen:
                raise words.error("each type needs one label of its own")
            words.end()
            labels[label] = number
            seen.add(number)
    return labels


def _require_unique(section: Section, ids: np.ndarray) -> np.ndarray:
    """Refuses repeated IDs, and returns the order that sorts them."""
    order = np.argsort(ids, kind="stable")
    fresh = np.ones(len(ids), bool)
    fresh[order[1:]] = np.diff(ids[order]) != 0
    section.require(fresh, 0, "the atom ID appears twice")
    return order


def _read_atoms(
    section: Section,
    atom_style: str,
    box: Box,
    boundary: tuple[str, ...],
    counts: dict[str, int],
    labels: dict[str, dict[str, int]],
) -> Structure:
    names = ATOM_STYLES[atom_style]
    written_for = (section.comment.split() or [""])[0].removesuffix("/kk")
    if ATOM_STYLES.get(written_for, names) != names:
        raise section.source.error(
            f"the atoms are written for another atom_style than the deck's {atom_style}",
            written_for,
            f"use atom_style {written_for}",
        )
    kinds = "i" + "".join(_COLUMN_KINDS[name] for name in names) + "fffiii"
    ids, *table = section.table(kinds, labels["atom"], optional=3)
    columns = dict(zip(names, table, strict=False))
    section.require(ids > 0, 0, "atom IDs start from 1")
    order = _require_unique(section, ids)
    types = columns["type"]
    section.require(
        (types >= 1) & (types <= counts["atom"]),
        1 + names.index("type"),
        f"atom types run from 1 to {counts['atom']}",
    )
    positions = np.stack(table[-6:-3], axis=1)
    fractions = box.fractions(positions - box.origin)
    for axis, side in enumerate(boundary):
        column = 1 + len(names) + axis
        section.require(abs(positions[:, axis]) < _FARTHEST, column, "the atom is too far away")
        section.require(abs(table[axis - 3]) < 1 << 20, column + 3, "the image flag is too large")
        inside = (fractions[:, axis] >= -1e-9) | (side[0] != "f")
        inside &= (fractions[:, axis] <= 1 + 1e-9) | (side[-1] != "f")
        section.require(inside, column, "the atom lies outside a fixed boundary")
    positions += (np.stack(table[-3:], axis=1) * box.periodic) @ box.vectors
    return Structure(
        source=section.source,
        box=box,
        boundary=Boundary(boundary, box),
        type_counts=counts,
        masses=np.full(counts["atom"] + 1, np.nan),
        ids=ids[order],
        types=types[order],
        molecules=columns.get("molecule", np.zeros(len(ids), np.int64))[order],
        charges=columns.get("charge", np.zeros(len(ids)))[order],
        positions=positions[order],
        velocities=np.zeros((len(ids), 3)),
        connections={},
        labels=labels,
    )
