"""Bond, angle, dihedral and improper styles."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from operator import itemgetter

import numpy as np
import openmm
from numpy.polynomial.chebyshev import cheb2poly
from numpy.typing import ArrayLike

from ...core import native
from ...core.arrays import Floats, Ints
from ..data.structure import BONDED_KINDS, ENERGY_NAMES
from ..language.command import Words
from ..model.builder import Builder
from ..model.tables import BONDED_STYLES, BondedStyle, Terms

_LEAST_SQUARED_SINE = 1e-3  # LAMMPS's floor in a harmonic improper, about 2 degrees
BONDS, ANGLES, DIHEDRALS, IMPROPERS = (BONDED_STYLES[kind] for kind in BONDED_KINDS)
LARGEST_MULTIPLICITY = 1000
_LARGEST = 1e100  # stays finite in any change of units
_BEND_POWERS = 7
_BATCH = 4096  # terms turned into Python numbers at a time, which then stay in the cache
# Row n holds cos(n x) in powers of cos(x).
_COSINE_POWERS = np.array(
    [np.pad(cheb2poly([0] * n + [1]), (0, _BEND_POWERS - 1 - n)) for n in range(_BEND_POWERS)]
)


def numbers(*names: str) -> Callable[[Words], tuple[float, ...]]:
    """A parser of one number for each name."""
    return lambda words: tuple(
        words.between(f"a number for {name}", -_LARGEST, _LARGEST) for name in names
    )


def multiplicity(words: Words, low: int = 0) -> int:
    """Takes the n of cos(n x)."""
    return words.integer("an integer for n", low, LARGEST_MULTIPLICITY)


def _sign(words: Words, name: str) -> int:
    sign = words.integer(f"1 or -1 for {name}")
    if abs(sign) != 1:
        raise words.error(f"{name} must be 1 or -1")
    return sign


def _fill(add: Callable[..., int], atoms: Ints, *columns: np.ndarray) -> None:
    for start in range(0, len(atoms), _BATCH):
        batch = (column[start : start + _BATCH].tolist() for column in (*atoms.T, *columns))
        for row in zip(*batch, strict=True):
            add(*row)


def _add_custom(builder: Builder, terms: Terms, formula: str, **parameters: Floats) -> None:
    """Adds angles or torsions of any form. The parameters are in OpenMM's units."""
    noun = "Angle" if terms.kind == "angle" else "Torsion"
    force = getattr(openmm, f"Custom{noun}Force")(formula)
    for name in parameters:
        getattr(force, f"addPer{noun}Parameter")(name)
    _fill(getattr(force, f"add{noun}"), terms.atoms, np.stack(list(parameters.values()), axis=1))
    force.setName(f"{terms.kind}_style {terms.coeffs.name}")
    builder.add_bonded(force, ENERGY_NAMES[terms.kind])


def _add_compiled(builder: Builder, terms: Terms, kind: str, *columns: ArrayLike) -> None:
    """Adds terms of a form in valence.inc, which is many times faster than a custom force."""
    force = native.ValenceForce()
    rows = np.stack(np.broadcast_arrays(*columns), axis=1)
    force.setTerms(getattr(force, kind), terms.atoms.ravel().tolist(), rows.ravel().tolist(), [])
    force.setName(f"{terms.kind}_style {terms.coeffs.name}")
    builder.add_bonded(force, ENERGY_NAMES[terms.kind])


def _add_springs(builder: Builder, atoms: Ints, k: Floats, r0: Floats, name: str) -> None:
    """K (r - r0)^2"""
    force = openmm.HarmonicBondForce()
    _fill(force.addBond, atoms, r0 * builder.length, 2 * k * builder.energy / builder.length**2)
    builder.add_bonded(force, name)


def add_cosines(
    builder: Builder, terms: Terms, atoms: Ints, k: Floats, n: Floats, phase: Floats
) -> None:
    """K [1 + cos(n phi - phase)], in the deck's energy unit and radians."""
    # OpenMM needs n > 0, so a constant is written as two terms whose cosines cancel.
    flat = n == 0
    k = np.where(flat, k * (1 + np.cos(phase)) / 2, k) * builder.energy
    n, phase = np.maximum(n, 1).astype(int), np.where(flat, 0.0, phase)
    force = openmm.PeriodicTorsionForce()
    _fill(force.addTorsion, atoms, n, phase, k)
    _fill(force.addTorsion, atoms[flat], n[flat], phase[flat] + math.pi, k[flat])
    builder.add_bonded(force, ENERGY_NAMES[terms.kind])


def _harmonic_bonds(builder: Builder, terms: Terms) -> None:
    k, r0 = terms.columns()
    _add_springs(builder, terms.atoms, k, r0, "ebond")


