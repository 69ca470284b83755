"""How the Lennard-Jones, Buckingham and Coulomb pair styles parse and mix."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ..language.command import Words
from ..model.pairs import latest_entries
from ..model.scope import Scope
from ..model.tables import PairCoeffs


@dataclass(frozen=True)
class Form:
    """What a style computes: names of LJCoulombForce's constants, or "" for nothing."""

    well: str = ""  # LennardJones or Buckingham
    switch: str = ""  # PotentialSwitch or ForceSwitch
    coulomb: str = ""


@dataclass(frozen=True, eq=False)
class Cutoffs:
    """A pair_style line."""

    form: Form
    lj: float
    coulomb: float
    lj_inner: float = 0.0
    coulomb_inner: float = 0.0


@dataclass(frozen=True)
class Line:
    """A pair_coeff line. Its cutoffs hold until the pair_style line `under` is replaced."""

    well: tuple[float, ...]  # epsilon, sigma, epsilon14, sigma14; or A, rho, C, 0
    lj_cutoff: float
    coulomb_cutoff: float
    under: Cutoffs


class Column(IntEnum):
    """The numbers of a Line. Buckingham's A, rho and C stand in the first three."""

    EPSILON = 0
    SIGMA = 1
    EPSILON_14 = 2
    SIGMA_14 = 3
    LJ_CUTOFF = 4
    COULOMB_CUTOFF = 5


def _band(words: Words) -> tuple[float, float]:
    inner, outer = words.positive("an inner cutoff"), words.positive("an outer cutoff")
    if outer <= inner:
        raise words.error(f"the outer cutoff must be above the inner cutoff, {inner:g}")
    return inner, outer


def settings(form: Form, words: Words) -> Cutoffs:
    """Reads the cutoffs of a pair_style line."""
    inner, outer = _band(words) if form.switch else (0.0, words.number("a cutoff", 0))
    if not (words and form.well and form.coulomb):
        return Cutoffs(form, outer, outer, inner, inner)
    if form.coulomb in ("CoulombSwitch", "ImplicitSwitch"):
        coulomb_inner, coulomb_outer = _band(words)
        return Cutoffs(form, outer, coulomb_outer, inner, coulomb_inner)
    return Cutoffs(form, outer, words.positive("a Coulomb cutoff"), inner)


def _epsilon_sigma(words: Words) -> tuple[float, float]:
    return words.number("a number for epsilon"), words.number("a number for sigma", 0)


def parse(words: Words, scope: Scope, coeffs: PairCoeffs) -> Line:
    """Reads a pair_coeff line."""
    cutoffs: Cutoffs = coeffs.settings
    form = cutoffs.form
    well: tuple[float, ...] = (0.0,) * 4
    if form.well == "LennardJones":
        well = _epsilon_sigma(words)
        well += _epsilon_sigma(words) if form.switch and words else well
    elif form.well == "Buckingham":
        well = (words.number("a number for A"), words.positive("rho"), words.number("C"), 0.0)
    lj, coulomb = cutoffs.lj, cutoffs.coulomb
    if words and not form.switch and (form.well or form.coulomb == "CoulombCutoff"):
        lj = words.number("a cutoff", 0)
        if form.coulomb == "CoulombCutoff":
            coulomb = words.number("a Coulomb cutoff", 0) if words and form.well else lj
    return Line(well, lj, coulomb, cutoffs)


def reach(coeffs: PairCoeffs) -> float:
    """The longest cutoff."""
    own = (max(entry.values.lj_cutoff, entry.values.coulomb_cutoff) for entry in coeffs.entries)
    return max(coeffs.settings.lj, coeffs.settings.coulomb, *own, 0.0)


def other_forces(coeffs: PairCoeffs) -> bool:
    """See `PairStyle`. It is so between the cutoffs."""
    form: Form = coeffs.settings.form
    return form.switch == "ForceSwitch" or form.coulomb == "CoulombSwitch"


