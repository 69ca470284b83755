"""Small seeded AMOEBA and HIPPO systems that use every frame type, option and scale factor."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import openmm
from openmm import unit
from scipy.spatial.transform import Rotation

from openmm_dreiding import AmoebaForce, HippoForce

KJ = unit.kilojoule_per_mole
MODELS = {"amoeba": AmoebaForce, "hippo": HippoForce}
TRICLINIC = np.array([[1.5, 0, 0], [0.3, 1.6, 0], [-0.4, 0.25, 1.55]])

# A branched chain, 0-1-2-3-4 with 5 on 1: it has 1-2 to 1-5 pairs.
SHAPE = 0.1 * np.array(
    [[-2.4, 0.5, 0.1], [-1.2, -0.2, 0], [0, 0.5, 0.3], [1.1, -0.2, -0.1], [2.3, 0.4, 0.3]]
    + [[-1.3, -1.1, 0.9]]
)
BONDS = [(0, 1), (1, 2), (2, 3), (3, 4), (1, 5)]
GROUPS = [0, 0, 0, 0, 1, 0]
FRAMES = {
    "z-then-x": (AmoebaForce.ZThenX, 2),
    "chiral": (AmoebaForce.ZThenX, 3),
    "bisector": (AmoebaForce.Bisector, 2),
    "z-bisect": (AmoebaForce.ZBisect, 3),
    "three-fold": (AmoebaForce.ThreeFold, 3),
    "z-only": (AmoebaForce.ZOnly, 1),
    "none": (AmoebaForce.NoAxisType, 0),
}
FRAME_ATOMS = [(1, 2, 5), (0, 2, 5), (1, 3, 5), (2, 4, 5), (3, 2, 5), (1, 0, 2)]


@dataclass
class Case:
    force: Any
    positions: np.ndarray
    box: np.ndarray
    bonds: list
    groups: list

    def system(self, force=None):
        """A new System with a copy of the force, or with another force."""
        system = openmm.System()
        for _ in self.positions:
            system.addParticle(12.0)
        system.setDefaultPeriodicBoxVectors(*self.box)
        system.addForce(force or openmm.XmlSerializer.clone(self.force))
        return system

    def start(self, platform, integrator=None):
        """A Context at the positions, and its own copy of the force."""
        system = self.system()
        context = platform.context(system, integrator)
        context.setPositions(self.positions)
        return context, type(self.force).cast(context.getSystem().getForce(0))


def evaluate(context, **options):
    state = context.getState(getEnergy=True, getForces=True, **options)
    forces = state.getForces(asNumpy=True).value_in_unit(KJ / unit.nanometer)
    return state.getPotentialEnergy().value_in_unit(KJ), np.array(forces)


def term_energies(force, context):
    return {name: value.value_in_unit(KJ) for name, value in force.getTermEnergies(context).items()}


def induced(force, context, which="uind"):
    return force.getInducedDipoles(context, which).value_in_unit_system(unit.md_unit_system)


def relative_rms(actual, expected):
    return np.linalg.norm(np.subtract(actual, expected)) / np.linalg.norm(expected)


def _positions(rng, molecules, box):
    """Randomly turned and mirrored molecules, no two atoms of which are closer than 0.22 nm."""
    placed = np.empty((0, 3))
    while len(placed) < molecules * len(SHAPE):
        shape = (SHAPE + rng.normal(0, 0.004, SHAPE.shape)) * rng.choice([-1, 1])
        trial = Rotation.random(random_state=rng).apply(shape)
        trial += rng.random(3) @ box * min(1, 0.3 * molecules ** (1 / 3))
        gaps = (trial[:, None] - placed) @ np.linalg.inv(box)
        if np.linalg.norm((gaps - np.rint(gaps)) @ box, axis=2).min(initial=1) > 0.22:
            placed = np.vstack([placed, trial])
    return placed


def _multipole(rng, axis_type):
    dipole, quadrupole = rng.normal(0, 0.008, 3), rng.normal(0, 2e-4, (3, 3))
    if axis_type == AmoebaForce.ZOnly:
        dipole[:2], quadrupole = 0, np.diag([0, 0, quadrupole[2, 2]])
    quadrupole = quadrupole + quadrupole.T
    return rng.normal(0.02, 0.3), dipole, quadrupole - np.eye(3) * np.trace(quadrupole) / 3


def _amoeba_parameters(rng, atom, first):
    parent = {0: 1, 4: 3, 5: 1}.get(atom)
    reduced = {} if parent is None else {"vdwParent": first + parent, "vdwReduction": 0.91}
    return {"thole": rng.choice([0.39, 0.3]), "vdwType": atom % 3, **reduced}


def _hippo_parameters(rng, atom, first):
    # Equal, close (as in water) and distant exponents.
    exponent = [47.0, 47.5, 38.0, 47.0, 49.5, 43.0][atom]
    return {
        "coreCharge": [1, 4, 6][atom % 3],
        "penetrationExponent": exponent,
        "dispersionExponent": exponent,
        "repulsionSize": rng.uniform(8, 14),
        "repulsionExponent": [45.0, 48.0, 45.0, 40.0, 45.6, 52.0][atom],
        "repulsionCharge": -rng.uniform(1, 3),
        "c6": rng.uniform(0.01, 0.03),
        "transferEnergy": rng.uniform(0, 4000),
        "transferExponent": rng.uniform(35, 42),
    }


def make_case(model, method="NoCutoff", molecules=4, frame=None, box=TRICLINIC, identical=False):
    """`frame` names the type of every frame; by default they take turns."""
    rng = np.random.default_rng(7)
    force = MODELS[model]()
    case = Case(force, _positions(rng, molecules, box), box, [], [])
    for molecule in range(molecules):
        first = molecule * len(SHAPE)
        if identical:
            rng = np.random.default_rng(8)
        case.bonds += [(first + a, first + b) for a, b in BONDS]
        case.groups += [(molecule, group) for group in GROUPS]
        for atom, frame_atoms in enumerate(FRAME_ATOMS):
            turn = (atom if identical else first + atom) % len(FRAMES)
            axis_type, used = FRAMES[frame or list(FRAMES)[turn]]
            force.addParticle(
                *_multipole(rng, axis_type),
                axis_type,
                *(first + other for other in frame_atoms[:used]),
                polarizability=rng.uniform(4e-4, 9e-4),
                **(_hippo_parameters if model == "hippo" else _amoeba_parameters)(rng, atom, first),
            )
    force.createExceptionsFromBonds(case.bonds, case.groups)
    force.setNonbondedMethod(getattr(force, method))
    force.setMutualInducedTargetEpsilon(1e-7)
    if model == "amoeba":
        for sigma, epsilon in [(0.26, 0.06), (0.3, 0.4), (0.28, 0.3)]:
            force.addVdwType(sigma, epsilon)
        force.addVdwTypePair(2, 1, 0.27, 0.5)
        force.setCutoffDistance(force.VanDerWaals, 0.7, 0.63)
    else:
        force.setCutoffDistance(force.Dispersion, 0.7, 0.6)
        force.setUseDispersionPME(method == "PME")
        force.setPMEParameters(force.Dispersion, 3.5, 16, 16, 16)
    force.setPMEParameters(force.Multipole, 4.5, 20, 20, 20)
    force.setPMEParameters(force.Polarization, 4.5, 20, 20, 20)
    return case


def add_charge_flux(case):
    for first in range(0, len(case.positions), len(SHAPE)):
        case.force.addChargeFlux(first, first + 1, (first, first + 1), 0.13, 2.0)
        case.force.addChargeFlux(first + 2, first + 3, (first + 1, first + 2), 0.15, -1.0)
        case.force.addChargeFlux(first + 1, first + 5, (first + 5, first + 1, first), 1.7, 0.1)


def with_every_option(case):
    """Charge flux, both dipole sets, an unpolarizable atom, and each term its own settings."""
    force = case.force
    add_charge_flux(case)
    force.setParticleParameters(2, polarizability=0)
    force.setExceptionParameters(2, directScale=0.3, polarScale=0.6, mutualScale=0.7)
    force.addException(0, len(case.positions) - 1, multipoleScale=0.5, directScale=0.2)
    force.setUseLongRangeCorrection(True)
    force.setCutoffDistance(force.Polarization, 0.65)
    force.setPMEParameters(force.Polarization, 5.0, 18, 21, 20)
    force.setPMEOrder(force.Polarization, 6)
    force.setPMEGridOrigin(force.Polarization, (0.11, -0.5, 0.3))
    if isinstance(force, HippoForce):
        force.setPMEOrder(force.Dispersion, 4)
    return case
