"""The charmm and charmmfsw dihedral styles, whose 1-4 pairs follow the pair style."""

from __future__ import annotations

from functools import partial

import numpy as np
import openmm

from ...forces.dihedral import CharmmDihedralForce
from ..language.command import Words
from ..model.builder import Builder
from ..model.tables import BONDED_STYLES, BondedStyle, PairCoeffs, Terms
from . import lj
from .lj_tables import Column
from .valence import multiplicity


def _parse(words: Words) -> tuple[float, ...]:
    return (
        words.number("a number for K"),
        multiplicity(words),
        words.number("a phase in degrees") % 360,
        words.between("a weight", 0, 1),
    )


def _pair_style(builder: Builder, name: str) -> PairCoeffs:
    """The style that holds the 1-4 parameters."""
    model = builder.model
    command = model.bonded["dihedral"].command
    family = "lj/charmmfsw/" if name == "charmmfsw" else "lj/charmm"
    found = [terms.coeffs for terms in builder.pair_terms if terms.coeffs.name.startswith(family)]
    if not found:
        raise command.error(
            f"a non-zero weight needs the 1-4 parameters of a pair style {family.rstrip('/')}/...",
            name,
            "with other pair styles, set the weights to 0 and use special_bonds",
        )
    if model.special.lj[2] or model.special.coul[2]:
        raise (model.special.source or command.source).error(
            "1-4 pairs would count twice: here, and by the dihedrals' non-zero weights",
            "special_bonds",
            "use 'special_bonds charmm', or set the weights to 0",
        )
    return found[0]


def _set_pairs(
    builder: Builder, force: CharmmDihedralForce, terms: Terms, ends: np.ndarray
) -> None:
    coeffs = _pair_style(builder, terms.coeffs.name)
    cutoffs, classes = coeffs.settings, builder.classes
    needed = np.zeros_like(classes.blocked)
    needed[tuple(classes.of_atom[ends].T)] = True
    active = next(classes.table(t.active) for t in builder.pair_terms if t.coeffs is coeffs)
    if (needed & ~active).any():
        cause = "a weighted dihedral joins types that this sub-style has no 1-4 parameters for"
        raise coeffs.source.error(cause, coeffs.name)
    table = lj.checked_table(builder, coeffs, needed)
    for index, number in enumerate(classes.numbers):
        epsilon = table.row(Column.EPSILON_14, index) * builder.energy
        sigma = table.row(Column.SIGMA_14, index) * builder.length
        chosen = np.flatnonzero(active[index, : index + 1] & ~np.isnan(epsilon))
        force.setTypePairs(classes.numbers[chosen], number, sigma[chosen], epsilon[chosen])
    implicit = cutoffs.form.coulomb == "ImplicitSwitch"
    force.setCoulombConstant(lj.coulomb_constant(builder, implicit))
    if implicit:
        force.setCoulombForm(force.ImplicitCoulomb)
    if terms.coeffs.name == "charmmfsw":
        force.setLJForm(force.ShiftedLJ)
        force.setLJSwitchDistance(cutoffs.lj_inner * builder.length)
        force.setLJCutoff(cutoffs.lj * builder.length)
        if cutoffs.form.coulomb == "ForceShift":
            force.setCoulombForm(force.ForceShiftedCoulomb)
            force.setCoulombCutoff(cutoffs.coulomb * builder.length)


def _split(force: CharmmDihedralForce, context: openmm.Context) -> dict[str, float]:
    parts = force.getEnergiesInContext(context)
    return {
        name: parts[part].value_in_unit(openmm.unit.kilojoule_per_mole)
        for name, part in (("edihed", "torsion"), ("evdwl", "lj"), ("ecoul", "coulomb"))
    }


def build(builder: Builder, terms: Terms) -> None:
    """Adds a CharmmDihedralForce."""
    k, n, phase, weight = terms.columns()
    force = CharmmDihedralForce()
    classes = builder.classes
    force.addParticles(builder.structure.charges, classes.numbers[classes.of_atom])
    force.addDihedrals(terms.atoms, n.astype(int), np.radians(phase), k * builder.energy, weight)
    if weight.any():
        _set_pairs(builder, force, terms, terms.atoms[weight > 0, ::3])
    builder.add_bonded(force, "edihed", partial(_split, force))


BONDED_STYLES["dihedral"]["charmm"] = BondedStyle(_parse, build)
BONDED_STYLES["dihedral"]["charmmfsw"] = BondedStyle(_parse, build)
