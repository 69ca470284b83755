"""The device neighbour list, seen through a truncated Coulomb sum, where one lost pair shows."""

import numpy as np
import openmm
import pytest
from support import devices
from support.devices import Twins, evaluate

from openmm_dreiding import LJCoulombForce
from openmm_dreiding.cli import samples


def counting_twins(device, liquid, cutoff, periodic=True):
    """With like charges, a pair at the cutoff is worth more than the energy's tolerance."""
    force = LJCoulombForce()
    force.addParticles(np.ones(len(liquid.positions)), np.zeros(len(liquid.positions), int))
    force.setTypePairParameters(0, 0, 0.1, 0.0)
    force.setLJCutoff(0.1)
    force.setCoulombCutoff(cutoff)
    force.createExceptionsFromBonds(liquid.bonds, (0, 0, 0), (0, 0.3, 0.6))
    force.setUsesPeriodicBoundaryConditions(periodic)
    return Twins(device, liquid.system(force), liquid.positions)


@pytest.mark.parametrize("periodic", [True, False])
def test_no_pair_is_missed_as_atoms_creep_past_the_buffer(device, liquid, periodic):
    twins = counting_twins(device, liquid, 0.6, periodic)
    directions = np.random.default_rng(5).normal(size=(len(liquid.molecules), 3))
    step = np.repeat(0.014 * directions / np.linalg.norm(directions, axis=1)[:, None], 4, axis=0)
    for count in range(12):
        twins.move(liquid.positions + count * step)
        twins.assert_agree(what=count)


@pytest.mark.parametrize("strain", [np.diag([-0.02, -0.02, -0.02]), np.diag([0.02, -0.03], -1)])
def test_no_pair_is_missed_as_the_box_is_strained(device, liquid, strain):
    twins = counting_twins(device, liquid, 0.7)
    for count in range(14):
        deformation = np.eye(3) + count * strain
        twins.move(liquid.positions @ deformation, liquid.box @ deformation)
        twins.assert_agree(what=count)


@pytest.mark.parametrize("speed", [4, 30])
def test_no_pair_is_missed_by_steps_that_trust_their_lists(device, liquid, speed):
    """The slower atoms give warning that the lists will expire, and the faster give none."""
    twins = counting_twins(device, liquid, 0.6)
    twins.context.getIntegrator().setStepSize(0.002)
    velocities = np.zeros_like(liquid.positions)
    velocities[:, 0] = speed * np.repeat(np.arange(len(liquid.molecules)) % 2 - 0.5, 4) * 2
    for _ in range(8):
        twins.context.setVelocities(velocities)
        twins.assert_same_steps(1)


def test_a_step_is_repeated_if_a_list_is_stale_or_outgrows_its_room(device, liquid):
    forces = devices.all_forces(liquid)
    centers = np.repeat(liquid.positions.reshape(-1, 4, 3).mean(axis=1), 4, axis=0)
    integrator = openmm.VerletIntegrator(1e-5)
    twins = Twins(device, liquid.system(*forces.values()), liquid.positions, integrator)
    twins.move(liquid.positions + 3 * centers, 4 * liquid.box)
    integrator.step(4)
    for positions in (liquid.positions, samples.Liquid(devices.LATTICE, seed=2).positions):
        twins.move(positions, liquid.box)
        twins.assert_same_steps(1)
        twins.assert_same_steps(3)


def test_a_step_is_repeated_if_its_dipoles_need_more_iterations(device, liquid):
    integrator = openmm.VerletIntegrator(1e-6)
    twins = Twins(device, liquid.system(samples.amoeba_force(liquid)), liquid.positions, integrator)
    integrator.step(12)  # By now the prediction alone is good enough.
    twins.move(liquid.positions + 0.02 * np.cos(9 * liquid.positions))
    twins.context.setVelocities(0 * liquid.positions)
    twins.assert_same_steps(1)


@pytest.mark.parametrize("count", [48, 49])
def test_as_many_types_as_local_memory_holds_and_one_more(device, liquid, count):
    force = LJCoulombForce()
    force.addParticles(liquid.charges, np.arange(len(liquid.charges)) % count)
    first, second = np.triu_indices(count)
    random = np.random.default_rng(8)
    force.setTypePairs(first, second, *random.uniform(0.1, 0.25, (2, len(first))))
    force.setLJCutoff(0.7)
    force.setCoulombMethod(force.NoCoulomb)
    force.createExceptionsFromBonds(liquid.bonds)
    force.setUsesPeriodicBoundaryConditions(True)
    Twins(device, liquid.system(force), liquid.positions).assert_agree()


def test_a_cutoff_of_several_boxes(device, liquid):
    twins = counting_twins(device, liquid, 0.8)
    for scale in (1.0, 0.5, 0.25):
        twins.move(scale * liquid.positions, scale * liquid.box)
        twins.assert_agree(what=scale)


def test_a_droplet_across_the_corner_of_a_huge_box(device, liquid):
    twins = counting_twins(device, liquid, 0.6)
    twins.move(liquid.positions - 0.8, np.diag([30.0, 20.0, 25.0]))
    twins.assert_agree()


@pytest.mark.parametrize("cutoff", [0.6, np.inf])
def test_clusters_far_apart_without_a_box(device, liquid, cutoff):
    twins = counting_twins(device, liquid, cutoff, periodic=False)
    offsets = np.array([[0, 0, 0], [-31.0, 7, 0], [2.5, 0, 18]])
    twins.move(liquid.positions + np.repeat(offsets, len(liquid.positions) // 3, axis=0))
    twins.assert_agree()


def test_a_bad_position_is_refused_and_the_context_recovers(device, liquid):
    twins = counting_twins(device, liquid, 0.6)
    twins.assert_agree()
    cases = [(np.nan, "NaN"), (np.inf, "infinite"), (1e30, "large")]
    for value, message in [*cases, (liquid.positions[40], "(7|40) and another overlap")]:
        positions = liquid.positions.copy()
        positions[7] = value
        twins.move(positions)
        for request in ({"forces": True}, {"energy": True}):
            with pytest.raises(openmm.OpenMMException, match=message):
                twins.context.getState(**request)
        twins.move(liquid.positions)
        twins.assert_agree()


def test_a_collapsed_box_is_refused(device, liquid):
    twins = counting_twins(device, liquid, 0.6)
    twins.move(liquid.positions, 0.001 * liquid.box)
    with pytest.raises(openmm.OpenMMException, match="box.*(too small|decreased)"):
        evaluate(twins.context)


def test_a_search_repeats_bit_for_bit(device, liquid):
    twins = counting_twins(device, liquid, 0.8)
    twins.move(liquid.positions)  # The first positions may have been wrapped.
    energy, forces = evaluate(twins.context)
    twins.move(liquid.positions[::-1].copy())
    evaluate(twins.context)
    twins.move(liquid.positions)
    again, forces_again = evaluate(twins.context)
    assert again == energy and np.array_equal(forces_again, forces)
