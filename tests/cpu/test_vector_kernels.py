"""The CPU platform's loops, lists and threads against Reference, at every vector width."""

import concurrent.futures

import numpy as np
import openmm
import pytest
from openmm import unit
from support import classical
from support.classical import HBOND, chains, evaluate, hbond_force, pair_force, relative_rms
from support.platforms import require

from openmm_dreiding import LJCoulombForce
from openmm_dreiding.platforms import table as platform_table


@pytest.fixture(params=platform_table.usable_instruction_sets())
def cpu(request, monkeypatch):
    monkeypatch.setenv("OPENMM_DREIDING_SIMD", request.param)
    assert platform_table.instruction_set() == request.param
    return require("CPU", Threads="3")


def forces_alone(context):
    """Asking for no energy selects other loops: the ones that dynamics runs."""
    forces = context.getState(getForces=True).getForces(asNumpy=True)
    return forces.value_in_unit_system(unit.md_unit_system)


def assert_same(context, reference, tolerance=2e-5):
    energy, forces = evaluate(reference)
    assert relative_rms(forces_alone(context), forces) < tolerance
    actual_energy, actual_forces = evaluate(context)
    assert relative_rms(actual_forces, forces) < tolerance
    energy_alone = context.getState(getEnergy=True).getPotentialEnergy()._value
    assert [actual_energy, energy_alone] == pytest.approx([energy] * 2, rel=tolerance, abs=0.02)


def both(model, cpu, make_force):
    return [model.context(platform, make_force(model)) for platform in (cpu, require("Reference"))]


def ewald_force(model, modifier="Truncated", tolerance=1e-6):
    force = pair_force(model, modifier, "Ewald")
    force.setEwaldErrorTolerance(tolerance)
    return force


@pytest.fixture(scope="module")
def model():
    return chains("triclinic")


MODIFIERS = ["Truncated", "Shifted", "PotentialSwitch", "ForceSwitch"]


@pytest.mark.parametrize("modifier", MODIFIERS)
@pytest.mark.parametrize(
    "method", ["NoCoulomb", "CoulombCutoff", "CoulombSwitch", "ImplicitSwitch", "ForceShift"]
)
def test_pair_forms(cpu, model, modifier, method):
    assert_same(*both(model, cpu, lambda m: pair_force(m, modifier, method)))


@pytest.mark.parametrize("modifier", MODIFIERS)
@pytest.mark.parametrize("tolerance", [1e-3, 1e-4, 1e-6])
def test_real_space_ewald_is_far_inside_the_tolerance(cpu, model, modifier, tolerance):
    def direct_only(model):
        force = ewald_force(model, modifier, tolerance)
        force.setIncludeReciprocalSpace(False)
        return force

    context, reference = both(model, cpu, direct_only)
    error = forces_alone(context) - evaluate(reference)[1]
    assert (
        np.sqrt((error**2).sum(axis=1).mean()) < 0.5 * tolerance * classical.COULOMB_CONSTANT * 100
    )


@pytest.mark.parametrize("box", ["triclinic", "small"])
def test_ewald_meets_its_tolerance(cpu, box):
    model = chains(box)
    converged = evaluate(model.context(require("Reference"), ewald_force(model, tolerance=1e-8)))[1]
    for tolerance in (1e-3, 1e-4, 1e-5, 1e-6):
        error = (
            forces_alone(model.context(cpu, ewald_force(model, tolerance=tolerance))) - converged
        )
        assert np.sqrt((error**2).sum(axis=1).mean()) < tolerance * classical.COULOMB_CONSTANT * 100


@pytest.mark.parametrize("grid", [(35, 33, 49), (48, 37, 64)])
def test_grid_of_any_size(cpu, model, grid):
    def pinned(model):
        force = ewald_force(model)
        force.setPMEParameters(2.8, *grid)
        return force

    context, reference = both(model, cpu, pinned)
    assert_same(context, reference)
    force = LJCoulombForce.cast(context.getSystem().getForce(0))
    assert tuple(force.getPMEParametersInContext(context)[1:]) == grid


