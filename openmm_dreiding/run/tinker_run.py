"""Runs a Tinker system, whose files hold no protocol of their own."""

from __future__ import annotations

import hashlib
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import openmm
from openmm import unit

from ..engine import simulation
from ..engine.checkpoint import Checkpoint
from ..engine.job import Job, Reporter, next_multiple, restore_context, store_context, unstable
from ..engine.table import write_row
from ..engine.trajectories import append_dcd
from ..platforms.choice import create_context
from ..tinker.input import TinkerInput

_KCAL = 4.184
_GAS_CONSTANT = unit.MOLAR_GAS_CONSTANT_R.value_in_unit(unit.kilojoule_per_mole / unit.kelvin)
_DEFAULT_STEPS = 1000


@dataclass(frozen=True)
class Protocol:
    """What Tinker's dynamic program would ask for."""

    key: Path | None = None
    timestep: float = 1.0  # fs
    temperature: float | None = None  # K; without one, the energy is constant from rest

    def create_integrator(self) -> openmm.Integrator:
        """Verlet, or Langevin with a friction of 1/ps."""
        if self.temperature is None:
            return openmm.VerletIntegrator(self.timestep / 1000)
        return openmm.LangevinMiddleIntegrator(self.temperature, 1.0, self.timestep / 1000)


class TinkerRun:
    """One run."""

    def __init__(self, job: Job, protocol: Protocol) -> None:
        self._job, self._protocol = job, protocol
        options = job.options
        self.source = source = TinkerInput(options.path, protocol.key)
        system = source.createSystem()
        self._context = create_context(
            system, protocol.create_integrator, options.platform, options.properties
        )
        self._context.setPositions(source.positions)
        self._masses = simulation.particle_masses(system)
        self._constraints = system.getNumConstraints()
        self._periodic = system.usesPeriodicBoundaryConditions()
        described = openmm.XmlSerializer.serialize(system) + repr(
            (protocol.timestep, protocol.temperature)
        )
        self._fingerprint = hashlib.sha256(described.encode()).hexdigest()
        self._steps = _DEFAULT_STEPS if options.steps is None else options.steps
        self._interval = min(max(self._steps // 10, 1), 100)
        self._trajectory = f"{options.name}.dcd"
        self._step = 0

    def run(self) -> None:
        """Takes the steps."""
        job, context = self._job, self._context
        frames = job.options.frame_interval(self._interval, self._steps)
        reporters = [
            Reporter(lambda s: min(next_multiple(s, self._interval), self._steps), self._row)
        ]
        if frames:
            reporters.append(
                Reporter(partial(next_multiple, interval=frames), partial(self._frame, frames))
            )
        if job.resumed:
            checkpoint = job.resume(self._fingerprint)
            self._step = checkpoint.step
            if not restore_context(checkpoint, context):
                context.setPositions(checkpoint.arrays["positions"] / 10)
                simulation.start(context, checkpoint.arrays["velocities"] / 10, self._masses)
        else:
            job.files.refuse_existing(
                [job.checkpoint_name, f"{job.options.name}.log", self._trajectory]
            )
            simulation.start(context, np.zeros((len(self._masses), 3)), self._masses)
            if self._protocol.temperature is not None:
                context.setVelocitiesToTemperature(self._protocol.temperature)
            platform = context.getPlatform().getName()
            job.begin_table(
                f"Run of {self._steps} steps: {len(self._masses)} atoms on {platform}, kcal/mol"
            )
            for reporter in reporters:
                reporter.report()
            job.pause(self._checkpoint)
        first, began = self._step, time.monotonic()
        job.march(range(self._steps), first, self._advance, reporters, self._checkpoint)
        job.say_speed(self._step - first, self._protocol.timestep / 1000, time.monotonic() - began)

    def _advance(self, step: int, count: int) -> None:
        self._step = step + count
        try:
            self._context.getIntegrator().step(count)
        except openmm.OpenMMException as error:
            raise unstable(self._step, error) from error

    def _row(self) -> None:
        state = self._context.getState(energy=True)
        potential, kinetic = state.getPotentialEnergy()._value, state.getKineticEnergy()._value
        if not np.isfinite(potential + kinetic):
            raise unstable(self._step, "the energy is infinite or NaN")
        freedom = (
            3 * len(self._masses) - self._constraints - 3 * (self._protocol.temperature is None)
        )
        row = {
            "Step": self._step,
            "Temp": 2 * kinetic / (max(freedom, 1) * _GAS_CONSTANT),
            "PotEng": potential / _KCAL,
            "KinEng": kinetic / _KCAL,
            "TotEng": (potential + kinetic) / _KCAL,
        }
        write_row(self._job, row, "%.8g")

    def _geometry(self) -> tuple[simulation.Floats, simulation.Floats]:
        state = self._context.getState(positions=True)
        box = np.array(state.getPeriodicBoxVectors(asNumpy=True)._value)
        return 10 * state.getPositions(asNumpy=True)._value, 10 * box

    def _frame(self, interval: int) -> None:
        files = self._job.files
        if not files.is_open(self._trajectory):
            files.open(self._trajectory)
        positions, box = self._geometry()
        cell, timestep = box if self._periodic else None, self._protocol.timestep / 1000
        append_dcd(files, self._trajectory, positions, cell, self._step, interval, timestep)

    def _checkpoint(self) -> Checkpoint:
        checkpoint = Checkpoint(self._fingerprint, step=self._step, started=True)
        positions, box = self._geometry()
        if not np.isfinite(positions).all():
            raise unstable(self._step, "a coordinate is NaN")
        checkpoint.arrays = {
            "positions": positions,
            "velocities": 10 * simulation.current_velocities(self._context, self._masses),
            "box": np.vstack([np.zeros(3), box]),
        }
        store_context(checkpoint, self._context)
        return checkpoint
