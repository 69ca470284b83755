"""What OpenMM's GPU platforms do behind a force's back, for all five forces."""

import numpy as np
import openmm
import pytest
from support import devices
from support.devices import Twins, all_forces, atom_order, evaluate, stock_nonbonded

from openmm_dreiding.cli import samples

STOCK_GROUP = 5


@pytest.fixture
def forces(liquid):
    return all_forces(liquid)


def with_stock(liquid, forces):
    return liquid.system(*forces.values(), stock_nonbonded(liquid, STOCK_GROUP))


def assert_reordered(context):
    order = atom_order(context)
    assert np.count_nonzero(order != np.arange(len(order))) > len(order) / 4


def exception_index(force, first, second):
    for index in range(force.getNumExceptions()):
        values = force.getExceptionParameters(index)
        values = list(values.values()) if isinstance(values, dict) else values
        if {values[0], values[1]} == {first, second}:
            return index
    raise AssertionError(f"no exception between {first} and {second}")


def change_dihedral(force, a):
    force.setDihedralParameters(a // 2, a, a + 1, a + 2, a + 3, 2, 1.0, 40.0, 1.0)


def change_pair_exception(force, a):
    force.setExceptionParameters(exception_index(force, a, a + 2), a, a + 2, 0.0, 0.3)


def change_multipole_exception(force, a):
    force.setExceptionParameters(exception_index(force, a, a + 3), multipoleScale=1.0)


# Each makes the molecule whose first atom is `a` unlike the rest, in one way that one force sees.
CHANGES = [
    ("DreidingHbondForce", lambda force, a: force.setParticleType(a + 3, 1)),
    ("LJCoulombForce", lambda force, a: force.setParticleParameters(a, -0.4, 0)),
    ("LJCoulombForce", lambda force, a: force.setParticleParameters(a + 2, 0.45, 0)),
    ("LJCoulombForce", change_pair_exception),
    ("CharmmDihedralForce", change_dihedral),
    ("CharmmDihedralForce", lambda force, a: force.setParticleParameters(a, -0.4, 0)),
    ("AmoebaForce", lambda force, a: force.setParticleParameters(a + 1, dipole=(0.03, 0, 0))),
    ("AmoebaForce", lambda force, a: force.setParticleParameters(a + 2, vdwType=0)),
    ("AmoebaForce", change_multipole_exception),
    ("HippoForce", lambda force, a: force.setParticleParameters(a + 1, repulsionSize=40.0)),
    ("HippoForce", change_multipole_exception),
    # Last, because an update that removes a donor ends all reordering.
    ("DreidingHbondForce", lambda force, a: force.setParticleType(a, 2)),
]


def test_only_identical_molecules_are_swapped(device, liquid, forces):
    for molecule, (name, change) in enumerate(CHANGES):
        change(forces[name], 4 * molecule)
    twins = Twins(device, with_stock(liquid, forces), liquid.positions)
    assert_reordered(twins.context)
    unlike = 4 * len(CHANGES)
    assert list(atom_order(twins.context)[:unlike]) == list(range(unlike))
    twins.assert_each_agrees(forces)


def test_new_parameters_reach_the_right_molecule_after_reordering(device, liquid, forces):
    twins = Twins(device, with_stock(liquid, forces), liquid.positions)
    twins.assert_each_agrees(forces)
    for molecule, (name, change) in enumerate(CHANGES):
        assert_reordered(twins.context)
        group = {forces[name].getForceGroup()}
        before, _ = evaluate(twins.reference, group)
        change(forces[name], 4 * molecule)
        twins.update(forces[name])
        twins.assert_agree(group, name)
        assert evaluate(twins.reference, group)[0] != before


def test_molecules_that_drift_out_of_the_box_and_are_wrapped(device, liquid, forces):
    integrator = openmm.VerletIntegrator(1e-5)
    integrator.setIntegrationForceGroups({0, 2})
    twins = Twins(device, with_stock(liquid, forces), liquid.positions, integrator)
    first_order = atom_order(twins.context)
    twins.context.setVelocities(np.tile([1300.0, -700.0, 900.0], (len(liquid.positions), 1)))
    for steps in (3, 245, 4):  # OpenMM reorders and wraps every 250 steps.
        integrator.step(steps)
        twins.assert_each_agrees(forces)
    assert not np.array_equal(atom_order(twins.context), first_order)


def test_each_atom_in_an_image_of_its_own(device, liquid, forces):
    images = np.random.default_rng(3).integers(-3, 4, liquid.positions.shape)
    twins = Twins(device, liquid.system(*forces.values()), liquid.positions + images @ liquid.box)
    twins.assert_each_agrees(forces)


def test_lists_grow_when_a_gas_condenses(device, liquid, forces):
    centers = np.repeat(liquid.positions.reshape(-1, 4, 3).mean(axis=1), 4, axis=0)
    twins = Twins(device, liquid.system(*forces.values()), liquid.positions)
    twins.move(liquid.positions + 3 * centers, 4 * liquid.box)
    evaluate(twins.context)
    for scale in (1.0, 0.9):
        twins.move(liquid.positions + (scale - 1) * centers, scale * liquid.box)
        twins.assert_each_agrees(forces)


def test_a_barostat_changes_the_box(device, liquid, forces):
    system = with_stock(liquid, forces)
    barostat = openmm.MonteCarloAnisotropicBarostat((5e4,) * 3, 300, True, True, True, 1)
    barostat.setRandomNumberSeed(4)
    system.addForce(barostat)
    twins = Twins(device, system, liquid.positions, openmm.VerletIntegrator(1e-5))
    for _ in range(2):
        twins.context.getIntegrator().step(6)
        twins.assert_each_agrees(forces)
    volume = twins.context.getState().getPeriodicBoxVolume()._value
    assert volume < 0.995 * np.linalg.det(liquid.box)


def test_force_groups_split_every_part(device, liquid, forces):
    forces["LJCoulombForce"].setReciprocalSpaceForceGroup(6)
    forces["CharmmDihedralForce"].setPairForceGroup(7)
    twins = Twins(device, liquid.system(*forces.values()), liquid.positions)
    # The mesh goes first, when no other part has prepared anything for it.
    parts = [evaluate(twins.context, {group}) for group in (6, 7, 0, 1, 2, 3, 4)]
    energy, total = evaluate(twins.context)
    assert sum(part for part, _ in parts) == pytest.approx(energy, rel=1e-5)
    assert np.abs(sum(part for _, part in parts) - total).max() < 1e-5 * np.abs(total).max()
    for groups in ({6}, {7}, {1}, {2}, {0, 3, 6}):
        twins.assert_agree(groups, groups)
    nothing, no_forces = evaluate(twins.context, {9})
    assert nothing == 0 and not no_forces.any()


def test_a_checkpoint_brings_its_own_atom_order(device, liquid, forces):
    twins = Twins(device, with_stock(liquid, forces), liquid.positions)
    # NonbondedForce loses its charges to a checkpoint made before its first evaluation.
    saved, _ = evaluate(twins.context)
    checkpoint, saved_order = twins.context.createCheckpoint(), atom_order(twins.context)

    twins.context.reinitialize()  # OpenMM sorts the first positions that it is given.
    twins.move(samples.Liquid(devices.LATTICE, seed=2).positions * 1.02, liquid.box * 1.02)
    twins.context.getIntegrator().setStepSize(1e-5)
    twins.context.getIntegrator().step(3)
    assert not np.array_equal(atom_order(twins.context), saved_order)
    twins.context.loadCheckpoint(checkpoint)
    assert evaluate(twins.context)[0] == pytest.approx(saved, rel=1e-5)
    twins.assert_each_agrees(forces)


def test_several_devices_count_each_term_once(device, liquid, forces):
    twins = Twins(device, with_stock(liquid, forces), liquid.positions, DeviceIndex="0,0")
    twins.context.getIntegrator().setStepSize(1e-5)
    twins.context.getIntegrator().step(2)
    twins.assert_each_agrees(forces)
    twins.assert_agree()


def test_one_force_group_with_stock_and_custom_forces(device, liquid, forces):
    custom = openmm.CustomBondForce("300 * r^2")
    for first, second in liquid.bonds:
        custom.addBond(first, second)
    for force in forces.values():
        force.setForceGroup(0)
    # A second force of one class has lists and buffers of its own.
    second = samples.hbond_force(liquid)
    system = liquid.system(stock_nonbonded(liquid, 0), *forces.values(), second, custom)
    Twins(device, system, liquid.positions).assert_agree()


def test_a_force_without_a_box_beside_one_with_a_box(device, liquid, forces):
    del forces["CharmmDihedralForce"]
    forces["LJCoulombForce"].setCoulombMethod(forces["LJCoulombForce"].ForceShift)
    for name in ("DreidingHbondForce", "LJCoulombForce"):
        forces[name].setUsesPeriodicBoundaryConditions(False)
    forces["HippoForce"].setUseDispersionPME(False)
    for name in ("AmoebaForce", "HippoForce"):
        forces[name].setNonbondedMethod(forces[name].CutoffNonPeriodic)
    for name, force in forces.items():  # Alone, so that no other keeps the molecules together.
        twins = Twins(device, with_stock(liquid, {name: force}), liquid.positions - 0.7)
        twins.assert_agree({force.getForceGroup()}, name)


# A CPU driver would compile every kernel again; the Oclgrind test has another size too.
@pytest.mark.parametrize("device", devices.device_cases(on_cpu_driver=()), indirect=True)
def test_another_work_group_size(device, liquid, forces, monkeypatch):
    # No multiple of a warp. On a small device, it also leaves one thread several centres.
    monkeypatch.setenv("OPENMM_DREIDING_WORK_GROUP_SIZE", "12")
    Twins(device, liquid.system(*forces.values()), liquid.positions).assert_each_agrees(forces)


@pytest.mark.parametrize("size", ["0", "64x"])
def test_an_impossible_work_group_size_is_refused(device, liquid, monkeypatch, size):
    monkeypatch.setenv("OPENMM_DREIDING_WORK_GROUP_SIZE", size)
    with pytest.raises(openmm.OpenMMException, match=f"WORK_GROUP_SIZE.*'{size}'"):
        device.context(liquid.system(samples.hbond_force(liquid)))
