"""Everything that a deck has set so far, in its own units."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import Mask
from ..core.errors import InputError, Source, suggest
from .data.structure import Structure
from .data.units import UNITS, LammpsUnits
from .language.command import Command, Words

if TYPE_CHECKING:
    from .model.tables import BondedStyle, PairStyle
    from .regions import Region


class Consequence(InputError):
    """A failure that only follows from one already reported."""


@dataclass
class BondedCoeffs:
    """One bonded style in use. ``values[keyword][type]`` is what its parser returned.

    The keyword is "" for the plain coefficients.
    """

    name: str
    style: BondedStyle
    values: dict[str, dict[int, Any]]
    words: dict[tuple[str, int], tuple[str, ...]] = field(default_factory=dict)  # as typed


@dataclass
class BondedSetup:
    """A bond_style, angle_style, dihedral_style or improper_style, hybrid or not."""

    command: Command
    hybrid: bool
    parts: list[BondedCoeffs]
    owners: dict[int, BondedCoeffs | None] = field(default_factory=dict)  # None: "none"

    def equilibrium(self, term_type: int) -> float | None:
        """The rest length, or the rest angle in degrees, if the type's style has one."""
        part = self.owners.get(term_type)
        if part is None or part.style.equilibrium is None:
            return None
        return part.style.equilibrium(part.values[""][term_type])


@dataclass(frozen=True)
class PairEntry:
    """A pair_coeff line. It covers the types i in `first` and j in `second` with j >= i."""

    first: range
    second: range
    values: Any
    source: Source
    words: tuple[str, ...] = ()  # the values as typed


@dataclass(eq=False)
class PairCoeffs:
    """One pair style in use, with its pair_modify settings."""

    name: str
    style: PairStyle
    settings: Any
    source: Source
    mix: str
    entries: list[PairEntry] = field(default_factory=list)
    shift: bool = False
    tail: bool = False
    compute: bool = True
    special_lj: tuple[float, ...] | None = None
    special_coul: tuple[float, ...] | None = None


@dataclass
class PairSetup:
    """A pair_style, hybrid or not."""

    command: Command
    mode: str  # "single", "hybrid" or "hybrid/overlay"
    parts: list[PairCoeffs]
    lines: list[tuple[PairCoeffs | None, PairEntry]] = field(default_factory=list)  # None: "none"
    tail: bool = False  # the last pair_modify tail of any sub-style, without which none has a tail
    predates_units: bool = False  # a later units command resets charmmfsw's Coulomb constant


@dataclass
class SpecialBonds:
    """The weights of 1-2, 1-3 and 1-4 pairs."""

    lj: tuple[float, ...] = (0.0, 0.0, 0.0)
    coul: tuple[float, ...] = (0.0, 0.0, 0.0)
    angle: bool = False
    dihedral: bool = False
    one_five: bool = False
    source: Source | None = None


@dataclass
class Kspace:
    """A kspace_style and its kspace_modify settings."""

    command: Command
    accuracy: float
    force: float | None = None  # an absolute accuracy, which overrides the relative one
    gewald: float | None = None
    compute: bool = True


@dataclass(frozen=True)
class Exclusion:
    """A neigh_modify exclude rule. `operands` are ranges of types, or names of groups."""

    kind: str
    operands: tuple[Any, ...]
    source: Source


@dataclass
class Definition:
    """A fix, compute or dump. ``command.words(3)`` reads the arguments of its style."""

    id: str
    group: str
    style: str
    command: Command
    modifiers: list[Command] = field(default_factory=list)  # its fix_modify or the like
    data: Any = None  # what a fix's table entry parsed
    energy: bool = True  # fix_modify energy
    sections: list[tuple[str, str, str]] = field(default_factory=list)  # header line, title, text


@dataclass
class Deck:
    """The state that a deck's commands build up."""

    path: Path
    units: LammpsUnits = UNITS["real"]
    atom_style: str = "atomic"
    boundary: tuple[str, ...] = ("p", "p", "p")
    structure: Structure | None = None
    bonded: dict[str, BondedSetup] = field(default_factory=dict)  # no entry for style none
    pair: PairSetup | None = None
    kspace: Kspace | None = None
    special: SpecialBonds = field(default_factory=SpecialBonds)
    dielectric: float = 1.0
    exclusions: list[Exclusion] = field(default_factory=list)
    timestep: float = 1.0
    step: int = 0
    regions: dict[str, Region] = field(default_factory=dict)
    fixes: dict[str, Definition] = field(default_factory=dict)
    computes: dict[str, Definition] = field(default_factory=dict)
    dumps: dict[str, Definition] = field(default_factory=dict)
    latest: dict[str, Command] = field(default_factory=dict)  # the last command of each name
    warnings: list[InputError] = field(default_factory=list)
    failed: set[str] = field(default_factory=set)  # commands whose last use was refused
    revision: int = 0  # grows whenever a System built earlier may be out of date

    def resolve(self, name: str) -> Path:
        """The path of a file that the deck names."""
        return resolve(self.path.parent, name)

    def warn(self, source: Source, cause: str, word: str | None, hint: str | None = None) -> None:
        """Notes something suspect or approximated, once."""
        warning = source.error(cause, word, hint)
        if all(other.args != warning.args for other in self.warnings):
            self.warnings.append(warning)

    def missing(self, needed: str, source: Source, word: str | None) -> InputError:
        """The error for something that needs an earlier command."""
        kind = Consequence if needed in self.failed else InputError
        return kind(f"a {needed} command must come first", source, word)

    def atoms(self, asker: Command | Words | None = None) -> Structure:
        """The structure; without one, an error that blames `asker`."""
        if self.structure is not None:
            return self.structure
        if asker is None:
            kind = Consequence if "read_data" in self.failed else InputError
            raise kind("the deck reads no atoms", Source(str(self.path)), hint="use read_data")
        word = asker.name if isinstance(asker, Command) else asker.owner
        raise self.missing("read_data", asker.source, word)

    def group(self, name: str, source: Source) -> Mask:
        """Which atoms are in a group."""
        structure = self.atoms(Words((), source, name))
        if name == "all":
            return np.ones(len(structure), bool)
        if name not in structure.groups:
            kind = Consequence if "group" in self.failed else InputError
            raise kind("no such group", source, name, suggest(name, structure.groups))
        return structure.groups[name]

    def types(self, kind: str, words: Words) -> range:
        """Takes a type, a label or a range of types from `words`."""
        structure = self.atoms(words)
        return words.types(kind, structure.type_counts[kind], structure.labels[kind])


def resolve(folder: Path, name: str) -> Path:
    """A file name taken from `folder`, with backslashes read as Windows reads them."""
    return folder / name.replace("\\", "/")
