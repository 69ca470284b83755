"""What the host asks of the device in a step, from the log of the CUDA stand-in."""

import numpy as np
import openmm
import pytest
from support import cuda_host
from support.devices import Twins, all_forces

from openmm_dreiding.cli import samples

INTEGRATOR = "integrateVerlet"
SEARCHES = {"findTiles", "findNeighbors"}
MESH = {"spreadCharges", "convolve", "interpolateForces", "R2C", "C2R"}


def logged_steps(context, count):
    """The calls of each step, after a few that let the lists grow and the dipoles settle."""
    context.getIntegrator().step(10)
    steps = []
    for _ in range(count):
        cuda_host.take_log()
        context.getIntegrator().step(1)
        steps.append(cuda_host.take_log())
    return steps


def launched(step):
    return [call.name for call in step if call.kind in ("launch", "fft")]


def assert_one_wait_after_all_work(step):
    waits = [index for index, call in enumerate(step) if call.waits]
    assert len(waits) == 1, [step[index] for index in waits]
    assert all(name.startswith(INTEGRATOR) for name in launched(step[waits[0] :]))
    # The event is recorded ahead of a force kernel, which keeps the device busy as the host wakes.
    record = max(i for i, call in enumerate(step) if call.kind == "record" and call.stream == 0)
    assert launched(step[record : waits[0]])


@pytest.mark.parametrize("names", [*([name] for name in samples.FORCES), list(samples.FORCES)])
def test_a_step_waits_once_when_all_is_queued(stand_in, liquid, names):
    system = liquid.system(*(samples.FORCES[name](liquid) for name in names))
    context = Twins(stand_in, system, liquid.positions, openmm.VerletIntegrator(1e-5)).context
    steps = logged_steps(context, 5)
    # A step is repeated if its dipoles need more iterations than those of the last steps did.
    solvers = len({"AmoebaForce", "HippoForce"} & set(names))
    steady = [step for step in steps if launched(step).count("computePermanentFields") == solvers]
    assert len(steady) >= 4
    for step in steady:
        assert not SEARCHES & set(launched(step))
        assert_one_wait_after_all_work(step)


def test_a_step_that_searches_again_also_waits_once_and_sorts_once(stand_in, liquid):
    forces = samples.pair_force(liquid), samples.pair_force(liquid), samples.hbond_force(liquid)
    twins = Twins(stand_in, liquid.system(*forces), liquid.positions, openmm.VerletIntegrator(1e-5))
    twins.context.setVelocities(np.tile([900.0, 0, 0], (len(liquid.positions), 1)))
    steps = logged_steps(twins.context, 14)
    for step in steps:
        assert_one_wait_after_all_work(step)
        assert launched(step).count("refreshSites") == 1
    searching = [names for names in map(launched, steps) if SEARCHES & set(names)]
    assert len(searching) == 2
    for names in searching:  # The two pair forces share their list.
        assert [names.count(name) for name in ("orderAtoms", *SEARCHES)] == [1, 1, 1]


@pytest.mark.parametrize("disabled", ["false", "true"])
def test_the_mesh_has_its_own_queue(stand_in, liquid, disabled):
    system = liquid.system(samples.pair_force(liquid))
    twins = Twins(stand_in, system, liquid.positions, DisablePmeStream=disabled)
    twins.context.getIntegrator().setStepSize(1e-5)
    (step,) = logged_steps(twins.context, 1)
    streams = {call.name: call.stream for call in step}
    assert streams["computePairs"] == 0
    assert {streams[name] == 0 for name in MESH} == {disabled == "true"}


@pytest.mark.parametrize("schedule", cuda_host.SCHEDULES)
def test_both_queues_wait_for_what_they_read(stand_in, liquid, schedule):
    system = liquid.system(*all_forces(liquid).values())
    twins = Twins(stand_in, system, liquid.positions, openmm.VerletIntegrator(2e-4))
    with cuda_host.schedule(schedule):
        twins.assert_same_steps(6)
        twins.assert_agree()
