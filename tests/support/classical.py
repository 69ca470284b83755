"""Small random systems of the three classical forces, and ways to evaluate them."""

import functools
import itertools
from dataclasses import dataclass

import numpy as np
import openmm
from openmm import unit

from openmm_dreiding import CharmmDihedralForce, DreidingHbondForce, LJCoulombForce

BOXES = {
    "open": None,
    "cubic": np.diag([2.4, 2.4, 2.4]),
    "triclinic": np.array([[2.3, 0, 0], [0.7, 2.4, 0], [-0.9, 0.8, 2.2]]),
    "small": np.array([[0.85, 0, 0], [0.2, 1.3, 0], [-0.3, 0.4, 1.7]]),
}
"""Cutoffs in the tests are about 1 nm, so in the small box a particle meets its own images."""

GRID = (32, 36, 30)
"""A device compiles anew for each PME grid and each number of particles, so the tests share few."""


@dataclass
class Chains:
    """Five-particle chains with types 0 to 4 along each."""

    positions: np.ndarray
    box: np.ndarray | None

    def __post_init__(self):
        count = len(self.positions)
        self.types = np.arange(count) % 5
        self.charges = np.array([0.4, -0.7, 0.25, -0.35, 0.4])[self.types]
        self.bonds = [(i, i + 1) for i in range(count) if i % 5 != 4]

    def separation(self, i, j):
        """The number of bonds between two particles, or 0 if it is more than three."""
        return np.where((i // 5 == j // 5) & (abs(i - j) < 4), abs(i - j), 0)

    def system(self, *forces):
        system = openmm.System()
        for _ in self.positions:
            system.addParticle(12.0)
        if self.box is not None:
            system.setDefaultPeriodicBoxVectors(*self.box)
        for force in forces:
            force.setUsesPeriodicBoundaryConditions(self.box is not None)
            system.addForce(force)
        return system

    def context(self, platform, *forces, **options):
        context = platform.context(self.system(*forces), **options)
        context.setPositions(self.positions)
        return context


def chains(box_name, count=None):
    """Random chains that keep 0.25 nm from each other."""
    count = count or (6 if box_name == "small" else 30)
    return Chains(_place_chains(box_name, count).copy(), BOXES[box_name])


def padded(positions):
    """The positions, then enough scattered ones to make 30."""
    return np.vstack([positions, chains("small").positions[len(positions) :] + 0.5])


@functools.cache
def _place_chains(box_name, count):
    box, rng = BOXES[box_name], np.random.default_rng(1)
    placed = np.empty((0, 3))
    while len(placed) < 5 * count:
        steps = rng.normal(size=(5, 3))
        steps *= 0.14 / np.linalg.norm(steps, axis=1, keepdims=True)
        chain = rng.random(3) @ (2 * np.eye(3) if box is None else box) + steps.cumsum(axis=0)
        inner = np.linalg.norm(chain[:, None] - chain, axis=2)[np.triu_indices(5, 2)]
        outer = np.linalg.norm(nearest_image(chain[:, None] - placed, box), axis=2)
        bends = np.linalg.norm(np.cross(steps[1:-1], steps[2:]), axis=1) / 0.14**2
        if inner.min() > 0.21 and (outer > 0.25).all() and bends.min() > 0.3:
            placed = np.vstack([placed, chain])
    return placed


def nearest_image(delta, box):
    if box is not None:
        for axis in (2, 1, 0):
            delta = delta - np.rint(delta[..., axis, None] / box[axis, axis]) * box[axis]
    return delta


def image_shifts(box, cutoff):
    """Every lattice vector that can bring a nearest image within the cutoff. Zero is first."""
    if box is None:
        return np.zeros((1, 3))
    reach = np.ceil(cutoff * np.linalg.norm(np.linalg.inv(box), axis=0)).astype(int)
    return np.array(sorted(itertools.product(*(range(-n, n + 1) for n in reach)), key=any)) @ box


def charmm_switch(r, inner, outer):
    if inner == outer:
        return 1.0 * (r < outer)
    band = (outer**2 - r**2) ** 2 * (outer**2 + 2 * r**2 - 3 * inner**2)
    return np.where(r < inner, 1, np.where(r < outer, band / (outer**2 - inner**2) ** 3, 0))


def evaluate(context, groups=-1):
    """The energy and the forces, in OpenMM's units."""
    state = context.getState(getEnergy=True, getForces=True, groups=groups)
    energy = state.getPotentialEnergy().value_in_unit(unit.kilojoule_per_mole)
    return energy, state.getForces(asNumpy=True).value_in_unit_system(unit.md_unit_system)


def bare(energies):
    return {name: value.value_in_unit(unit.kilojoule_per_mole) for name, value in energies.items()}


def tolerance(platform):
    return 1e-9 if platform.name == "Reference" else 5e-5


def relative_rms(actual, expected):
    return np.linalg.norm(actual - expected) / np.linalg.norm(expected)


def assert_gradient(forces, energy_of, positions, relative, directions=3):
    """Compare forces with central differences of an energy, along random directions."""
    rng = np.random.default_rng(2)
    for _ in range(directions):
        direction, step = rng.normal(size=positions.shape), 1e-7
        rise = energy_of(positions + step * direction) - energy_of(positions - step * direction)
        error = rise / (2 * step) + (forces * direction).sum()
        assert abs(error) < relative * np.linalg.norm(forces)


HBOND = {"depth": 30.0, "distance": 0.28, "innerCutoff": 0.6, "outerCutoff": 0.95}
HBOND_WEIGHTS = (0.0, 0.3, 0.6)


def hbond_force(model, interactions=None):
    """Type 1 donates with hydrogens 0 and 2, and type 3 with hydrogen 4."""
    force = DreidingHbondForce()
    force.addParticles(model.types)
    force.addDonors(hbond_donors(model))
    for triple, parameters in interactions or [((1, 3, 0), HBOND), ((3, 1, 4), HBOND)]:
        force.addInteraction(*triple, **parameters)
    force.createExceptionsFromBonds(model.bonds, *HBOND_WEIGHTS)
    return force


def hbond_donors(model):
    starts = range(0, len(model.types), 5)
    return [(i + d, i + h) for i in starts for d, h in ((1, 0), (1, 2), (3, 4))]


_SIZES, _DEPTHS = np.array([0.12, 0.26, 0.2, 0.25, 0.12]), np.array([0.1, 0.7, 0.3, 0.5, 0.1])
SIGMA = (_SIZES[:, None] + _SIZES) / 2
EPSILON = np.sqrt(np.outer(_DEPTHS, _DEPTHS))
EPSILON[1, 3] = EPSILON[3, 1] = 1.5
TYPE_PAIRS = list(itertools.combinations_with_replacement(range(5), 2))
LJ_FACTORS, COULOMB_FACTORS = (0.0, 0.1, 0.5), (0.0, 0.25, 0.8)
COULOMB_CONSTANT = 138.9


def pair_force(model, modifier="Truncated", method="CoulombCutoff", factors=None):
    force = LJCoulombForce()
    force.addParticles(model.charges, model.types)
    for pair in TYPE_PAIRS:
        force.setTypePairParameters(*pair, SIGMA[pair], EPSILON[pair])
    force.createExceptionsFromBonds(model.bonds, factors or LJ_FACTORS, factors or COULOMB_FACTORS)
    force.setLJModifier(getattr(force, modifier))
    force.setLJSwitchDistance(0.7)
    force.setLJCutoff(0.9)
    force.setCoulombMethod(getattr(force, method))
    force.setCoulombSwitchDistance(0.8)
    force.setCoulombCutoff(1.05)
    force.setCoulombConstant(COULOMB_CONSTANT)
    force.setPMEParameters(0, *GRID)
    return force


def dihedral_terms(model):
    """(particles, periodicity, phase, k, weight), with two terms on each of two quadruples."""
    shapes = [
        (0, 0, 0.5, 2.0, 1.0),
        (0, 3, 0.0, 5.0, 0.0),
        (1, 1, 2.0, 4.0, 0.3),
        (1, 6, -1, 3, 0.5),
    ]
    starts = range(0, len(model.types), 5)
    return [(range(i + first, i + first + 4), *rest) for i in starts for first, *rest in shapes]


def dihedral_force(model):
    force = CharmmDihedralForce()
    force.addParticles(model.charges, model.types)
    for pair in (0, 3), (4, 1):
        force.setTypePairParameters(*pair, SIGMA[pair], EPSILON[pair])
    for particles, *parameters in dihedral_terms(model):
        force.addDihedral(*particles, *parameters)
    force.setCoulombConstant(COULOMB_CONSTANT)
    return force


FORCES = {
    "hbond": hbond_force,
    "switched": lambda model: pair_force(model, "ForceSwitch", "ForceShift"),
    "ewald": lambda model: pair_force(model, "PotentialSwitch", "Ewald"),
    "dihedral": dihedral_force,
}
"""A typical force of each kind."""
