"""The parameter tables of a force field, in the files' own units."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from ...core.errors import Source
from .grids import TorsionGrid

Key = tuple[int, ...]
Values = tuple[float, ...]
MAX_FOLD = 6  # Tinker's torsions stop at cos 6φ


@dataclass(frozen=True)
class AtomType:
    """An ``atom`` line."""

    atom_class: int
    symbol: str
    description: str
    atomic_number: int
    mass: float


@dataclass(frozen=True)
class Multipole:
    """A ``multipole`` record, in e and Bohr."""

    axes: tuple[int, int, int]  # z, x and y as typed: the signs encode the kind of frame
    charge: float
    dipole: Values
    quadrupole: Values  # xx, yx, yy, zx, zy, zz
    source: Source


@dataclass(frozen=True)
class Polarizability:
    """A ``polarize`` line."""

    volume: float
    thole: float
    direct_thole: float  # AMOEBA+ only
    group_types: frozenset[int]
    source: Source


@dataclass(frozen=True)
class Entry:
    """One line's values, ordered to match its key."""

    values: Values
    source: Source
    rank: int  # position in its table, which breaks ties between wildcards


_REVERSALS: dict[str, Callable[[Values], Values]] = {
    "strbnd": lambda v: v[::-1],
    "strtors": lambda v: v[6:] + v[3:6] + v[:3],
    "angtors": lambda v: v[3:] + v[:3],
    "bndcflux": lambda v: (-v[0],),
    "angcflux": lambda v: (v[1], v[0], v[3], v[2]),
}


def reversed_values(keyword: str, values: Values) -> Values:
    """The values of a term for its atoms in reverse order."""
    return _REVERSALS[keyword](values) if keyword in _REVERSALS else values


def canonical(keyword: str, key: Key) -> Key:
    """The one order in which a table stores a chain of classes and its reverse."""
    if keyword == "opbend":
        return (*key[:2], *sorted(key[2:]))
    if len(key) == 4:
        return key if (key[1], key[0]) <= (key[2], key[3]) else key[::-1]
    return min(key, key[::-1])


@dataclass
class Parameters:
    """Tables by keyword. A key of negative numbers names atoms, counted from 1, not classes."""

    atoms: dict[int, AtomType] = field(default_factory=dict)
    multipoles: dict[int, list[Multipole]] = field(default_factory=dict)
    polarizabilities: dict[int, Polarizability] = field(default_factory=dict)
    grids: dict[Key, TorsionGrid] = field(default_factory=dict)
    tables: dict[str, dict[Key, list[Entry]]] = field(default_factory=lambda: defaultdict(dict))

    def entries(self, keyword: str, key: Key) -> list[Entry]:
        """The lines for these classes, best first, with values in the order of `key`."""
        stored = canonical(keyword, key)
        found = self.tables[keyword].get(stored, [])
        if stored == key or keyword not in _REVERSALS:
            return found
        return [Entry(reversed_values(keyword, e.values), e.source, e.rank) for e in found]

    def values(self, keyword: str, key: Key) -> Values | None:
        """The values for these classes, if there are any."""
        found = self.entries(keyword, key)
        return found[0].values if found else None
