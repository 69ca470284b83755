"""Our CPU kernels for OpenMM's own classes, against OpenMM's."""

import numpy as np
import openmm
import pytest
from support import classical as c
from support import platforms

from openmm_dreiding import DreidingHbondForce

SWITCH = "OPENMM_DREIDING_STOCK_KERNELS"
THREADS = [1, 3]


def with_our_force(system):
    """Adds a force that does nothing but bring our kernels in."""
    force = DreidingHbondForce()
    force.addParticles([0] * system.getNumParticles())
    system.addForce(force)
    return system


def cpu(threads=3):
    return platforms.require("CPU", Threads=str(threads))


def bonded_forces(model, order=None, seed=0):
    """Random bonds, angles and torsions along the chains, with the particles renumbered."""
    rng = np.random.default_rng(seed)
    order = np.arange(len(model.types)) if order is None else order
    bonds, angles = openmm.HarmonicBondForce(), openmm.HarmonicAngleForce()
    torsions = openmm.PeriodicTorsionForce()
    for chain in order.reshape(-1, 5).tolist():
        for i in range(4):
            bonds.addBond(*chain[i : i + 2], rng.uniform(0.135, 0.145), 1e5 * rng.random())
        for i in range(3):
            angles.addAngle(*chain[i : i + 3], rng.uniform(0, np.pi), 50 * rng.random())
        for i in 0, 0, 1:
            torsions.addTorsion(*chain[i : i + 4], int(rng.integers(1, 7)), *rng.normal(size=2))
    for group, force in enumerate((bonds, angles, torsions)):
        force.setForceGroup(group)
    return bonds, angles, torsions


def assert_same_groups(context, expected, groups=3, relative=1e-10):
    for group in range(groups):
        ours, stock = c.evaluate(context, {group}), c.evaluate(expected, {group})
        assert ours[0] == pytest.approx(stock[0], rel=relative)
        assert c.relative_rms(ours[1], stock[1]) < relative


def both(system, positions, threads=3):
    contexts = cpu(threads).context(system), platforms.require("Reference").context(system)
    for context in contexts:
        context.setPositions(positions)
    return contexts


@pytest.mark.parametrize("threads", THREADS)
@pytest.mark.parametrize(("box", "count"), [("open", 1), ("open", 29), ("triclinic", 30)])
@pytest.mark.parametrize("shuffled", [False, True])
def test_bonded_terms(threads, box, count, shuffled):
    model, rng = c.chains(box, count), np.random.default_rng(3)
    order = rng.permutation(5 * count) if shuffled else np.arange(5 * count)
    positions = model.positions[np.argsort(order)]
    if model.box is not None:
        positions += rng.integers(-3, 4, positions.shape) @ model.box
    system = with_our_force(model.system(*bonded_forces(model, order)))
    assert_same_groups(*both(system, positions, threads))


def test_angles_over_their_whole_range():
    thetas = np.r_[0, 1e-4, np.linspace(0.01, 3.13, 60), np.pi - 1e-4, np.pi]
    force, positions = openmm.HarmonicAngleForce(), []
    for i, theta in enumerate(thetas):
        positions += [[0.125, 0, 0], [0, 0, 0], [0.25 * np.cos(theta), 0.25 * np.sin(theta), 0]]
        force.addAngle(3 * i, 3 * i + 1, 3 * i + 2, np.pi if theta > 3 else 2.0, 100)
    system = with_our_force(c.Chains(np.array(positions), None).system(force))
    assert_same_groups(*both(system, positions), groups=1, relative=1e-8)


@pytest.mark.parametrize(
    "formula", ["k*(theta-chi0)^2", "k * (abs(theta) - chi0)^2", "chi0*(theta-k)^2", "k*theta+chi0"]
)
def test_harmonic_impropers(formula):
    model, rng = c.chains("triclinic"), np.random.default_rng(0)
    force = openmm.CustomTorsionForce(formula)
    force.addPerTorsionParameter("k")
    force.addPerTorsionParameter("chi0")
    for i in range(0, 150, 5):
        force.addTorsion(i + 1, i, i + 2, i + 3, rng.uniform(0, 3, 2))
    contexts = both(with_our_force(model.system(force)), model.positions)
    assert_same_groups(*contexts, groups=1)
    force.setTorsionParameters(0, 1, 0, 2, 3, [50, 1])
    for context in contexts:
        force.updateParametersInContext(context)
    assert_same_groups(*contexts, groups=1)


