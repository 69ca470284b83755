"""OpenMM's own CUDA kernels, which are known to be right on a GPU, are right on the stand-in."""

import functools

import numpy as np
import openmm
import pytest
from openmm import app
from support import cuda_host, platforms
from support.devices import Twins, evaluate

from openmm_dreiding.platforms import choice

pytestmark = pytest.mark.usefixtures("either_schedule")
PME = {"nonbondedMethod": app.PME, "nonbondedCutoff": 0.6}


@functools.cache
def water_box(edge):
    box = app.Modeller(app.Topology(), [])
    box.addSolvent(app.ForceField("tip3p.xml"), boxSize=openmm.Vec3(edge, edge, edge))
    return box


def water(force_field="tip3p.xml", edge=1.4, **options):
    box = water_box(edge)
    return app.ForceField(force_field).createSystem(box.topology, **options), box.positions


def vectors(context, name):
    state = context.getState(**{name.lower(): True})
    return getattr(state, f"get{name}")(asNumpy=True)._value


@pytest.mark.parametrize(
    "precision, method",
    [("single", app.PME), ("mixed", app.NoCutoff), ("double", app.LJPME)],
    ids=str,
)
def test_nonbonded_force(stand_in, precision, method):
    system, positions = water(nonbondedMethod=method, nonbondedCutoff=0.6, rigidWater=False)
    Twins(stand_in, system, positions, Precision=precision).assert_agree()


def test_a_neighbor_list_and_a_second_stream(stand_in):
    twins = Twins(stand_in, *water(edge=3.3, **PME))  # OpenMM makes lists from 3000 atoms up.
    cuda_host.take_log()
    twins.assert_agree()
    ran = cuda_host.count(cuda_host.take_log()).by_kernel
    assert ran["findBlocksWithInteractions", 0] and ran["gridSpreadCharge", 1] and ran["R2C", 1]


@pytest.mark.parametrize("devices", ["0,0", "0,1"])
def test_two_devices(stand_in, devices):
    system, positions = water(**PME, rigidWater=False)
    Twins(stand_in, system, positions, DeviceIndex=devices).assert_agree()


def test_custom_forces_and_implicit_solvent(stand_in):
    system, positions = water()
    pairs = openmm.CustomNonbondedForce("a1 * a2 * erfc(r) * step(0.9 - r) * (0.9 - r)^2")
    pairs.addPerParticleParameter("a")
    external = openmm.CustomExternalForce("sin(x) + abs(y)^3 + max(z, 0)^2")
    solvent, hbonds = openmm.GBSAOBCForce(), openmm.CustomHbondForce("cos(angle(a1, d1, d2))")
    centroids = openmm.CustomCentroidBondForce(2, "distance(g1, g2)^2")
    for atom in range(system.getNumParticles()):
        pairs.addParticle([1 + atom % 3])
        external.addParticle(atom)
        solvent.addParticle(0.4 if atom % 3 else -0.8, 0.15, 0.8)
    for oxygen in range(0, system.getNumParticles() - 3, 6):
        hbonds.addDonor(oxygen, oxygen + 1, -1)
        hbonds.addAcceptor(oxygen + 3, -1, -1)
    bonds = [(bond[0].index, bond[1].index) for bond in water_box(1.4).topology.bonds()]
    pairs.createExclusionsFromBonds(bonds, 2)
    centroids.addBond([centroids.addGroup(range(100)), centroids.addGroup(range(100, 110))])
    forces = dict(enumerate([pairs, external, solvent, hbonds, centroids], 1))
    for group, force in forces.items():
        force.setForceGroup(group)
        system.addForce(force)
    Twins(stand_in, system, positions).assert_each_agrees(forces)


def with_only_its_own_types(vdw):
    """Reference takes many seconds to prepare for the hundreds of types in the force field."""
    own = openmm.AmoebaVdwForce()
    own.setNonbondedMethod(vdw.getNonbondedMethod())
    own.setCutoffDistance(0.65)
    for atom in range(vdw.getNumParticles()):
        parent, _, _, reduction, _, kind, _ = vdw.getParticleParameters(atom)
        own.addParticle(parent, *vdw.getParticleTypeParameters(kind), reduction)
        own.setParticleExclusions(atom, vdw.getParticleExclusions(atom))
    return own