def _morse_bonds(builder: Builder, terms: Terms) -> None:
    depth, alpha, r0 = terms.columns()
    values = r0 * builder.length, depth * builder.energy, alpha / builder.length
    _add_compiled(builder, terms, "MorseStretch", *values)


def _harmonic_angles(builder: Builder, terms: Terms) -> None:
    k, theta0 = terms.columns()[:2]
    if ((theta0 < 0) | (theta0 > 180)).any():  # which HarmonicAngleForce rejects
        formula = "k*(theta-theta0)^2"
        _add_custom(builder, terms, formula, k=k * builder.energy, theta0=np.radians(theta0))
        return
    force = openmm.HarmonicAngleForce()
    _fill(force.addAngle, terms.atoms, np.radians(theta0), 2 * k * builder.energy)
    builder.add_bonded(force, "eangle")


def _charmm_angles(builder: Builder, terms: Terms) -> None:
    _harmonic_angles(builder, terms)
    k, r0 = terms.columns()[2:]
    if (used := k != 0).any():
        _add_springs(builder, terms.atoms[used, ::2], k[used], r0[used], "eangle")


def _add_cosine_bends(builder: Builder, terms: Terms, cos0: ArrayLike, *k: ArrayLike) -> None:
    """The sum of k[i] (cos theta - cos0)^i, in the deck's energy unit."""
    scaled = [np.multiply(values, builder.energy) for values in k]
    _add_compiled(builder, terms, "CosineBend", cos0, *scaled, *[0.0] * (_BEND_POWERS - len(k)))


def _cosine_angles(builder: Builder, terms: Terms) -> None:
    _add_cosine_bends(builder, terms, -1.0, 0.0, terms.columns()[0])


def _cosine_squared_angles(builder: Builder, terms: Terms) -> None:
    k, theta0 = terms.columns()
    _add_cosine_bends(builder, terms, np.cos(np.radians(theta0)), 0.0, 0.0, k)


def _cosine_periodic(words: Words) -> tuple[float, ...]:
    return words.number("a number for C"), words.integer("1 or -1 for B"), multiplicity(words, 1)


def _cosine_periodic_angles(builder: Builder, terms: Terms) -> None:
    """(2 C / n^2) [1 - B (-1)^n cos(n theta)]"""
    c, b, n = terms.columns()
    k, b = 2 * c / n**2, b * (-1) ** n
    if n.max() >= _BEND_POWERS:
        _add_custom(builder, terms, "k*(1-b*cos(n*theta))", k=k * builder.energy, b=b, n=n)
        return
    powers = -b * _COSINE_POWERS[n.astype(int)].T
    powers[0] += 1
    _add_cosine_bends(builder, terms, 0.0, *(k * powers))


def _fourier_angles(builder: Builder, terms: Terms) -> None:
    k, c0, c1, c2 = terms.columns()
    _add_cosine_bends(builder, terms, 0.0, k * (c0 - c2), k * c1, 2 * k * c2)


def _signed_cosine(words: Words) -> tuple[float, ...]:
    return words.number("a number for K"), _sign(words, "d"), multiplicity(words)


def _cvff(words: Words) -> tuple[float, ...]:
    values = _signed_cosine(words)
    if values[2] not in (0, 1, 2, 3, 4, 5, 6):
        raise words.error("n cannot be above 6")
    return values


def _signed_cosines(builder: Builder, terms: Terms) -> None:
    """K [1 + d cos(n phi)]"""
    k, d, n = terms.columns()
    add_cosines(builder, terms, terms.atoms, k, n, np.where(d > 0, 0.0, math.pi))


def _add_series(builder: Builder, terms: Terms, k: Floats, n: list[int], phase: Floats) -> None:
    """A row of K for each n and phase."""
    order, term = np.nonzero(k)
    add_cosines(builder, terms, terms.atoms[term], k[order, term], np.array(n)[order], phase[order])


def _opls_dihedrals(builder: Builder, terms: Terms) -> None:
    _add_series(builder, terms, terms.columns() / 2, [1, 2, 3, 4], np.array([0, math.pi] * 2))


def _multi_harmonic_dihedrals(builder: Builder, terms: Terms) -> None:
    """The sum of A_i cos^(i-1) phi, rewritten in cosines of multiple angles."""
    k = np.linalg.inv(_COSINE_POWERS[:5, :5]).T @ terms.columns()
    k[0] = (k[0] - k[1:].sum(axis=0)) / 2
    _add_series(builder, terms, k, [0, 1, 2, 3, 4], np.zeros(5))


def _harmonic_impropers(builder: Builder, terms: Terms) -> None:
    k, chi0 = terms.columns()
    # LAMMPS's angle has no sign.
    formula = "k*(abs(theta)-chi0)^2" if chi0.any() else "k*(theta-chi0)^2"
    _add_custom(builder, terms, formula, k=k * builder.energy, chi0=np.radians(chi0))
    _warn_of_lines(builder, terms)


