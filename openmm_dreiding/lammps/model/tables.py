"""The tables of styles. A style is one entry: how it parses, and what it adds to the System."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.errors import Source, suggest
from ..data.structure import BONDED_KINDS
from ..language.command import Command, Words
from .scope import Scope

_ACCELERATOR_SUFFIXES = ("/omp", "/opt", "/gpu", "/intel", "/kk", "/kk/device", "/kk/host")
_SETTINGS_WORDS = ("nocoeff", "full")  # in a hybrid's line, any other word starts a sub-style
_Style = TypeVar("_Style")


@dataclass
class BondedCoeffs:
    """One bonded style in use. ``values[keyword][type]`` is what its parser returned.

    The keyword is "" for the plain coefficients.
    """

    name: str
    style: BondedStyle
    values: dict[str, dict[int, Any]]
    words: dict[tuple[str, int], tuple[str, ...]] = field(default_factory=dict)  # as typed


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


@dataclass(frozen=True)
class Terms:
    """The terms that one bonded style computes. There is at least one."""

    kind: str
    types: Ints
    atoms: Ints
    coeffs: BondedCoeffs

    def columns(self, keyword: str = "") -> Floats:
        """Coefficients that are tuples of numbers, as one row each with a value per term."""
        used, which = np.unique(self.types, return_inverse=True)
        values = self.coeffs.values[keyword]
        return np.array([values[t] for t in used.tolist()], dtype=float)[which].T


@dataclass(frozen=True)
class BondedStyle:
    """A bond, angle, dihedral or improper style.

    `parse` takes the words after the type. `extras` maps a keyword that may come first (``ub``) to
    its data-file section (``UreyBradley Coeffs``) and parser. Every type needs every extra, unless
    its keyword is in `optional`. `equilibrium` gives the length, or the angle in degrees, that
    SHAKE holds.
    """

    parse: Callable[[Words], Any]
    build: Callable[[Any, Terms], None]  # takes a Builder
    equilibrium: Callable[[Any], float] | None = None
    extras: Mapping[str, tuple[str, Callable[[Words], Any]]] = field(default_factory=dict)
    optional: tuple[str, ...] = ()
    settings: Callable[[Words], None] = Words.end


@dataclass(frozen=True)
class PairTerms:
    """A pair style, and a symmetric matrix of the type pairs (from 0) that it acts on."""

    coeffs: PairCoeffs
    active: Mask


@dataclass(frozen=True)
class PairStyle:
    """A pair style.

    `settings` takes the words after the style's name, and `parse` those after the two types.
    Styles that share a `build` are handed to it together, so that they can share a Force.
    """

    settings: Callable[[Words], Any]
    parse: Callable[[Words, Scope, PairCoeffs], Any]
    build: Callable[[Any, list[PairTerms]], None]  # takes a Builder
    mix: str | None = None  # the default mixing rule, if unset pairs are mixed
    needs_every_pair: bool = True
    uses_kspace: bool = False
    repulsive: bool = True  # whether it keeps atoms apart
    reach: Callable[[PairCoeffs], float] = lambda coeffs: 0.0  # its longest cutoff
    other_forces: Callable[[PairCoeffs], bool] = lambda coeffs: False  # LAMMPS's are no gradient
    # The words of a data file's rows for the given pairs of types, mixed where they are unset,
    # with or without cutoffs; and whether reading them back gives every pair the same cutoffs.
    written: Callable[[PairCoeffs, int, Ints, bool], tuple[list[list[str]], bool]] | None = None


BONDED_STYLES: dict[str, dict[str, BondedStyle]] = {kind: {} for kind in BONDED_KINDS}
PAIR_STYLES: dict[str, PairStyle] = {}


def plain_name(style: str) -> str:
    """A style's name without its accelerator suffix."""
    suffix = next((s for s in _ACCELERATOR_SUFFIXES if style.endswith(s)), "")
    return style.removesuffix(suffix)


def split_styles(
    command: Command, table: Mapping[str, _Style], hybrid: bool
) -> Iterator[tuple[str, _Style, Words]]:
    """The name, the entry and the settings of each style in a *_style command."""
    args = command.args
    starts = [0]
    if hybrid:
        command.words(1).word("a sub-style")
        later = range(2, len(args))
        starts = [
            1,
            *(i for i in later if args[i][:1].isalpha() and args[i] not in _SETTINGS_WORDS),
        ]
    for start, end in zip(starts, [*starts[1:], len(args)], strict=True):
        name = plain_name(args[start])
        if name not in table:
            hint = suggest(name, table) or "supported: " + ", ".join(sorted(table))
            raise command.error(f"unsupported {command.name.replace('_', ' ')}", args[start], hint)
        yield name, table[name], Words(args[start + 1 : end], command.source, name)