@pytest.mark.parametrize("box", ["open", "triclinic"])
def test_cmap(box):
    model, rng = c.chains(box), np.random.default_rng(0)
    force = openmm.CMAPTorsionForce()
    for size in 6, 9:
        force.addMap(size, rng.normal(size=size**2))
    for i in range(0, 150, 5):
        force.addTorsion(i % 2, *range(i, i + 4), *range(i + 1, i + 5))
    positions = model.positions
    if model.box is not None:
        positions = positions + rng.integers(-3, 4, positions.shape) @ model.box
    contexts = both(with_our_force(model.system(force)), positions)
    assert_same_groups(*contexts, groups=1)
    force.setMapParameters(0, 6, rng.normal(size=36))
    for context in contexts:
        force.updateParametersInContext(context)
    assert_same_groups(*contexts, groups=1)
    force.setTorsionParameters(0, 0, *range(5, 9), *range(6, 10))
    with pytest.raises(openmm.OpenMMException, match="particles of one"):
        force.updateParametersInContext(contexts[0])


def test_bond_of_no_length():
    force = openmm.HarmonicBondForce()
    force.addBond(0, 1, 0.1, 200)
    system = with_our_force(c.Chains(np.zeros((2, 3)), None).system(force))
    energy, forces = c.evaluate(both(system, np.zeros((2, 3)))[0])
    assert energy == pytest.approx(1.0) and not forces.any()


def test_update():
    model = c.chains("open", 7)
    bonds, angles, torsions = bonded_forces(model)
    contexts = both(with_our_force(model.system(bonds, angles, torsions)), model.positions)
    bonds.setBondParameters(1, 1, 2, 0.3, 50)
    angles.setAngleParameters(2, 2, 3, 4, 1.0, 900)
    torsions.setTorsionParameters(0, 0, 1, 2, 3, 9, 0.3, 70)
    for force in bonds, angles, torsions:
        for context in contexts:
            force.updateParametersInContext(context)
    assert_same_groups(*contexts)
    bonds.setBondParameters(1, 1, 3, 0.3, 50)
    with pytest.raises(openmm.OpenMMException, match="has changed"):
        bonds.updateParametersInContext(contexts[0])


def test_stock_forces_that_need_the_platforms_buffers_still_work():
    model = c.chains("cubic")
    pairs, twists = openmm.NonbondedForce(), openmm.RBTorsionForce()
    for charge in model.charges:
        pairs.addParticle(charge, 0.1, 0.5)
    pairs.setNonbondedMethod(pairs.CutoffPeriodic)
    twists.addTorsion(0, 1, 2, 3, 10, 20, 30, 40, 50, 60)
    for force in pairs, twists:
        system = with_our_force(model.system(*bonded_forces(model)))
        force.setForceGroup(3)
        system.addForce(force)
        assert_same_groups(*both(system, model.positions), groups=4, relative=1e-4)


CLUSTERS = {
    "none": [],
    "small": [
        [(0, 1), (3, 2)],
        [(1, 0), (1, 2)],
        [(2, 0), (2, 1), (2, 3)],
        [(2, 0), (2, 1), (2, 3), (4, 2)],
        [(3, 1), (1, 2), (2, 3), (0, 4)],
        [(0, 1), (1, 3), (0, 3)],
    ],
    "chains": [[(0, 1), (1, 2), (2, 3)], [(0, 1)]],
}


