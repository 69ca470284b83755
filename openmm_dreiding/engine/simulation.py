"""Starts a Context from the positions and velocities of one instant."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
import openmm
import openmm.app

from ..core.arrays import Floats
from ..core.openmm_private import HookedSimulation, bare
from ..platforms.choice import on_platform


def particle_masses(system: openmm.System) -> Floats:
    """Each particle's mass, in daltons."""
    count = system.getNumParticles()
    return np.array([bare(system.getParticleMass(i)) for i in range(count)])


def stored_velocities(context: openmm.Context) -> Floats:
    """The integrator's own velocities, in nm/ps."""
    return np.asarray(bare(context.getState(velocities=True).getVelocities(asNumpy=True)))


def _half_kick(context: openmm.Context, masses: Floats) -> Floats:
    forces = bare(context.getState(forces=True).getForces(asNumpy=True))
    inverse = np.divide(1, masses, out=np.zeros_like(masses), where=masses > 0)
    half_step = bare(context.getIntegrator().getStepSize()) / 2
    return np.asarray(half_step * forces * inverse[:, None])


def _lags(context: openmm.Context) -> bool:
    """Whether the velocities to report are half a step ahead of the stored ones.

    The thermostatted integrators are leapfrogs too, but it is the stored velocities that they hold
    at the target temperature.
    """
    return isinstance(context.getIntegrator(), openmm.VerletIntegrator)


def start(
    context: openmm.Context, velocities: Floats, masses: Floats, shift: bool | None = None
) -> None:
    """Satisfies the constraints, and sets the velocities (nm/ps).

    `shift` takes them back by half a step. By default they are set so as to be reported unchanged.
    """
    if context.getSystem().getNumConstraints():
        context.applyConstraints(context.getIntegrator().getConstraintTolerance())
    if _lags(context) if shift is None else shift:
        velocities = velocities - _half_kick(context, masses)
    context.setVelocities(velocities)


def current_velocities(context: openmm.Context, masses: Floats) -> Floats:
    """The inverse of `start`: velocities (nm/ps) to report beside the positions."""
    stored = stored_velocities(context)
    if not _lags(context):
        return stored
    velocities = stored + _half_kick(context, masses)
    if context.getSystem().getNumConstraints():
        context.setVelocities(velocities)
        context.applyVelocityConstraints(context.getIntegrator().getConstraintTolerance())
        velocities = stored_velocities(context)
        context.setVelocities(stored)
    return velocities


class _OnStepSimulation(HookedSimulation):
    """Holds the input's velocities until the first step, and only then takes them half a step back.

    Done any earlier, that would use the forces from before a minimization.
    """

    given_velocities: Floats | None = None

    def before_steps(self) -> None:
        if self.given_velocities is not None and self.currentStep == 0 and _lags(self.context):
            velocities = stored_velocities(self.context)
            if np.array_equal(velocities, self.given_velocities):
                kick = _half_kick(self.context, particle_masses(self.system))
                self.context.setVelocities(velocities - kick)


def create_simulation(
    topology: openmm.app.Topology,
    system: openmm.System,
    create_integrator: Callable[[], openmm.Integrator],
    positions: Floats,
    velocities: Floats,
    platform: openmm.Platform | str | None = None,
    properties: Mapping[str, str] | None = None,
) -> openmm.app.Simulation:
    """A Simulation at these positions (nm) and velocities (nm/ps), on the fastest platform."""

    def create(chosen: openmm.Platform, settings: dict[str, str]) -> _OnStepSimulation:
        return _OnStepSimulation(topology, system, create_integrator(), chosen, settings)

    simulation = on_platform(create, platform, properties)
    simulation.context.setPositions(positions)
    start(simulation.context, velocities, particle_masses(system), shift=False)
    simulation.given_velocities = stored_velocities(simulation.context)
    return simulation
