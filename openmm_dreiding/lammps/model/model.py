"""The force field that a deck has set so far, in its own units."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ...core.errors import Source
from ..data.units import UNITS, LammpsUnits
from ..language.command import Command
from .tables import BondedCoeffs, PairCoeffs, PairEntry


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
    order: int = 5  # this and the mesh only enter the splitting that LAMMPS would choose
    mesh: tuple[int, ...] = (0, 0, 0)


@dataclass(frozen=True)
class Exclusion:
    """A neigh_modify exclude rule. `operands` are ranges of types, or names of groups."""

    kind: str
    operands: tuple[Any, ...]
    source: Source


@dataclass
class Model:
    """The styles, their coefficients, and the settings that the energy depends on."""

    units: LammpsUnits = UNITS["real"]
    has_units: bool = False  # LAMMPS's default is lj, which is never guessed to mean another
    atom_style: str = "atomic"
    boundary: tuple[str, ...] = ("p", "p", "p")
    bonded: dict[str, BondedSetup] = field(default_factory=dict)  # no entry for style none
    styled: set[str] = field(default_factory=set)  # the bonded kinds given a style, even none
    pair: PairSetup | None = None
    kspace: Kspace | None = None
    special: SpecialBonds = field(default_factory=SpecialBonds)
    dielectric: float = 1.0
    exclusions: list[Exclusion] = field(default_factory=list)
    read_at: Source | None = None  # the read_data command
    revision: int = 0  # grows whenever a System built earlier may be out of date