def molecular_system(clusters):
    """Chains with constraints, uneven masses, one fixed particle and one virtual site."""
    model = c.chains("open", 23)
    bonds, angles, torsions = bonded_forces(model)
    for index in range(angles.getNumAngles()):  # OpenMM's CCMA relies on the equilibrium angles
        i, j, k, _, stiffness = angles.getAngleParameters(index)
        a, b = model.positions[[i, k]] - model.positions[j]
        angles.setAngleParameters(index, i, j, k, np.arccos(a @ b / 0.14**2) - 0.05, stiffness)
    system = model.system(bonds, angles, torsions)
    for i in range(115):
        system.setParticleMass(i, [4, 16, 12, 16, 2][i % 5])
    for start in range(0, 110, 5) if clusters else ():
        for i, j in clusters[start // 5 % len(clusters)]:
            length = np.linalg.norm(model.positions[start + i] - model.positions[start + j])
            # OpenMM's SETTLE rounds lengths to single precision.
            system.addConstraint(start + i, start + j, float(np.float32(length * 1.001)))
    system.setParticleMass(110, 0)
    system.setParticleMass(114, 0)
    system.setVirtualSite(114, openmm.OutOfPlaneSite(111, 112, 113, 0.3, 1.2, 9.0))
    return with_our_force(system), model.positions


def two_thermostats():
    integrator = openmm.NoseHooverIntegrator(0.001)
    integrator.addSubsystemThermostat(range(50), [], 100, 50, 100, 50)
    integrator.addSubsystemThermostat(range(50, 90), [], 600, 80, 600, 80)
    return integrator


def thermostated_pair():
    integrator = openmm.NoseHooverIntegrator(0.001)
    integrator.addSubsystemThermostat(range(110), [(111, 112)], 300, 50, 10, 50)
    return integrator


def langevin():
    integrator = openmm.LangevinMiddleIntegrator(300, 20, 0.001)
    integrator.setRandomNumberSeed(5)
    return integrator


INTEGRATORS = {
    "verlet": lambda: openmm.VerletIntegrator(0.001),
    "langevin": langevin,
    "nose-hoover": lambda: openmm.NoseHooverIntegrator(300, 50, 0.001),
    "two thermostats": two_thermostats,
    "thermostated pair": thermostated_pair,
    "multiple steps": lambda: openmm.MTSIntegrator(0.002, [(2, 1), (1, 1), (0, 2)]),
}


def start(system, positions, integrator, threads=3):
    integrator.setConstraintTolerance(1e-10)
    context = cpu(threads).context(system, integrator)
    context.setPositions(positions)
    context.applyConstraints(1e-10)
    velocities = np.random.default_rng(4).normal(0, 0.5, positions.shape)
    velocities[[110, 114]] = 0
    context.setVelocities(velocities)
    context.applyVelocityConstraints(1e-10)
    return context


def snapshot(context):
    state = context.getState(getPositions=True, getVelocities=True, getEnergy=True)
    scalars = [state.getKineticEnergy()._value, state.getTime()._value, state.getStepCount()]
    return state.getPositions(asNumpy=True)._value, state.getVelocities(True)._value, scalars


@pytest.mark.parametrize("clusters", CLUSTERS)
@pytest.mark.parametrize("name", INTEGRATORS)
def test_trajectories(monkeypatch, name, clusters):
    system, positions = molecular_system(CLUSTERS[clusters])
    results = []
    for keep_stock in "01":
        monkeypatch.setenv(SWITCH, keep_stock)
        context = start(system, positions, INTEGRATORS[name]())
        context.getIntegrator().step(10)
        context.getIntegrator().setStepSize(0.0005)
        context.getIntegrator().step(5)
        results.append(snapshot(context))
    for ours, stock in zip(*results, strict=True):
        np.testing.assert_allclose(ours, stock, rtol=1e-7, atol=1e-7)
    assert (results[0][0] != results[1][0]).any(), "the switch chose the same kernels twice"


@pytest.mark.parametrize("name", ["langevin", "nose-hoover"])
def test_a_checkpoint_resumes_exactly(name):
    system, positions = molecular_system(CLUSTERS["small"])
    first, second = (start(system, positions, INTEGRATORS[name]()) for _ in range(2))
    first.getIntegrator().step(5)
    second.loadCheckpoint(first.createCheckpoint())
    for context in first, second:
        context.getIntegrator().step(5)
    np.testing.assert_array_equal(snapshot(first)[0], snapshot(second)[0])


@pytest.mark.parametrize(
    ("positions", "lengths"),
    [
        ([[0, 0, 0], [0.1, 0, 0], [-0.03, 0.09, 0]], [0.09572, 0.09572, 0.15139]),
        ([[0, 0, 0], [0.3, 0, 0], [0.02, 0.25, 0.1]], [0.09572, 0.09572, 0.15139]),
        ([[0, 0, 0], [0.125, 0, 0], [-0.25, 0, 0]], [0.125, 0.25, 0.375]),
    ],
    ids=["water", "distorted water", "collinear"],
)
def test_triangles(positions, lengths):
    system = c.Chains(np.array(positions), None).system()
    system.setParticleMass(0, 16)
    for pair, length in zip([(0, 1), (0, 2), (1, 2)], lengths, strict=True):
        system.addConstraint(*pair, length)
    results = []
    for context in both(with_our_force(system), positions):
        context.setVelocities([[1, 2, 3], [0, -1, 1], [2, 0, 0]])
        context.applyConstraints(1e-8)
        context.applyVelocityConstraints(1e-8)
        results.append(np.array(snapshot(context)[:2]))
    np.testing.assert_allclose(*results, atol=1e-6)


def test_a_triangle_of_three_masses_keeps_its_lengths_and_its_center():
    masses, positions = np.array([16, 1, 2]), np.array([[0, 0, 0], [0.1, 0, 0], [-0.03, 0.09, 0]])
    system = c.Chains(positions, None).system()
    for i, length in enumerate([0.09572, 0.15139, 0.09572]):
        system.setParticleMass(i, masses[i])
        system.addConstraint(i, (i + 1) % 3, length)
    context = both(with_our_force(system), positions)[0]
    context.applyConstraints(1e-5)
    result = snapshot(context)[0]
    lengths = np.linalg.norm(result - np.roll(result, -1, axis=0), axis=1)
    np.testing.assert_allclose(lengths, [0.09572, 0.15139, 0.09572], rtol=1e-10)
    np.testing.assert_allclose(masses @ result, masses @ positions, atol=1e-14)


def test_other_systems_keep_openmms_kernels(monkeypatch):
    model, results = c.chains("open"), []
    for keep_stock in "01":
        monkeypatch.setenv(SWITCH, keep_stock)
        results.append(c.evaluate(model.context(cpu(1), *bonded_forces(model)))[1])
    np.testing.assert_array_equal(*results)
