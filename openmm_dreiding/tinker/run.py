"""Runs a Tinker system, whose files hold no protocol of their own."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

import numpy as np
import openmm

from ..core.arrays import Floats
from ..core.box import Box
from ..core.diagnostics import Origin
from ..core.errors import Source
from ..core.openmm_private import bare
from ..core.units import ANGSTROM, ATMOSPHERE, FEMTOSECOND, KCAL, Units
from ..engine import dynamics
from ..engine.checkpoint import Checkpoint
from ..engine.engine import Engine
from ..engine.job import Job
from ..engine.operations import Operation, Stage, next_multiple
from ..engine.plan import Plan, Thermostat
from ..engine.simulation import particle_masses
from ..engine.state import Atoms, State
from ..engine.table import Cell, write_row
from ..engine.trajectories import Trajectory
from .input import TinkerInput

_DEFAULT_STEPS = 1000
_DAMPING = 1.0  # ps, of the Langevin thermostat
_UNITS = Units(
    name="Tinker",
    energy_name="kcal/mol",
    energy=KCAL,
    time=1.0,
    pressure=ATMOSPHERE,
    boltzmann=bare(openmm.unit.MOLAR_GAS_CONSTANT_R) / 1000 / KCAL,
    kinetic=ANGSTROM**2 / KCAL,
    energy_density=68568.4112,
)


@dataclass(frozen=True)
class Protocol:
    """What Tinker's dynamic program would ask for."""

    timestep: float = 1.0  # fs
    temperature: float | None = None  # K; without one, the energy is constant from rest


@dataclass(frozen=True)
class _Assembly:
    system: openmm.System
    positions: Floats

    def energies(self, context: openmm.Context, counts: bool) -> dict[str, float]:
        return {"pe": bare(context.getState(energy=True).getPotentialEnergy()) / KCAL}


class _Table(Operation):
    def __init__(self, engine: Engine, interval: int) -> None:
        super().__init__("table", engine.state)
        self._engine, self._interval = engine, interval
        lost = engine.context.getSystem().getNumConstraints() + 3 * (not engine.plan.thermostats)
        self._freedom = max(3 * len(engine.state.atoms) - lost, 1)

    def next_step(self, step: int, stage: Stage) -> int:
        return min(next_multiple(step, self._interval), stage.steps.stop)

    def act(self, stage: Stage, job: Job) -> None:
        potential = self._engine.energies()["pe"]
        kinetic = _UNITS.kinetic * float(np.trace(self.state.atoms.kinetic_tensor())) / 2
        row = {
            "Step": self.state.clock.step,
            "Temp": 2 * kinetic / (self._freedom * _UNITS.boltzmann),
            "PotEng": potential,
            "KinEng": kinetic,
            "TotEng": potential + kinetic,
        }
        write_row(job, [Cell(*item) for item in row.items()])


def _first_state(assembly: _Assembly, timestep: float) -> State[Atoms]:
    system, positions = assembly.system, assembly.positions / ANGSTROM
    vectors = np.array(bare(system.getDefaultPeriodicBoxVectors())) / ANGSTROM
    state: State[Atoms] = State(timestep)
    atoms = Atoms(
        box=Box(np.zeros(3), vectors, (system.usesPeriodicBoundaryConditions(),) * 3),
        masses=particle_masses(system),
        types=np.arange(len(positions)),
        positions=positions,
        velocities=np.zeros_like(positions),
    )
    state.load(atoms)
    return state


def _plan(state: State[Atoms], temperature: float | None, source: Source) -> Plan:
    everything = np.ones(len(state.atoms), bool)
    plan = Plan(_UNITS, state.clock.timestep, everything, ~everything, integrates=True)
    if temperature is not None:
        origin, ramp = Origin(source, "--temperature"), (temperature, temperature)
        plan.thermostats.append(Thermostat(origin, everything, ramp, _DAMPING, langevin=True))
    return plan


def run_system(source: TinkerInput, protocol: Protocol, job: Job) -> None:
    """Takes the steps, or those that remain after the job's checkpoint."""
    options = job.options
    assembly = _Assembly(source.createSystem(), np.asarray(bare(source.positions)))
    described = openmm.XmlSerializer.serialize(assembly.system)
    described += repr((protocol.timestep, protocol.temperature))
    fingerprint = hashlib.sha256(described.encode()).hexdigest()
    state = _first_state(assembly, protocol.timestep * FEMTOSECOND)
    plan = _plan(state, protocol.temperature, Source(str(options.path)))
    trajectory = f"{options.name}.dcd"
    resumed = job.resume(fingerprint) if job.resumed else None
    if resumed:
        resumed.restore(state)
        state.velocities_lag = bool(plan.thermostats)
        assembly = _Assembly(assembly.system, state.atoms.positions * ANGSTROM)
    else:
        job.files.refuse_existing([options.checkpoint_name, options.log_name, trajectory])
    engine = Engine(state, plan, assembly, options)

    def describe() -> Checkpoint:
        checkpoint = Checkpoint(fingerprint, started=True)
        engine.store(checkpoint)
        return checkpoint

    count = _DEFAULT_STEPS if options.steps is None else options.steps
    steps = range(max(count, state.clock.step))
    stage, interval = Stage(steps, steps), min(max(count // 10, 1), 100)
    operations: list[Operation] = [_Table(engine, interval)]
    if frames := options.frame_interval(interval, count):
        operations.append(Trajectory(trajectory, frames, state, _UNITS))
    if resumed:
        engine.load(resumed)
    else:
        engine.start_afresh(protocol.temperature)
        platform = engine.context.getPlatform().getName()
        job.begin_table(f"Run of {count} steps: {len(state.atoms)} atoms on {platform}, kcal/mol")
        for operation in operations:
            operation.begin(stage, job)
        job.pause(describe)
    dynamics.run(engine, stage, operations, job, describe)