def _warn_of_lines(builder: Builder, terms: Terms) -> None:
    box, spans = builder.structure.box, np.diff(builder.positions[terms.atoms], axis=1)
    spans = spans.reshape(-1, 3)
    spans = (spans - box.crossings(spans) @ box.vectors).reshape(-1, 3, 3)
    squares, areas = (spans**2).sum(axis=2), (np.cross(spans[:, :2], spans[:, 1:]) ** 2).sum(axis=2)
    if (areas < _LEAST_SQUARED_SINE * squares[:, :2] * squares[:, 1:]).any():
        cause = "three atoms of an improper lie nearly on a line, where LAMMPS alters its angle"
        source = builder.model.bonded["improper"].command.source
        builder.diagnostics.warn(source, cause, terms.coeffs.name)


def _umbrella(words: Words) -> tuple[float, ...]:
    k, omega0 = numbers("K", "omega0")(words)
    if omega0 != 0 and abs(math.sin(math.radians(omega0))) < 1e-8:
        raise words.error("the potential is infinite with this angle", "use 0 for a planar atom")
    return k, omega0


def _umbrella_impropers(builder: Builder, terms: Terms) -> None:
    k, omega0 = terms.columns()
    k, planar, omega0 = k * builder.energy, omega0 == 0, np.radians(omega0)
    square = np.divide(k, 2 * np.sin(omega0) ** 2, out=np.zeros_like(k), where=~planar)
    _add_compiled(builder, terms, "Inversion", np.cos(omega0), 0.0, -k * planar, square)


def _fourier_improper(words: Words) -> tuple[float, ...]:
    values = numbers("K", "C0", "C1", "C2")(words)
    return *values, words.integer("0 or 1 for all", 0) if words else 1


def _fourier_impropers(builder: Builder, terms: Terms) -> None:
    """K [C0 + C1 cos w + C2 cos 2w], for one bond of the central atom or for all three."""
    every = terms.columns()[4] != 0
    turned = [terms.atoms[every][:, order] for order in ([0, 3, 1, 2], [0, 2, 3, 1])]
    terms = replace(
        terms,
        types=np.concatenate([terms.types, terms.types[every], terms.types[every]]),
        atoms=np.concatenate([terms.atoms, *turned]),
    )
    k, c0, c1, c2, _ = terms.columns()
    k = k * builder.energy
    _add_compiled(builder, terms, "Inversion", 0.0, k * (c0 - c2), k * c1, 2 * k * c2)


def _zero(words: Words) -> tuple[float, ...]:
    rest = words.number() if words.number_follows() and len(words) == 1 else 0.0
    words.rest()
    return (rest,)


def _zero_settings(words: Words) -> None:
    if words:
        words.choice("keyword", ("nocoeff",))


_SECOND = itemgetter(1)
BONDS["harmonic"] = BondedStyle(numbers("K", "r0"), _harmonic_bonds, _SECOND)
BONDS["morse"] = BondedStyle(numbers("D", "alpha", "r0"), _morse_bonds, itemgetter(2))
ANGLES["harmonic"] = BondedStyle(numbers("K", "theta0"), _harmonic_angles, _SECOND)
ANGLES["charmm"] = BondedStyle(numbers("K", "theta0", "K_ub", "r_ub"), _charmm_angles, _SECOND)
ANGLES["cosine"] = BondedStyle(numbers("K"), _cosine_angles, lambda values: 180.0)
ANGLES["cosine/squared"] = BondedStyle(numbers("K", "theta0"), _cosine_squared_angles, _SECOND)
ANGLES["cosine/periodic"] = BondedStyle(
    _cosine_periodic,
    _cosine_periodic_angles,
    lambda values: 180.0 if values[1] > 0 else 180 * (1 - 1 / values[2]),
)
ANGLES["fourier"] = BondedStyle(numbers("K", "C0", "C1", "C2"), _fourier_angles)
DIHEDRALS["harmonic"] = BondedStyle(_signed_cosine, _signed_cosines)
DIHEDRALS["opls"] = BondedStyle(numbers("K1", "K2", "K3", "K4"), _opls_dihedrals)
DIHEDRALS["multi/harmonic"] = BondedStyle(
    numbers("A1", "A2", "A3", "A4", "A5"), _multi_harmonic_dihedrals
)
IMPROPERS["harmonic"] = BondedStyle(numbers("K", "chi0"), _harmonic_impropers)
IMPROPERS["cvff"] = BondedStyle(_cvff, _signed_cosines)
IMPROPERS["fourier"] = BondedStyle(_fourier_improper, _fourier_impropers)
IMPROPERS["umbrella"] = BondedStyle(_umbrella, _umbrella_impropers)
for _styles in BONDED_STYLES.values():
    _styles["zero"] = BondedStyle(
        _zero, lambda builder, terms: None, itemgetter(0), settings=_zero_settings
    )
