"""How the Lennard-Jones, Buckingham and Coulomb pair styles parse and mix."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints
from ..deck import Deck, PairCoeffs
from ..language.command import Words
from ..model.pairs import latest_entries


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


def parse(words: Words, deck: Deck, coeffs: PairCoeffs) -> Line:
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


def mixed_table(coeffs: PairCoeffs, types: Ints, type_count: int) -> Floats:
    """The four well parameters and the two cutoffs, each as a matrix over `types`."""
    cutoffs = coeffs.settings
    rows = [
        (*line.well, line.lj_cutoff, line.coulomb_cutoff)
        if line.under is cutoffs
        else (*line.well, cutoffs.lj, cutoffs.coulomb)
        for line in (entry.values for entry in coeffs.entries)
    ]
    entries = latest_entries(coeffs, type_count)[np.ix_(types - 1, types - 1)]
    table = np.array([*rows, (0.0,) * 6]).T[:, entries]
    own = table.diagonal(axis1=1, axis2=2)
    mixed = np.array([_mix_distance(coeffs.mix, values) for values in own])
    for epsilon, sigma in ((0, 1), (2, 3)):
        mixed[epsilon] = _mix_energy(coeffs.mix, own[epsilon], own[sigma])
    return np.where(entries >= 0, table, mixed)


def _mix_distance(rule: str, own: Floats) -> Floats:
    if rule == "geometric":
        mixed = np.sqrt(abs(np.outer(own, own)))
    elif rule == "arithmetic":
        mixed = np.add.outer(own, own) / 2
    else:
        mixed = (np.add.outer(own**6, own**6) / 2) ** (1 / 6)
    return np.where(np.equal.outer(own, own), own, mixed)


def _mix_energy(rule: str, epsilon: Floats, sigma: Floats) -> Floats:
    with np.errstate(invalid="ignore"):  # the caller refuses a NaN where it matters
        mixed = np.sqrt(np.outer(epsilon, epsilon))
    if rule == "sixthpower":
        total = np.add.outer(sigma**6, sigma**6)
        mixed *= 2 * np.outer(sigma, sigma) ** 3 / np.where(total > 0, total, 1)
    return mixed
