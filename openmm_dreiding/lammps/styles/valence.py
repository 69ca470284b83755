"""Bond, angle, dihedral and improper styles that stock OpenMM forces compute exactly."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np
import openmm

from ..command import Words
from ..structure import BONDED_KINDS, ENERGY_NAMES, Floats, Ints
from .table import BONDED_STYLES, BondedStyle, Terms

if TYPE_CHECKING:
    from ..builder import Builder

BONDS, ANGLES, DIHEDRALS, IMPROPERS = (BONDED_STYLES[kind] for kind in BONDED_KINDS)
LARGEST_MULTIPLICITY = 1000


def numbers(*names: str) -> Callable[[Words], tuple[float, ...]]:
    """A parser of one number for each name."""
    return lambda words: tuple(words.number(f"a number for {name}") for name in names)


def multiplicity(words: Words, low: int = 0) -> int:
    """Takes the n of cos(n x)."""
    return words.integer("an integer for n", low, LARGEST_MULTIPLICITY)


def _sign(words: Words, name: str) -> int:
    sign = words.integer(f"1 or -1 for {name}")
    if abs(sign) != 1:
        raise words.error(f"{name} must be 1 or -1")
    return sign


def _fill(add: Callable[..., int], atoms: Ints, *columns: np.ndarray) -> None:
    for row in zip(*atoms.T.tolist(), *(column.tolist() for column in columns), strict=True):
        add(*row)


def add_custom(builder: Builder, terms: Terms, formula: str, **parameters: Floats) -> None:
    """Adds terms that no stock force has a form for. The parameters are in OpenMM's units."""
    force: Any
    if "distance(" in formula:
        force = openmm.CustomCompoundBondForce(terms.atoms.shape[1], formula)
        declare, rows = force.addPerBondParameter, [terms.atoms.tolist()]
        add = force.addBond
    else:
        noun = {2: "Bond", 3: "Angle", 4: "Torsion"}[terms.atoms.shape[1]]
        force = getattr(openmm, f"Custom{noun}Force")(formula)
        declare, rows = getattr(force, f"addPer{noun}Parameter"), terms.atoms.T.tolist()
        add = getattr(force, f"add{noun}")
    for name in parameters:
        declare(name)
    for row in zip(*rows, np.stack(list(parameters.values()), axis=1).tolist(), strict=True):
        add(*row)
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
    add_custom(
        builder,
        terms,
        "depth*(1-exp(-alpha*(r-r0)))^2",
        depth=depth * builder.energy,
        alpha=alpha / builder.length,
        r0=r0 * builder.length,
    )


def _harmonic_angles(builder: Builder, terms: Terms) -> None:
    k, theta0 = terms.columns()[:2]
    if ((theta0 < 0) | (theta0 > 180)).any():  # which HarmonicAngleForce rejects
        formula = "k*(theta-theta0)^2"
        add_custom(builder, terms, formula, k=k * builder.energy, theta0=np.radians(theta0))
        return
    force = openmm.HarmonicAngleForce()
    _fill(force.addAngle, terms.atoms, np.radians(theta0), 2 * k * builder.energy)
    builder.add_bonded(force, "eangle")


def _charmm_angles(builder: Builder, terms: Terms) -> None:
    _harmonic_angles(builder, terms)
    k, r0 = terms.columns()[2:]
    if (used := k != 0).any():
        _add_springs(builder, terms.atoms[used, ::2], k[used], r0[used], "eangle")


def _cosine_angles(builder: Builder, terms: Terms) -> None:
    add_custom(builder, terms, "k*(1+cos(theta))", k=terms.columns()[0] * builder.energy)


def _cosine_squared_angles(builder: Builder, terms: Terms) -> None:
    k, theta0 = terms.columns()
    cos0 = np.cos(np.radians(theta0))
    add_custom(builder, terms, "k*(cos(theta)-cos0)^2", k=k * builder.energy, cos0=cos0)


def _cosine_periodic(words: Words) -> tuple[float, ...]:
    return words.number("a number for C"), words.integer("1 or -1 for B"), multiplicity(words, 1)


def _cosine_periodic_angles(builder: Builder, terms: Terms) -> None:
    c, b, n = terms.columns()
    k = 2 * c / n**2 * builder.energy
    add_custom(builder, terms, "k*(1-b*cos(n*theta))", k=k, b=b * (-1) ** n, n=n)


def _fourier_angles(builder: Builder, terms: Terms) -> None:
    k, *c = terms.columns()
    c0, c1, c2 = k * builder.energy * np.array(c)
    add_custom(builder, terms, "c0+c1*cos(theta)+c2*cos(2*theta)", c0=c0, c1=c1, c2=c2)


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
    powers = np.identity(5)
    to_series = [np.pad(np.polynomial.chebyshev.poly2cheb(powers[i]), (0, 4 - i)) for i in range(5)]
    k = np.transpose(to_series) @ terms.columns()
    k[0] = (k[0] - k[1:].sum(axis=0)) / 2
    _add_series(builder, terms, k, [0, 1, 2, 3, 4], np.zeros(5))


def _harmonic_impropers(builder: Builder, terms: Terms) -> None:
    k, chi0 = terms.columns()
    # LAMMPS's angle has no sign.
    formula = "k*(abs(theta)-chi0)^2" if chi0.any() else "k*(theta-chi0)^2"
    add_custom(builder, terms, formula, k=k * builder.energy, chi0=np.radians(chi0))


# w is the angle between the bond to atom 4 and the plane of the other two bonds. As in LAMMPS, its
# cosine is negative when that bond leans towards them. Cosines come from distances alone, which
# have a gradient in every geometry.
_INVERSION = (
    "c0 + c1*(cosw-cos0) + c2*(cosw-cos0)^2;"
    "cosw = (2*step(-a-b)-1)*sqrt(max(1e-6, (a^2+b^2-2*a*b*c)/(1-c^2)));"
    "a = (r2^2+r4^2-distance(p2,p4)^2)/(2*r2*r4);"
    "b = (r3^2+r4^2-distance(p3,p4)^2)/(2*r3*r4);"
    "c = (r2^2+r3^2-distance(p2,p3)^2)/(2*r2*r3);"
    "r2 = distance(p1,p2); r3 = distance(p1,p3); r4 = distance(p1,p4)"
)


def _umbrella(words: Words) -> tuple[float, ...]:
    k, omega0 = numbers("K", "omega0")(words)
    if omega0 != 0 and abs(math.sin(math.radians(omega0))) < 1e-8:
        raise words.error("the potential is infinite with this angle", "use 0 for a planar atom")
    return k, omega0


def _umbrella_impropers(builder: Builder, terms: Terms) -> None:
    k, omega0 = terms.columns()
    k, planar, omega0 = k * builder.energy, omega0 == 0, np.radians(omega0)
    square = np.divide(k, 2 * np.sin(omega0) ** 2, out=np.zeros_like(k), where=~planar)
    add_custom(builder, terms, _INVERSION, c1=-k * planar, c2=square, cos0=np.cos(omega0), c0=0 * k)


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
    add_custom(builder, terms, _INVERSION, c0=k * (c0 - c2), c1=k * c1, c2=2 * k * c2, cos0=0 * k)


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
