"""Compares a System on a GPU platform with the same System on Reference."""

import os

import numpy as np
import openmm
import pytest
from openmm.unit import md_unit_system

from openmm_dreiding.cli import samples, selftest
from openmm_dreiding.platforms import choice
from support import platforms

# A CPU driver compiles for seconds at each new atom count or grid, so the tests share this one.
# Its 180 atoms are no multiple of 32.
LATTICE = (5, 3, 3)


def device_cases(on_cpu_driver=("single",)):
    """Every precision on a GPU. A CPU driver gets those named, unless ALL_DEVICE_TESTS is set."""
    thorough = choice.opencl_has_gpu() or os.environ.get("ALL_DEVICE_TESTS")
    return [
        pytest.param((name, precision), id=f"{name}-{precision}")
        for name in ("OpenCL", *platforms.VENDORS)
        for precision in ("single", "mixed", "double")
        if name != "OpenCL" or precision in on_cpu_driver or thorough
    ]


def require_device(name, precision):
    device = platforms.require(name, Precision=precision)
    if precision not in choice.usable_precisions(name):
        platforms.lacks_hardware(name, f"the {name} device has no {precision} precision")
    return device


def all_forces(liquid):
    """One of each of our forces, by name, in force groups 0 to 4."""
    forces = {name: make(liquid) for name, make in samples.FORCES.items()}
    for group, force in enumerate(forces.values()):
        force.setForceGroup(group)
    return forces


def stock_nonbonded(liquid, group):
    """Makes OpenMM reorder and wrap molecules. Its cutoff and its exclusions are unlike ours."""
    force = openmm.NonbondedForce()
    for charge in liquid.charges:
        force.addParticle(charge, 0.1, 0.1)
    force.createExceptionsFromBonds(liquid.bonds.tolist(), 1.0, 1.0)
    force.setNonbondedMethod(force.CutoffPeriodic)
    force.setCutoffDistance(0.55)
    force.setForceGroup(group)
    return force


def evaluate(context, groups=-1):
    state = context.getState(energy=True, forces=True, groups=groups)
    return (
        state.getPotentialEnergy().value_in_unit_system(md_unit_system),
        state.getForces(asNumpy=True).value_in_unit_system(md_unit_system),
    )


def atom_order(context):
    """The atom at each index of the device's arrays, as a checkpoint stores it."""
    count, data = context.getSystem().getNumParticles(), context.createCheckpoint()
    for offset in range(4):
        words = np.frombuffer(data, np.int32, (len(data) - offset) // 4, offset)
        windows = np.lib.stride_tricks.sliding_window_view(words, count)
        for window in windows[windows.sum(axis=1) == count * (count - 1) // 2]:
            if np.array_equal(np.sort(window), np.arange(count)):
                return window
    raise AssertionError("the checkpoint holds no atom order")


class Twins:
    """A Context on a device, and one on Reference that follows it."""

    def __init__(self, device, system, positions, integrator=None, **properties):
        self.context = device.context(system, integrator, **properties)
        self.reference = platforms.Platform("Reference").context(system)
        self.context.setPositions(positions)

    def update(self, force):
        for context in (self.context, self.reference):
            force.updateParametersInContext(context)

    def move(self, positions, box=None):
        if box is not None:
            self.context.setPeriodicBoxVectors(*box)
        self.context.setPositions(positions)

    def assert_agree(self, groups=-1, what=""):
        state = self.context.getState(positions=True)
        self.reference.setPeriodicBoxVectors(*state.getPeriodicBoxVectors())
        self.reference.setPositions(state.getPositions(asNumpy=True))
        (energy, forces), (wanted, wanted_forces) = (
            evaluate(context, groups) for context in (self.context, self.reference)
        )
        assert wanted != 0, what
        assert energy == pytest.approx(wanted, rel=selftest.ENERGY_TOLERANCE), what
        error = np.linalg.norm(forces - wanted_forces) / np.linalg.norm(wanted_forces)
        assert error < selftest.FORCE_TOLERANCE, what

    def assert_same_steps(self, count):
        """Both start from the device's state, and gain the same velocities."""
        start = self.context.getState(positions=True, velocities=True)
        self.reference.setState(start)
        self.reference.getIntegrator().setStepSize(self.context.getIntegrator().getStepSize())
        gains = []
        for context in (self.context, self.reference):
            context.getIntegrator().step(count)
            velocities = context.getState(velocities=True).getVelocities(asNumpy=True)
            gains.append(velocities._value - start.getVelocities(asNumpy=True)._value)
        error = np.linalg.norm(gains[0] - gains[1]) / np.linalg.norm(gains[1])
        assert error < selftest.FORCE_TOLERANCE

    def assert_each_agrees(self, forces):
        for name, force in forces.items():
            self.assert_agree({force.getForceGroup()}, name)
