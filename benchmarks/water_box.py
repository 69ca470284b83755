"""A box of liquid water of any size, with PME from stock OpenMM's force or from ours."""

import argparse
import itertools
import math
from dataclasses import dataclass

import numpy as np
import openmm
from openmm import app

from openmm_dreiding import LJCoulombForce

SIDES = ("stock", "ours")
DENSITY = 33.33  # molecules/nm^3, or 0.997 g/cm^3
SWITCH_WIDTH = 0.2  # nm, as in CHARMM36
MOLECULE = np.array([[0, 0, 0], [0.0757, 0.0586, 0], [-0.0757, 0.0586, 0]])  # nm


@dataclass
class Snapshot:
    positions: np.ndarray
    velocities: np.ndarray

    @staticmethod
    def of(context: openmm.Context) -> "Snapshot":
        state = context.getState(positions=True, velocities=True, enforcePeriodicBox=True)
        return Snapshot(state.getPositions(True)._value, state.getVelocities(True)._value)

    def start(
        self, system: openmm.System, step: float, platform: str, **properties: str
    ) -> openmm.Context:
        where = openmm.Platform.getPlatformByName(platform)
        context = openmm.Context(system, openmm.VerletIntegrator(step), where, properties)
        context.setPositions(self.positions)
        context.setVelocities(self.velocities)
        return context


def add_options(parser: argparse.ArgumentParser) -> None:
    # NonbondedForce has no neighbour list up to 3,000 atoms.
    parser.add_argument("--waters", type=int, default=1100)
    parser.add_argument("--cutoff", type=float, default=1.0, help="in nm")
    parser.add_argument("--stock-tolerance", type=float, default=5e-4, help="for Ewald")
    parser.add_argument(
        "--our-tolerance", type=float, default=1.15e-4, help="the default gives stock's force error"
    )


def edge(waters: int) -> float:
    return (waters / DENSITY) ** (1 / 3)


def topology(waters: int) -> app.Topology:
    result = app.Topology()
    result.setUnitCellDimensions([edge(waters)] * 3)
    chain = result.addChain()
    for _ in range(waters):
        residue = result.addResidue("HOH", chain)
        oxygen = result.addAtom("O", app.element.oxygen, residue)
        for name in ("H1", "H2"):
            result.addBond(oxygen, result.addAtom(name, app.element.hydrogen, residue))
    return result


def _tip3p(waters: int, method: object, cutoff: float) -> openmm.System:
    """Rigid molecules, with a NonbondedForce as the only force."""
    system = app.ForceField("tip3p.xml").createSystem(topology(waters), method, cutoff)
    for index in reversed(range(system.getNumForces())):
        if not isinstance(system.getForce(index), openmm.NonbondedForce):
            system.removeForce(index)
    return system


def equilibrate(system: openmm.System, positions: np.ndarray, step: float, steps: int) -> Snapshot:
    """At 300 K, with strong friction, and on one thread so that every run gives the same atoms."""
    integrator = openmm.LangevinMiddleIntegrator(300, 20, step)
    integrator.setRandomNumberSeed(1)
    cpu = openmm.Platform.getPlatformByName("CPU")
    context = openmm.Context(system, integrator, cpu, {"Threads": "1"})
    context.setPositions(positions)
    context.setVelocitiesToTemperature(300, 1)
    integrator.step(steps)
    return Snapshot.of(context)


def liquid(waters: int) -> Snapshot:
    """Melted from a lattice of randomly turned molecules."""
    random = np.random.default_rng(1)
    across = math.ceil(waters ** (1 / 3) - 1e-9)
    lattice = np.array(list(itertools.product(range(across), repeat=3))) * edge(waters) / across
    centres = lattice[random.choice(len(lattice), waters, replace=False)]
    turns = np.linalg.qr(random.normal(size=(waters, 3, 3))).Q
    positions = (centres[:, None] + MOLECULE @ turns).reshape(-1, 3)
    system = _tip3p(waters, app.CutoffPeriodic, min(0.7, 0.49 * edge(waters)))
    return equilibrate(system, positions, 0.002, 500)


def pme_system(side: str, waters: int, cutoff: float, tolerance: float) -> openmm.System:
    """Stock switches the Lennard-Jones potential, and ours the force, over the same distances."""
    system = _tip3p(waters, app.PME, cutoff)
    stock = system.getForce(0)
    if side == "stock":
        stock.setUseSwitchingFunction(True)
        stock.setSwitchingDistance(cutoff - SWITCH_WIDTH)
        stock.setUseDispersionCorrection(False)
        stock.setEwaldErrorTolerance(tolerance)
        return system
    (charge, sigma, epsilon), (hydrogen_charge, _, _) = map(stock.getParticleParameters, (0, 1))
    ours = LJCoulombForce()
    charges = [charge._value, hydrogen_charge._value, hydrogen_charge._value]
    ours.addParticles(charges * waters, [0, 1, 1] * waters)
    ours.setTypePairParameters(0, 0, sigma, epsilon)
    ours.setTypePairs([0, 1], [1, 1], sigma, 0)
    ours.createExceptionsFromBonds(topology(waters))
    ours.setUsesPeriodicBoundaryConditions(True)
    ours.setLJModifier(ours.ForceSwitch)
    ours.setLJSwitchDistance(cutoff - SWITCH_WIDTH)
    ours.setLJCutoff(cutoff)
    ours.setCoulombMethod(ours.Ewald)
    ours.setCoulombCutoff(cutoff)
    ours.setEwaldErrorTolerance(tolerance)
    system.removeForce(0)
    system.addForce(ours)
    return system


def chosen_system(side: str, options: argparse.Namespace) -> openmm.System:
    tolerance = options.stock_tolerance if side == "stock" else options.our_tolerance
    return pme_system(side, options.waters, options.cutoff, tolerance)


def forces_in(context: openmm.Context) -> np.ndarray:
    return context.getState(forces=True).getForces(True)._value


def converged_forces(side: str, options: argparse.Namespace, snapshot: Snapshot) -> np.ndarray:
    """Good to about 1e-6 of the RMS force."""
    tolerance = 1e-6 if side == "stock" else 1e-7
    system = pme_system(side, options.waters, options.cutoff, tolerance)
    return forces_in(snapshot.start(system, 0.001, "Reference"))


def relative_error(forces: np.ndarray, expected: np.ndarray) -> float:
    return float(np.linalg.norm(forces - expected) / np.linalg.norm(expected))


def describe_pme(context: openmm.Context) -> str:
    force = context.getSystem().getForce(0)
    if LJCoulombForce.isinstance(force):
        force = LJCoulombForce.cast(force)
    alpha, *grid = force.getPMEParametersInContext(context)
    return (
        f"tolerance {force.getEwaldErrorTolerance():g}, "
        f"alpha {getattr(alpha, '_value', alpha):.3f}/nm, grid {'x'.join(map(str, grid))}"
    )
