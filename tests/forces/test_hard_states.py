"""Odd configurations give the right answer or a clear exception, on every platform."""

import contextlib

import numpy as np
import openmm
import pytest
from support import classical as c
from support import platforms


@pytest.fixture(params=c.FORCES)
def make_force(request):
    return c.FORCES[request.param]


def assert_same(context, expected_context, relative=1e-4):
    energy, forces = c.evaluate(context)
    expected_energy, expected_forces = c.evaluate(expected_context)
    assert energy == pytest.approx(expected_energy, rel=relative)
    assert c.relative_rms(forces, expected_forces) < 5 * relative


def assert_same_as_fresh(context):
    """Compare with a new Reference Context, which has no list or grid left from earlier states."""
    state = context.getState(getPositions=True)
    system = openmm.XmlSerializer.clone(context.getSystem())
    system.setDefaultPeriodicBoxVectors(*state.getPeriodicBoxVectors())
    fresh = platforms.require("Reference").context(system)
    fresh.setPositions(state.getPositions())
    assert_same(context, fresh)


def test_force_group(platform, make_force):
    model = c.chains("triclinic")
    force = make_force(model)
    force.setForceGroup(7)
    context = model.context(platform, force)
    energy, forces = c.evaluate(context, ~(1 << 7))
    assert energy == 0 and not forces.any()
    assert c.evaluate(context, {7})[0] == pytest.approx(c.evaluate(context)[0])
    assert c.evaluate(context)[0] != 0


def test_particles_many_boxes_away(platform, make_force):
    model = c.chains("triclinic")
    near = model.context(platform, make_force(model))
    # Devices hold positions in single precision.
    reach = 10_000 if platform.name in ("Reference", "CPU") else 3
    model.positions += np.random.default_rng(0).integers(-reach, reach, (150, 3)) @ model.box
    assert_same(model.context(platform, make_force(model)), near)


def test_a_fast_molecule_misses_no_pair(platform, make_force):
    model = c.chains("triclinic")
    context = model.context(platform, make_force(model))
    home = model.positions.copy()
    for shift in [1.0, 0.9, 0.3], [0.02, 0, 0], [0, 0, 0]:
        positions = home.copy()
        positions[:5] += shift
        context.setPositions(positions)
        assert_same_as_fresh(context)


def test_shrinking_box(platform, make_force):
    model = c.chains("triclinic")
    context = model.context(platform, make_force(model))
    centers = model.positions.reshape(-1, 5, 3).mean(axis=1).repeat(5, axis=0)
    for scale in 1, 0.99, 0.9, 0.75:
        context.setPeriodicBoxVectors(*(scale * model.box))
        context.setPositions(model.positions + (scale - 1) * centers)
        assert_same_as_fresh(context)


@pytest.mark.parametrize("name", ["hbond", "switched"])
def test_vacuum_changes_nothing(platform, name):
    model = c.chains("open")
    expected = model.context(platform, c.FORCES[name](model))
    slab = c.Chains(model.positions, np.diag([4.0, 4.0, 300.0]))
    assert_same(slab.context(platform, c.FORCES[name](slab)), expected)


@pytest.mark.parametrize("name", ["hbond", "switched"])
def test_a_molecule_far_away_without_a_box(platform, name):
    model = c.chains("open")
    model.positions[:5] += 1e6 if platform.name in ("Reference", "CPU") else 50
    assert_same_as_fresh(model.context(platform, c.FORCES[name](model)))


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_bad_position_is_not_silent_and_not_lasting(platform, make_force, bad):
    model = c.chains("triclinic")
    context = model.context(platform, make_force(model))
    c.evaluate(context)
    positions = model.positions.copy()
    positions[1, 0] = bad
    with contextlib.suppress(openmm.OpenMMException):
        context.setPositions(positions)
        assert not np.isfinite(c.evaluate(context)[0])
    context.setPositions(model.positions)
    assert_same_as_fresh(context)


def test_overlap_is_not_silent(platform):
    model = c.chains("triclinic")
    model.positions[6] = model.positions[1]
    context = model.context(platform, c.FORCES["switched"](model))
    with contextlib.suppress(openmm.OpenMMException):
        assert not abs(c.evaluate(context)[0]) < 1e9


def test_collapsed_box_is_refused(platform):
    model = c.chains("triclinic")
    context = model.context(platform, c.FORCES["switched"](model))
    with pytest.raises(openmm.OpenMMException, match="box"):
        context.setPeriodicBoxVectors(*(1e-4 * model.box))
        c.evaluate(context)


def test_no_particles(platform, make_force):
    model = c.Chains(np.empty((0, 3)), c.BOXES["cubic"])
    with pytest.raises(openmm.OpenMMException, match="no particles"):
        model.context(platform, make_force(model))


def test_barostat(platform):
    model = c.chains("triclinic")
    springs = openmm.HarmonicBondForce()
    for bond in model.bonds:
        springs.addBond(*bond, 0.14, 1e5)
    pairs = c.pair_force(model, "ForceSwitch", "Ewald", factors=(0, 0, 0))
    system = model.system(springs, pairs, c.hbond_force(model), c.dihedral_force(model))
    barostat = openmm.MonteCarloBarostat(2000, 300, 1)
    barostat.setRandomNumberSeed(1)
    system.addForce(barostat)
    integrator = openmm.VerletIntegrator(0.0002)
    context = platform.context(system, integrator)
    context.setPositions(model.positions)
    integrator.step(20)
    assert context.getState().getPeriodicBoxVolume()._value < 0.995 * np.linalg.det(model.box)
    assert_same_as_fresh(context)


def test_donors_and_dihedrals_hold_molecules_together():
    model, reference = c.chains("cubic", 2), platforms.require("Reference")
    molecules = model.context(reference, c.dihedral_force(model)).getMolecules()
    assert [sorted(m) for m in molecules] == [[0, 1, 2, 3, 4], [5, 6, 7, 8, 9]]
    molecules = model.context(reference, c.hbond_force(model)).getMolecules()
    assert [sorted(m) for m in molecules] == [[0, 1, 2], [3, 4], [5, 6, 7], [8, 9]]