class MixedTable:
    """A style's parameters for pairs of `types`, as its lines give them or as they mix.

    There can be millions of pairs, so values come a row at a time. A row holds the pairs of one of
    the types with those up to itself.
    """

    def __init__(self, coeffs: PairCoeffs, types: Ints, type_count: int) -> None:
        cutoffs = coeffs.settings
        lines = [
            (*line.well, line.lj_cutoff, line.coulomb_cutoff)
            if line.under is cutoffs
            else (*line.well, cutoffs.lj, cutoffs.coulomb)
            for line in (entry.values for entry in coeffs.entries)
        ]
        self._rule = coeffs.mix
        self._given = np.array([*lines, (0.0,) * len(Column)]).T.copy()  # entry -1 is all zeros
        self._entries = latest_entries(coeffs, type_count).take(types - 1, 0).take(types - 1, 1)
        self._own = self._given[:, self._entries.diagonal()]

    def row(self, column: Column, index: int) -> Floats:
        """One parameter. It is NaN for the pairs that are `unmixable`."""
        entries = self._entries[index, : index + 1]
        given = np.flatnonzero(entries >= 0)
        if len(given) == len(entries):
            return np.asarray(self._given[column].take(entries))
        own = self._own[:, : index + 1]
        if column in (Column.EPSILON, Column.EPSILON_14):
            values = _mix_energy(self._rule, own[column], own[column + 1])
        else:
            values = _mix_distance(self._rule, own[column])
        values[given] = self._given[column, entries[given]]
        return values

    def longest(self, cutoff: Column, active: Mask) -> float:
        """Among the active pairs. A mixed cutoff lies between two that are given."""
        given = self._given[cutoff]
        if len(np.unique(given[:-1])) == 1:
            return float(given[0]) if active.any() else 0.0
        rows = zip(self._entries, active, strict=True)
        return max(float(given.take(entries[chosen]).max(initial=0)) for entries, chosen in rows)

    def unmixable(self, column: Column) -> Mask | None:
        """The pairs whose two epsilons differ in sign, unless no epsilon is negative."""
        own = self._own[column]
        if not (own < 0).any():
            return None
        opposite = np.outer(own < 0, own > 0)
        return np.asarray((opposite | opposite.T) & (self._entries < 0))


def written(
    coeffs: PairCoeffs, type_count: int, pairs: Ints, with_cutoffs: bool
) -> tuple[list[list[str]], bool]:
    """See `PairStyle`. The columns are LAMMPS's, so that the same cutoffs are read back."""
    cutoffs: Cutoffs = coeffs.settings
    form = cutoffs.form
    table = MixedTable(coeffs, np.arange(1, type_count + 1), type_count)
    width = {"": 0, "Buckingham": 3, "LennardJones": 4 if form.switch else 2}[form.well]
    values = np.empty((len(pairs), len(Column)))
    for second in range(type_count):
        chosen = np.flatnonzero(pairs[:, 1] == second + 1)
        values[chosen] = np.transpose([table.row(c, second) for c in Column])[pairs[chosen, 0] - 1]
    columns = list(range(width))
    read_back: list[float | Floats] = [cutoffs.lj, cutoffs.coulomb]
    truncated = form.coulomb == "CoulombCutoff"
    if with_cutoffs and not form.switch and (form.well or truncated):
        both = truncated and form.well == "Buckingham"
        columns += [Column.LJ_CUTOFF, *[Column.COULOMB_CUTOFF] * both]
        read_back[0] = values[:, Column.LJ_CUTOFF]
        read_back[1] = values[:, columns[-1]] if truncated else cutoffs.coulomb
    whole = all((values[:, Column.LJ_CUTOFF + i] == read_back[i]).all() for i in range(2))
    return [list(map(repr, row)) for row in values[:, columns].tolist()], whole


def _mix_distance(rule: str, own: Floats) -> Floats:
    """The last of the values with each of them."""
    equal = own == own[-1]
    if equal.all():
        return own.copy()
    if rule == "geometric":
        mixed = np.sqrt(abs(own * own[-1]))
    elif rule == "arithmetic":
        mixed = (own + own[-1]) / 2
    else:
        sixth = (own * own * own) ** 2
        mixed = np.cbrt(np.sqrt((sixth + sixth[-1]) / 2))
    return np.where(equal, own, mixed)


def _mix_energy(rule: str, epsilon: Floats, sigma: Floats) -> Floats:
    """The last of the epsilons with each of them."""
    with np.errstate(invalid="ignore"):  # the caller refuses a NaN where it matters
        mixed = np.sqrt(epsilon * epsilon[-1])
    if rule == "sixthpower":
        cubes = sigma * sigma * sigma
        total = cubes**2 + cubes[-1] ** 2
        mixed *= 2 * cubes * cubes[-1] / np.where(total > 0, total, 1)
    return mixed
