"""A made-up liquid that exercises each of our forces. Its parameters describe no real substance."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import openmm
from scipy.spatial.transform import Rotation

from ..core.box import reduced
from ..forces.amoeba import AmoebaForce
from ..forces.dihedral import CharmmDihedralForce
from ..forces.hbond import DreidingHbondForce
from ..forces.hippo import HippoForce
from ..forces.ljcoulomb import LJCoulombForce

# Each molecule is a twisted chain H-O-C-N. An atom's place in it is its type.
_SHAPE = np.array([[-0.09, 0.08, 0.04], [-0.07, 0, 0], [0.07, 0, 0], [0.11, -0.09, 0.07]])
_CHARGES = (0.4, -0.6, 0.45, -0.25)
SIGMAS = (0.1, 0.27, 0.29, 0.26)
EPSILONS = (0.06, 0.6, 0.3, 0.45)
POLARIZABILITIES = (0.0004, 0.0008, 0.0011, 0.0009)
TORSIONS = ((3, 0.0, 1.5, 1.0), (1, 0.7, 4.0, 0.0))  # periodicity, phase, k, weight of the ends
_FRAMES = ((1, 2), (0, 2), (1, 3), (2, 1))
_DIPOLE = (0.002, 0.0, 0.006)
_QUADRUPOLE = 1e-4 * np.array([[1.0, 0, 0.3], [0, -1.6, 0], [0.3, 0, 0.6]])
_SPACING = 0.5
_TYPE_PAIRS = list(itertools.combinations_with_replacement(range(4), 2))


class Liquid:
    """Molecules turned at random on a lattice that fills a box, which is triclinic by default."""

    def __init__(self, lattice: tuple[int, int, int], seed: int = 1, skewed: bool = True) -> None:
        random = np.random.default_rng(seed)
        cell = _SPACING * np.array(
            [[1, 0, 0], [0.2, 1, 0], [-0.15, 0.25, 1]] if skewed else np.eye(3)
        )
        self.box = reduced(np.array(lattice)[:, None] * cell)
        centers = random.permutation(np.array(list(np.ndindex(lattice)))) @ cell
        turns = Rotation.from_quat(random.normal(size=(len(centers), 4))).as_matrix()
        atoms = (centers[:, None] + _SHAPE @ turns).reshape(-1, 3)
        self.positions = atoms + random.normal(scale=0.003, size=atoms.shape)
        self.molecules = np.arange(len(atoms)).reshape(-1, 4)
        self.types = np.tile(np.arange(4), len(centers))
        self.charges = np.tile(_CHARGES, len(centers))
        self.bonds = self.molecules[:, [0, 1, 1, 2, 2, 3]].reshape(-1, 2)

    def multipole(self, atom: int) -> tuple[Any, ...]:
        """The charge, dipole, quadrupole, axis type, atomZ and atomX, for a polarizable force."""
        kind = atom % 4
        axes = AmoebaForce.Bisector if kind == 1 else AmoebaForce.ZThenX
        z, x = (atom - kind + place for place in _FRAMES[kind])
        return _CHARGES[kind] / 2, _DIPOLE, _QUADRUPOLE, axes, z, x

    def system(self, *forces: openmm.Force) -> openmm.System:
        system = openmm.System()
        for _ in self.positions:
            system.addParticle(12.0)
        system.setDefaultPeriodicBoxVectors(*self.box)
        for force in forces:
            system.addForce(force)
        return system


def hbond_force(liquid: Liquid) -> DreidingHbondForce:
    force = DreidingHbondForce()
    force.addParticles(liquid.types)
    force.addDonors(liquid.molecules[:, [1, 0]])
    force.addInteraction(1, 1, 0, 30.0, 0.275, innerCutoff=0.5, outerCutoff=0.7)
    morse: dict[str, Any] = {"form": force.Morse, "alpha": 17.0, "power": 2, "angleOffset": 0.3}
    force.addInteraction(1, 3, 0, 16.0, 0.29, innerCutoff=0.4, outerCutoff=0.6, **morse)
    force.createExceptionsFromBonds(liquid.bonds, 0.0, 0.5, 1.0)
    force.setUsesPeriodicBoundaryConditions(True)
    return force


def lennard_jones(type1: int, type2: int) -> tuple[float, float]:
    """Sigma and epsilon, mixed as NonbondedForce does."""
    return (SIGMAS[type1] + SIGMAS[type2]) / 2, (EPSILONS[type1] * EPSILONS[type2]) ** 0.5


def add_lennard_jones(force: LJCoulombForce | CharmmDihedralForce, liquid: Liquid) -> None:
    force.addParticles(liquid.charges, liquid.types)
    for i, j in _TYPE_PAIRS:
        force.setTypePairParameters(i, j, *lennard_jones(i, j))
    force.setUsesPeriodicBoundaryConditions(True)


def pair_force(liquid: Liquid) -> LJCoulombForce:
    force = LJCoulombForce()
    add_lennard_jones(force, liquid)
    force.createExceptionsFromBonds(liquid.bonds, (0, 0.02, 0), (0, 0.8, 0))
    force.setLJModifier(force.ForceSwitch)
    force.setLJSwitchDistance(0.7)
    force.setLJCutoff(0.9)
    force.setCoulombMethod(force.Ewald)
    force.setCoulombCutoff(0.9)
    force.setEwaldErrorTolerance(1e-6)
    return force


def dihedral_force(liquid: Liquid) -> CharmmDihedralForce:
    force = CharmmDihedralForce()
    add_lennard_jones(force, liquid)
    for atoms in liquid.molecules:
        for torsion in TORSIONS:
            force.addDihedral(*atoms, *torsion)  # type: ignore[call-arg]
    return force


def _add_multipoles(
    force: AmoebaForce | HippoForce, liquid: Liquid, extras: Callable[[int, int], dict[str, Any]]
) -> None:
    for atom, kind in enumerate(liquid.types.tolist()):
        own = {"polarizability": POLARIZABILITIES[kind], **extras(atom, kind)}
        force.addParticle(*liquid.multipole(atom), **own)
    force.createExceptionsFromBonds(liquid.bonds, [atom // 2 for atom in range(len(liquid.types))])
    for h, o, c, _ in liquid.molecules.tolist():
        force.addChargeFlux(h, o, (h, o), 0.09, 1.0)
        force.addChargeFlux(o, c, (h, o, c), 1.8, 0.05)
    force.setNonbondedMethod(force.PME)
    # Every platform uses the same mesh, so it need not be a converged one.
    for term in (force.Multipole, force.Polarization):
        force.setPMEParameters(term, 3.5, 20, 20, 20)


def amoeba_force(liquid: Liquid) -> AmoebaForce:
    force = AmoebaForce()
    for sigma, epsilon in zip(SIGMAS, EPSILONS, strict=True):
        force.addVdwType(1.12 * sigma, epsilon)

    def van_der_waals(atom: int, kind: int) -> dict[str, Any]:
        parent = {"vdwParent": atom + 1, "vdwReduction": 0.91} if kind == 0 else {}
        return {"vdwType": kind, **parent}

    _add_multipoles(force, liquid, van_der_waals)
    return force


def densities(kind: int) -> dict[str, float]:
    """HIPPO's parameters beside the multipoles."""
    core = (1.0, 6.0, 4.0, 5.0)[kind]
    return {
        "coreCharge": core,
        "penetrationExponent": 48.0 - 2 * kind,
        "repulsionSize": 10.0 + 2 * kind,
        "repulsionExponent": 48.0 - kind,
        "repulsionCharge": -0.5 * core,
        "c6": 0.01 + 0.01 * kind,
        "dispersionExponent": 48.0 - 2 * kind,
        "transferEnergy": 4000.0 * kind,
        "transferExponent": 40.0,
    }


def hippo_force(liquid: Liquid) -> HippoForce:
    force = HippoForce()
    _add_multipoles(force, liquid, lambda _, kind: densities(kind))
    force.setUseDispersionPME(True)
    force.setPMEParameters(force.Dispersion, 3.0, 16, 16, 16)
    return force


FORCES: dict[str, Callable[[Liquid], Any]] = {
    "DreidingHbondForce": hbond_force,
    "LJCoulombForce": pair_force,
    "CharmmDihedralForce": dihedral_force,
    "AmoebaForce": amoeba_force,
    "HippoForce": hippo_force,
}
