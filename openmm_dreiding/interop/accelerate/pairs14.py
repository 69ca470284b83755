"""Stock exceptions and 1-4 forces as the weighted pairs of a CharmmDihedralForce."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import openmm

from ...core.bond_graph import neighbor_lists
from ...core.openmm_private import bare
from ...core.stock import rows
from ...forces.dihedral import CharmmDihedralForce
from .edit import Edit
from .tables import Pair, ordered


@dataclass
class ListedPair:
    """A pair with parameters of its own and no cutoff."""

    ends: Pair
    charge_product: float
    sigma: float
    epsilon: float
    group: int
    periodic: bool


def fold(
    edit: Edit,
    pairs: list[ListedPair],
    charges: list[float],
    excluded: set[Pair],
    band: tuple[float, float] | None,
) -> tuple[list[openmm.Force], list[openmm.Force]]:
    """The stock torsions that were taken in, and the forces that compute them and the pairs.

    `excluded` has the pairs that every LJCoulombForce leaves out, and `band` is the force switch.
    """
    pairs = _merged([pair for pair in pairs if pair.charge_product or pair.epsilon])
    if not pairs:
        return [], []
    stock = [
        force
        for force in edit.find(openmm.PeriodicTorsionForce)
        if force.getNumTorsions() and not force.usesPeriodicBoundaryConditions()
    ][:1]
    torsions: list[Any] = [[*row, 0.0] for force in stock for row in rows(force, "Torsion")]
    free = {ordered(row[0], row[3]): row for row in torsions}
    neighbors = _neighbors(edit)

    force = CharmmDihedralForce()
    force.addParticles(charges, np.arange(len(charges)))  # a type each, as any pair may differ
    group, taken, left = pairs[0].group, set(), []
    for pair in pairs:
        weight = _weight(pair, charges)
        fits = weight and pair.group == group and not pair.periodic and pair.ends in excluded
        if fits and pair.ends not in free and (path := _path(neighbors, *pair.ends)):
            torsions.append(free.setdefault(pair.ends, [*path, 1, 0.0, 0.0, 0.0]))
        if fits and pair.ends in free and pair.ends not in taken:
            taken.add(pair.ends)
            free[pair.ends][-1] = weight
            force.setTypePairParameters(*pair.ends, pair.sigma or 1.0, pair.epsilon / weight)
        else:
            left.append(pair)
    others = _bond_forces(left, bare(force.getCoulombConstant()), band)
    if not taken:
        return [], others
    columns = list(zip(*torsions, strict=True))
    force.addDihedrals(np.transpose(columns[:4]), *columns[4:])
    force.setForceGroup(stock[0].getForceGroup() if stock else group)
    force.setPairForceGroup(-1 if group == force.getForceGroup() else group)
    if band:
        force.setLJForm(force.ShiftedLJ)
        force.setLJSwitchDistance(band[0])
        force.setLJCutoff(band[1])
    return stock, [force, *others]


def _merged(pairs: list[ListedPair]) -> list[ListedPair]:
    """Joins the Coulomb and Lennard-Jones parts of a pair, where two forces held them."""
    merged: list[ListedPair] = []
    without_well: dict[tuple[Pair, int, bool], ListedPair] = {}
    for pair in sorted(pairs, key=lambda pair: pair.epsilon != 0):
        key = pair.ends, pair.group, pair.periodic
        pair.epsilon *= pair.sigma != 0
        if other := without_well.pop(key, None):
            other.charge_product += pair.charge_product
            other.sigma, other.epsilon = pair.sigma, pair.epsilon
            continue
        merged.append(pair)
        if not pair.epsilon:
            without_well[key] = pair
    return merged


def _weight(pair: ListedPair, charges: list[float]) -> float:
    """The weight that gives the pair's charge product, or 0 if none does."""
    product = charges[pair.ends[0]] * charges[pair.ends[1]]
    if math.isclose(pair.charge_product, product, rel_tol=1e-12):
        return 1.0
    weight = pair.charge_product / product if product else 0.0
    return weight if 0 < weight < 1 else 0.0


def _neighbors(edit: Edit) -> list[list[int]]:
    bonds = [row for force in edit.find(openmm.HarmonicBondForce) for row in rows(force, "Bond")]
    bonds += rows(edit.system, "Constraint")
    return neighbor_lists(edit.system.getNumParticles(), (row[:2] for row in bonds))


def _path(neighbors: list[list[int]], first: int, last: int) -> tuple[int, ...] | None:
    for second in neighbors[first]:
        for third in neighbors[second]:
            if second != last and third != first and third in neighbors[last]:
                return first, second, third, last
    return None


def _bond_forces(
    pairs: list[ListedPair], coulomb: float, band: tuple[float, float] | None
) -> list[openmm.Force]:
    """For the pairs that no dihedral can carry, such as those of virtual sites."""
    energy = f"{coulomb!r}*chargeProd/r + 4*epsilon*((sigma/r)^12-(sigma/r)^6)"
    if band:
        energy += f" - 4*epsilon*(s^2-s); s = sigma^6/{math.prod(band) ** 3!r}"
    forces: dict[tuple[int, bool], openmm.CustomBondForce] = {}
    for pair in pairs:
        if (pair.group, pair.periodic) not in forces:
            force = forces[pair.group, pair.periodic] = openmm.CustomBondForce(energy)
            force.setName("NonbondedExceptions")
            force.setForceGroup(pair.group)
            force.setUsesPeriodicBoundaryConditions(pair.periodic)
            for name in ("chargeProd", "sigma", "epsilon"):
                force.addPerBondParameter(name)
        values = pair.charge_product, pair.sigma, pair.epsilon
        forces[pair.group, pair.periodic].addBond(*pair.ends, values)
    return list(forces.values())
