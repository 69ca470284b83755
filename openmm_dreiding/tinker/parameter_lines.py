"""Reads the parameter lines of ``.prm`` and ``.key`` files into tables."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass

from ..core.text import is_integer, parse_float, parse_int
from ..models.polarizable.grids import TorsionGrid, grid_from_points
from ..models.polarizable.parameters import (
    MAX_FOLD,
    AtomType,
    Entry,
    Key,
    Multipole,
    Parameters,
    Polarizability,
    Values,
    canonical,
    reversed_values,
)
from .records import Record


@dataclass(frozen=True)
class _Layout:
    """How the lines of a keyword are read."""

    indices: int
    least: int
    most: int
    per_atom: bool = False  # whether negative indices in a key file may name atoms
    last_wins: bool = False  # which of two lines in a .prm file counts


_BOND = _Layout(2, 2, 2, per_atom=True)
_ANGLE = _Layout(3, 2, 4, per_atom=True)
_TORSION = _Layout(4, 0, 3 * MAX_FOLD, per_atom=True)
_LAYOUTS = {
    "vdw": _Layout(1, 2, 3, last_wins=True),
    "vdwpair": _Layout(2, 2, 2, last_wins=True),
    "repulsion": _Layout(1, 3, 3, per_atom=True, last_wins=True),
    **dict.fromkeys(
        ("dispersion", "chgpen", "chgtrn"), _Layout(1, 2, 2, per_atom=True, last_wins=True)
    ),
    "bond": _BOND,
    **dict.fromkeys(("bond3", "bond4", "bond5"), _Layout(2, 2, 2)),
    **dict.fromkeys(("angle", "anglep"), _ANGLE),
    **dict.fromkeys(("angle3", "angle4", "angle5"), _Layout(3, 2, 4)),
    "anglef": _Layout(3, 3, 3),
    "strbnd": _Layout(3, 2, 2, per_atom=True),
    "ureybrad": _Layout(3, 2, 2, per_atom=True),
    "opbend": _Layout(4, 1, 1, per_atom=True),
    "torsion": _TORSION,
    **dict.fromkeys(("torsion4", "torsion5"), _Layout(4, 0, 3 * MAX_FOLD)),
    "pitors": _Layout(2, 1, 1),
    "strtors": _Layout(4, 1, 9),
    "angtors": _Layout(4, 1, 6),
    "bndcflux": _Layout(2, 1, 1, last_wins=True),
    "angcflux": _Layout(3, 4, 4, last_wins=True),
}
_ALIASES = {"vdwpr": "vdwpair"}
PARAMETER_KEYWORDS = frozenset([*_LAYOUTS, *_ALIASES, "atom", "multipole", "polarize", "tortors"])
_ATOM = re.compile(r'([^"]*)"([^"]*)"(.*)')


class ParameterReader:
    """Fills the tables, one record at a time."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self._overriding_multipoles: dict[int, int] = defaultdict(int)

    def add(self, record: Record, overrides: bool = False) -> None:
        """Stores a record. Those of a key file override those of a ``.prm`` file."""
        if record.keyword == "atom":
            self._add_atom(record)
        elif record.keyword == "multipole":
            self._add_multipole(record, overrides)
        elif record.keyword == "polarize":
            self._add_polarizability(record)
        elif record.keyword == "tortors":
            key, grid = _read_grid(record)
            if overrides or key not in self._parameters.grids:
                self._parameters.grids[key] = grid
        else:
            self._add_entry(record, overrides)

    def _add_entry(self, record: Record, overrides: bool) -> None:
        keyword = _ALIASES.get(record.keyword, record.keyword)
        layout = _LAYOUTS[keyword]
        key = record.integers(layout.indices)
        values = tuple(record.numbers(layout.least, layout.most, skip=layout.indices))
        if min(key) < 0:
            if not (overrides and layout.per_atom):
                raise _not_per_atom(record)
            key = tuple(-abs(index) for index in key)
        if keyword.startswith("torsion"):
            values = _fourier_series(record, values)
        stored = canonical(keyword, key)
        if stored != key:
            values = reversed_values(keyword, values)
        table = self._parameters.tables[keyword]
        entries = table.setdefault(stored, [])
        entry = Entry(values, record.source, entries[0].rank if entries else len(table))
        if overrides or layout.last_wins:
            entries[:1] = [entry]
        else:
            entries.append(entry)

    def _add_atom(self, record: Record) -> None:
        parts = _ATOM.fullmatch(record.text)
        head = parts[1].split() if parts else []
        if parts is None or len(head) not in (2, 3):
            raise record.error('expected: type class symbol "description" element mass valence')
        number = _type_number(record)
        atom_class = parse_int(head[1], record.source) if len(head) == 3 else 0
        tail = re.split("[!#]", parts[3])[0].split()
        if len(tail) < 3:
            raise record.error("expected an atomic number, a mass and a valence after the quotes")
        element, mass = parse_int(tail[0], record.source), parse_float(tail[1], record.source)
        parse_int(tail[2], record.source)
        if min(atom_class, mass) < 0:
            raise record.error("the class and the mass cannot be negative")
        self._parameters.atoms[number] = AtomType(
            atom_class or number, head[-1], parts[2], element, mass
        )

    def _add_multipole(self, record: Record, overrides: bool) -> None:
        count = len(record.numeric_words())
        if not 2 <= count <= 5:
            raise record.error("expected a type, up to three frame types, and a charge")
        number, z, x, y = (*record.integers(count - 1), 0, 0, 0)[:4]
        if number < 0 and not overrides:
            raise _not_per_atom(record)
        if (
            count > 2
            and is_integer(record.words[count - 1])
            and abs(int(record.words[count - 1])) > 9
        ):
            raise record.error("the line ends before the charge")
        if len(record.rows) < 4:
            raise record.error("expected a line for the dipole and three for the quadrupole")
        moments = [
            v for row, n in zip(record.rows, (3, 1, 2, 3), strict=False) for v in row.numbers(n)
        ]
        charge = record.numbers(1, skip=count - 1)[0]
        multipole = Multipole(
            (z, x, y), charge, tuple(moments[:3]), tuple(moments[3:]), record.source
        )
        candidates = self._parameters.multipoles.setdefault(number, [])
        if number < 0:
            candidates[:] = [multipole]
        elif overrides:  # tried before the .prm file's, in the key file's order
            candidates.insert(self._overriding_multipoles[number], multipole)
            self._overriding_multipoles[number] += 1
        else:
            candidates.append(multipole)

    def _add_polarizability(self, record: Record) -> None:
        number = _type_number(record)
        words = record.numeric_words()[1:]
        if not words:
            raise record.error("expected a type and a polarizability")
        # Only their notation tells the damping widths from the types of the group.
        widths = 0
        while widths < min(2, len(words) - 1) and not _names_type(words[widths + 1]):
            widths += 1
        values = [parse_float(word, record.source) for word in words[: widths + 1]] + [0.0, 0.0]
        if min(values) < 0:
            raise record.error("a polarizability or its damping cannot be negative")
        group = frozenset(parse_int(word, record.source) for word in words[widths + 1 :])
        self._parameters.polarizabilities[number] = Polarizability(
            values[0], values[1], values[2], group, record.source
        )


