"""Reads Tinker's ``.xyz`` files, and the first frame of an ``.arc`` file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError, Source
from ..core.text import is_number, parse_float, parse_int, read_text
from ..models.polarizable.refusals import Refusals

_MAX_COORDINATE = 1e9  # Å
_MAX_BONDS_PER_ATOM = 16
_MAX_FAULTY_LINES = 10  # more mean another format, or one fault throughout
_SHORT_LINE = "expected: number, name, x, y, z, type, bonded atoms"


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


class _Atom(NamedTuple):
    tag: int
    name: str
    position: list[float]
    type: int
    partners: list[int]
    source: Source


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


def read_coordinates(path: Path, refusals: Refusals | None = None) -> Coordinates:
    """The first frame of a file. Of several faults, `refusals` gets all but the one raised."""
    refusals = refusals or Refusals()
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
    atoms: list[_Atom] = []
    faults: list[InputError] = []
    faulty_atoms = 0
    for index, (number, words) in enumerate(lines):
        source = Source(name, number)
        is_cell = index == 0 and len(words) in (3, 6) and is_number(words[1])
        try:
            if is_cell:
                cell, cell_line = [parse_float(word, source) for word in words] + [0.0] * 3, number
            else:
                atoms.append(_read_atom(words, source))
        except InputError as error:
            if error.cause == _SHORT_LINE and any(f.cause == _SHORT_LINE for f in faults):
                break  # a plain XYZ file, say
            faults.append(error)
            faulty_atoms += not is_cell
        if len(atoms) + faulty_atoms == count or len(faults) == _MAX_FAULTY_LINES:
            break
    _refuse_all(faults, refusals)
    if len(atoms) < count:
        raise header.error(f"the file ends after {len(atoms)} atoms", str(count))
    number, words = next(lines, (0, []))
    if len(words) >= 6 and all(map(is_number, words[2:6])) and words[0] != str(count):
        raise Source(name, number).error(
            f"there are more atoms than the {count} of line {header.line}"
        )
    return Coordinates(
        name,
        [atom.name for atom in atoms],
        np.array([atom.position for atom in atoms]),
        [atom.type for atom in atoms],
        _neighbors(atoms, refusals),
        [atom.source.line or 0 for atom in atoms],
        cell[:6] if cell and cell[0] else None,  # with a length of zero, the key file's box counts
        cell_line,
    )


def _refuse_all(faults: list[InputError], refusals: Refusals) -> None:
    for fault in faults[:-1]:
        refusals.refuse(fault)
    if faults:
        raise faults[-1]


def _read_atom(words: list[str], source: Source) -> _Atom:
    if len(words) < 6:
        raise source.error(_SHORT_LINE, words[-1])
    tag = parse_int(words[0], source, "an atom's number")
    position = [parse_float(word, source, "a coordinate") for word in words[2:5]]
    if max(map(abs, position)) > _MAX_COORDINATE:
        raise source.error(f"a coordinate is beyond {_MAX_COORDINATE:g} Å")
    if len(words) > 6 + _MAX_BONDS_PER_ATOM:
        raise source.error(f"an atom has at most {_MAX_BONDS_PER_ATOM} bonds")
    atom_type = parse_int(words[5], source, "an atom type")
    partners = [parse_int(word, source, "a bonded atom's number") for word in words[6:]]
    return _Atom(tag, words[1], position, atom_type, [p for p in partners if p], source)


def _neighbors(atoms: list[_Atom], refusals: Refusals) -> list[list[int]]:
    index_of: dict[int, int] = {}
    for index, atom in enumerate(atoms):
        if index_of.setdefault(atom.tag, index) != index:
            raise atom.source.error("two atoms have this number", str(atom.tag))
    faults = []
    blamed: set[int] = set()  # one wrong number spoils a bond as seen from both of its ends
    for atom in atoms:
        for tag in atom.partners:
            if tag not in index_of:
                cause = "no atom has this number"
            elif tag == atom.tag or atom.partners.count(tag) > 1:
                cause = "the atom is bonded to itself, or twice"
            elif atom.tag not in atoms[index_of[tag]].partners:
                cause = f"that atom lists no bond to atom {atom.tag}"
            else:
                continue
            if blamed.isdisjoint((atom.tag, tag)):
                faults.append(atom.source.error(cause, str(tag)))
            blamed |= {atom.tag, tag}
    _refuse_all(faults[:_MAX_FAULTY_LINES], refusals)
    return [sorted(index_of[tag] for tag in atom.partners) for atom in atoms]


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
