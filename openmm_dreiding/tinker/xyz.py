"""Reads Tinker's ``.xyz`` files, and the first frame of an ``.arc`` file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.arrays import Floats
from ..core.errors import Source
from ..core.text import is_number, parse_float, parse_int, read_text

_MAX_COORDINATE = 1e9  # Å
_MAX_BONDS_PER_ATOM = 16


@dataclass(frozen=True, eq=False)
class Coordinates:
    """One frame, in the file's order of atoms."""

    path: str
    names: list[str]
    positions: Floats  # Å
    types: list[int]
    neighbors: list[list[int]]  # indices from 0, sorted
    lines: list[int]
    cell: list[float] | None  # a, b, c, alpha, beta, gamma
    cell_line: int | None

    def source(self, atom: int) -> Source:
        """The line of an atom."""
        return Source(self.path, self.lines[atom])


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """Numbered, non-blank lines, without splitting the rest of a long trajectory."""
    start = number = 0
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        number += 1
        if words := text[start:end].split():
            yield number, words
        start = end + 1


def read_coordinates(path: Path) -> Coordinates:
    """The first frame of a file."""
    name = str(path)
    lines = _lines(read_text(path))
    number, words = next(lines, (0, []))
    if not words:
        raise Source(name).error("the file is empty")
    header = Source(name, number)
    count = parse_int(words[0], header, "the number of atoms")
    if count <= 0:
        raise header.error("expected the number of atoms", words[0])
    cell, cell_line = None, None
    index_of: dict[int, int] = {}
    names: list[str] = []
    positions, types, partners, numbers = [], [], [], []
    for number, words in lines:
        source = Source(name, number)
        if not names and cell is None and len(words) in (3, 6) and is_number(words[1]):
            cell, cell_line = [parse_float(word, source) for word in words] + [0.0] * 3, number
            continue
        if len(words) < 6:
            raise source.error("expected: number, name, x, y, z, type, bonded atoms", words[-1])
        tag = parse_int(words[0], source, "an atom's number")
        if index_of.setdefault(tag, len(names)) != len(names):
            raise source.error("two atoms have this number", words[0])
        position = [parse_float(word, source, "a coordinate") for word in words[2:5]]
        if max(map(abs, position)) > _MAX_COORDINATE:
            raise source.error(f"a coordinate is beyond {_MAX_COORDINATE:g} Å")
        if len(words) > 6 + _MAX_BONDS_PER_ATOM:
            raise source.error(f"an atom has at most {_MAX_BONDS_PER_ATOM} bonds")
        names.append(words[1])
        positions.append(position)
        types.append(parse_int(words[5], source, "an atom type"))
        partners.append([parse_int(word, source, "a bonded atom's number") for word in words[6:]])
        numbers.append(number)
        if len(names) == count:
            break
    else:
        raise header.error(f"the file ends after {len(names)} atoms", str(count))
    number, words = next(lines, (0, []))
    if len(words) >= 6 and all(map(is_number, words[2:6])) and words[0] != str(count):
        raise Source(name, number).error(
            f"there are more atoms than the {count} of line {header.line}"
        )
    neighbors = _neighbors(partners, index_of, [Source(name, number) for number in numbers])
    return Coordinates(
        name, names, np.array(positions), types, neighbors, numbers, cell and cell[:6], cell_line
    )


def _neighbors(
    partners: list[list[int]], index_of: dict[int, int], sources: list[Source]
) -> list[list[int]]:
    tags = list(index_of)
    for atom, bonded in enumerate(partners):
        for tag in filter(None, bonded):
            if tag not in index_of:
                raise sources[atom].error("no atom has this number", str(tag))
            if tag == tags[atom] or bonded.count(tag) > 1:
                raise sources[atom].error("the atom is bonded to itself, or twice", str(tag))
            if tags[atom] not in partners[index_of[tag]]:
                raise sources[atom].error(f"that atom lists no bond to atom {tags[atom]}", str(tag))
    return [sorted(index_of[tag] for tag in bonded if tag) for bonded in partners]


def box_vectors(cell: list[float], flags: set[str], source: Source) -> Floats:
    """The box's vectors as rows, in Å, with a along x and b in the xy plane."""
    if min(cell) < 0 or max(cell) > _MAX_COORDINATE or max(cell[3:]) >= 180:
        raise source.error("the box needs positive lengths, and angles under 180 degrees")
    a, b, c = cell[:3]
    if "octahedron" in flags:  # a body-centred cubic lattice
        return a * np.array([[1, 0, 0], [0, 1, 0], [0.5, 0.5, 0.5]])
    if "dodecahedron" in flags:  # a face-centred cubic lattice
        return a * np.array([[1, 0, 0], [0, 1, 0], [0.5, 0.5, math.sqrt(0.5)]])
    alpha, beta, gamma = (0.0 if x in (0, 90) else math.cos(math.radians(x)) for x in cell[3:])
    sine = math.sqrt(1 - gamma**2)
    tilt = (alpha - beta * gamma) / sine if sine else math.inf
    if 1 - beta**2 - tilt**2 < 1e-6:
        raise source.error("no box has these three angles")
    height = math.sqrt(1 - beta**2 - tilt**2)
    return np.array([[a, 0, 0], [b * gamma, b * sine, 0], [c * beta, c * tilt, c * height]])