@pytest.mark.parametrize("method", [app.PME, app.NoCutoff], ids=str)
def test_amoeba_with_mutual_dipoles(stand_in, method):
    options = {"polarization": "mutual", "mutualInducedTargetEpsilon": 1e-6}
    system, positions = water("amoeba2018.xml", **PME | {"nonbondedMethod": method}, **options)
    names = [type(force).__name__ for force in system.getForces()]
    forces = {
        1: system.getForce(names.index("AmoebaMultipoleForce")),
        2: with_only_its_own_types(system.getForce(names.index("AmoebaVdwForce"))),
    }
    system.removeForce(names.index("AmoebaVdwForce"))
    system.addForce(forces[2])
    for group, force in forces.items():
        force.setForceGroup(group)
    Twins(stand_in, system, positions).assert_each_agrees(forces)


def velocity_verlet():
    integrator = openmm.CustomIntegrator(0.001)
    integrator.addPerDofVariable("free", 0)
    integrator.addGlobalVariable("twice_kinetic", 0)
    integrator.addComputePerDof("v", "v + dt * f / (2 * m)")
    integrator.addComputePerDof("x", "x + dt * v")
    integrator.addComputePerDof("free", "x")
    integrator.addConstrainPositions()
    integrator.addComputePerDof("v", "v + dt * f / (2 * m) + (x - free) / dt")
    integrator.addConstrainVelocities()
    integrator.addComputeSum("twice_kinetic", "m * v^2")
    integrator.addComputePerDof("v", "v * (1 + 10 / twice_kinetic)")
    return integrator


INTEGRATORS = {
    "verlet": lambda: openmm.VerletIntegrator(0.001),
    "langevin": lambda: openmm.LangevinMiddleIntegrator(0, 50, 0.001),
    "nose_hoover": lambda: openmm.NoseHooverIntegrator(300, 50, 0.001),
    "custom": velocity_verlet,
}


@pytest.mark.parametrize("name", INTEGRATORS)
def test_constrained_dynamics(stand_in, name):
    system, positions = water(**PME)
    # Whole triangles get SETTLE, two bonds to a centre get SHAKE, and a chain of two gets CCMA.
    for molecule, dropped in ((1, {1, 2}), (0, {0, 1})):
        for index in range(system.getNumConstraints()):
            if {a - 3 * molecule for a in system.getConstraintParameters(index)[:2]} == dropped:
                system.removeConstraint(index)
                break
    results = []
    for platform, properties in (
        (platforms.Platform("Reference"), {}),
        (stand_in, {"Precision": "mixed"}),
    ):
        integrator = INTEGRATORS[name]()
        integrator.setConstraintTolerance(1e-8)
        context = platform.context(system, integrator, **properties)
        context.setPositions(positions)
        context.applyConstraints(1e-8)
        context.setVelocitiesToTemperature(300, 1)
        integrator.step(5)
        results.append((vectors(context, "Positions"), vectors(context, "Velocities")))
    np.testing.assert_allclose(results[1][0], results[0][0], atol=2e-6)
    np.testing.assert_allclose(results[1][1], results[0][1], atol=1e-3)


def test_a_barostat_and_a_bath(stand_in):
    system, positions = water(**PME)
    barostat = openmm.MonteCarloBarostat(1e5, 300, 1)
    integrator = openmm.LangevinMiddleIntegrator(300, 500, 0.0005)
    for stochastic in (barostat, integrator):
        stochastic.setRandomNumberSeed(1)
    system.addForce(barostat)
    twins = Twins(stand_in, system, positions, integrator, Precision="mixed")
    integrator.step(20)
    twins.assert_agree()
    state = twins.context.getState(energy=True)
    assert state.getPeriodicBoxVolume()._value < 0.99 * 1.4**3
    freedom = 2 * system.getNumParticles()
    assert 240 < 2 * state.getKineticEnergy()._value / (freedom * 0.0083145) < 380


def test_the_minimizer(stand_in):
    system, positions = water(**PME, rigidWater=False)
    twins = Twins(stand_in, system, positions, Precision="double")
    twins.reference.setPositions(positions)
    start, _ = evaluate(twins.reference)
    for context in (twins.context, twins.reference):
        openmm.LocalEnergyMinimizer.minimize(context, maxIterations=8)
    (found, _), (wanted, _) = evaluate(twins.context), evaluate(twins.reference)
    assert wanted < start - 100
    assert found == pytest.approx(wanted, rel=1e-5)


def test_it_is_chosen_as_the_fastest_platform(stand_in):
    assert choice.create_context(water()[0]).getPlatform().getName() == "CUDA"