def _names_type(word: str) -> bool:
    return is_integer(word) and int(word) != 0


def _not_per_atom(record: Record) -> ValueError:
    return record.error("negative numbers, which name single atoms, are not supported here")


def _type_number(record: Record) -> int:
    (number,) = record.integers(1)
    if number < 0:
        raise _not_per_atom(record)
    return number


def _fourier_series(record: Record, triples: Values) -> Values:
    """Amplitude and phase for each fold from 1 to 6, from (amplitude, phase, fold) triples."""
    if (len(record.numeric_words()) - 4) % 3:
        raise record.error("expected an amplitude, a phase and a fold for each term")
    series = [0.0] * (2 * MAX_FOLD)
    for amplitude, phase, fold in zip(triples[::3], triples[1::3], triples[2::3], strict=True):
        if fold in range(1, MAX_FOLD + 1):
            series[2 * int(fold) - 2 : 2 * int(fold)] = amplitude, phase
        elif amplitude:
            raise record.source.error(f"the fold must be 1 to {MAX_FOLD}", f"{fold:g}")
    return tuple(series)


def _read_grid(record: Record) -> tuple[Key, TorsionGrid]:
    *classes, columns, rows = record.integers(7)
    numbers = [parse_float(w, row.source) for row in record.rows for w in row.numeric_words()]
    return tuple(classes), grid_from_points(numbers, columns, rows, record.source)