ONE_DONOR = [(1, 3, 0), (1, 3, 2), (1, 1, 0), (1, 1, 2)]
HBOND_TABLES = {
    "power 2": [(triple, HBOND | {"power": 2}) for triple in ONE_DONOR],
    "power 4": [(triple, HBOND | {"power": 4}) for triple in ONE_DONOR],
    "wells": [(triple, HBOND | {"depth": 10.0 + sum(triple)}) for triple in ONE_DONOR[:3]],
    "offset": [(triple, HBOND | {"power": 3, "angleOffset": 0.3}) for triple in ONE_DONOR],
    "wide": [(triple, HBOND | {"angleCutoff": 0.7}) for triple in ONE_DONOR],
    "wide by its offset": [
        (triple, HBOND | {"angleCutoff": 2.0, "angleOffset": 1.2}) for triple in ONE_DONOR
    ],
    "more tiles than are sifted at once": [
        (triple, HBOND | {"distance": 2.0, "depth": 1e-9, "innerCutoff": 3.0, "outerCutoff": 3.2})
        for triple in ONE_DONOR
    ],
    "mixed": [((1, 3, 0), HBOND | {"power": 1}), ((3, 1, 4), HBOND | {"outerCutoff": 0.7})],
}


@pytest.mark.parametrize("table", HBOND_TABLES)
@pytest.mark.parametrize("box", ["triclinic", "small"])
def test_hydrogen_bond_loops(cpu, box, table):
    assert_same(*both(chains(box), cpu, lambda m: hbond_force(m, HBOND_TABLES[table])))


@pytest.mark.parametrize("name", ["hbond", "truncated"])
@pytest.mark.parametrize("box", ["open", "triclinic", "small"])
def test_lists_miss_no_pair_while_particles_and_box_creep(cpu, box, name):
    """Steps far below the buffers, so that lists are reused, pruned and searched in turn."""
    model = chains(box)
    make_force = hbond_force if name == "hbond" else lambda m: pair_force(m, factors=(0, 0, 0))
    context, reference = both(model, cpu, make_force)
    drift = np.repeat(np.random.default_rng(5).normal(size=(len(model.types) // 5, 3)), 5, axis=0)
    positions, vectors = model.positions, model.box
    for step in range(60):
        if vectors is not None and step % 3 == 0:
            strain = np.array([[0.998, 0, 0], [0.001, 1.002, 0], [0, -0.001, 0.997]])
            positions, vectors = positions @ strain, vectors @ strain
        positions = positions + 0.002 * drift
        for each in context, reference:
            if vectors is not None:
                each.setPeriodicBoxVectors(*vectors)
            each.setPositions(positions)
        expected = evaluate(reference)[1]
        # A missed pair of charges at the cutoff would be off by 7 or more.
        allowed = 0.5 + 1e-4 * np.abs(expected).max(axis=1, keepdims=True)
        assert (np.abs(forces_alone(context) - expected) < allowed).all(), step


@pytest.mark.parametrize("threads", [1, 2, 7, 40])
def test_any_number_of_threads(model, threads):
    for make_force in ewald_force, hbond_force:
        assert_same(*both(model, require("CPU", Threads=str(threads)), make_force))


def test_two_contexts_in_two_threads(model):
    def trajectory(_):
        integrator = openmm.VerletIntegrator(1e-4)
        forces = ewald_force(model, tolerance=1e-4), hbond_force(model)
        context = model.context(require("CPU", Threads="2"), *forces, integrator=integrator)
        integrator.step(100)
        return forces_alone(context)

    alone = trajectory(0)
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        for forces in pool.map(trajectory, range(2)):
            np.testing.assert_array_equal(forces, alone)


def test_unknown_instruction_set_is_refused(model, monkeypatch):
    cpu = require("CPU")
    monkeypatch.setenv("OPENMM_DREIDING_SIMD", "mmx")
    with pytest.raises(openmm.OpenMMException, match="OPENMM_DREIDING_SIMD"):
        model.context(cpu, hbond_force(model))
