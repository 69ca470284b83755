"""What acts at every step: the integrator, thermostats, a barostat and constraints."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import openmm
import openmm.app

from ..core.arrays import Floats, Mask
from ..core.diagnostics import Origin
from ..core.units import Units
from .barostats import Barostat, Ramp, ramped
from .constraints import Constraints
from .cutoff_jump import compensation
from .simulation import create_simulation, particle_masses


@dataclass(frozen=True)
class Thermostat:
    """A Nose-Hoover chain or a Langevin thermostat, on the moving atoms of `group`."""

    origin: Origin
    group: Mask
    temperature: Ramp
    damping: float
    langevin: bool = False
    seed: int = 0
    chain_length: int = 3
    spare_freedom: float = 3  # degrees of freedom that a chain leaves out, besides the constrained
    key: str = ""  # of the State's variables that hold a chain between Contexts


@dataclass
class Plan:
    """How the atoms move in one stage, in the input's units."""

    units: Units
    timestep: float
    moving: Mask  # in dynamics
    pinned: Mask  # the atoms that feel no force
    integrates: bool = False  # if not, only the clock advances
    minimizes: bool = False
    constraints: Constraints = field(default_factory=Constraints)
    thermostats: list[Thermostat] = field(default_factory=list)
    barostats: list[Barostat] = field(default_factory=list)  # in dynamics, one at most
    drift_interval: int = 0  # steps between removals of the total momentum
    inertia: float = 1.0  # scales the masses, for a program whose units are not quite consistent

    @property
    def ramps(self) -> bool:
        """Whether a temperature or a pressure changes during a run."""
        ramps = [thermostat.temperature for thermostat in self.thermostats]
        ramps += [ramp for barostat in self.barostats for ramp in barostat.pressures.values()]
        return any(start != stop for start, stop in ramps)

    def add_to(self, system: openmm.System) -> None:
        """Gives a System its constraints, its barostat, and no mass for atoms that stay."""
        if self.inertia != 1:
            for atom, mass in enumerate((particle_masses(system) * self.inertia).tolist()):
                system.setParticleMass(atom, mass)
        for atom in np.flatnonzero(~self.moving).tolist():
            system.setParticleMass(atom, 0.0)
        held = self.moving[self.constraints.pairs[:, 0]]
        lengths = self.constraints.lengths[held] * self.units.length
        for pair, length in zip(self.constraints.pairs[held].tolist(), lengths, strict=True):
            system.addConstraint(*pair, float(length))
        if self.drift_interval:
            system.addForce(openmm.CMMotionRemover(self.drift_interval))
        for barostat in self.barostats:
            temperature = self.thermostats[0].temperature[0]
            system.addForce(barostat.create_force(self.units.pressure, temperature))
            if correction := compensation(system):
                system.addForce(correction)

    def create_integrator(self) -> openmm.Integrator:
        """The integrator, set for the start of the run."""
        timestep = self.timestep * self.units.time
        first = self.thermostats[0] if self.thermostats else None
        if first is None:
            integrator = openmm.VerletIntegrator(timestep)
        elif first.langevin:
            integrator = openmm.LangevinMiddleIntegrator(*self._settings(first), timestep)
            integrator.setRandomNumberSeed(first.seed)
        elif first.group.all():
            settings = self._settings(first)
            integrator = openmm.NoseHooverIntegrator(*settings, timestep, first.chain_length)
        else:
            integrator = openmm.NoseHooverIntegrator(timestep)
            for chain in self.thermostats:
                atoms, settings = np.flatnonzero(chain.group).tolist(), self._settings(chain)
                integrator.addSubsystemThermostat(
                    atoms, [], *settings, *settings, chain.chain_length
                )
        integrator.setConstraintTolerance(self.constraints.tolerance)
        return integrator

    def _settings(self, thermostat: Thermostat) -> tuple[float, float]:
        """The first temperature, and the rate of coupling in 1/ps."""
        return thermostat.temperature[0], 1 / (thermostat.damping * self.units.time)

    def match_degrees_of_freedom(self, integrator: openmm.Integrator) -> None:
        """Gives Nose-Hoover chains the input's count, in place of the one that a Context sets."""
        for index, chain in enumerate(self.thermostats):
            if not chain.langevin:
                lost = self.constraints.count_in(chain.group) + chain.spare_freedom
                count = max(round(3 * int(chain.group.sum()) - lost), 1)
                integrator.getThermostat(index).setNumDegreesOfFreedom(count)

    def create_simulation(
        self,
        topology: openmm.app.Topology,
        system: openmm.System,
        positions: Floats,
        velocities: Floats,
        platform: openmm.Platform | str | None = None,
        properties: Mapping[str, str] | None = None,
    ) -> openmm.app.Simulation:
        """A Simulation of a System that has been through `add_to`, from arrays in nm and nm/ps."""
        velocities = velocities * self.moving[:, None]
        simulation = create_simulation(
            topology, system, self.create_integrator, positions, velocities, platform, properties
        )
        self.match_degrees_of_freedom(simulation.integrator)
        return simulation

    def set_progress(self, context: openmm.Context, progress: float) -> None:
        """Sets the temperatures and pressures for a fraction of the run."""
        integrator = context.getIntegrator()
        for index, thermostat in enumerate(self.thermostats):
            temperature = ramped(thermostat.temperature, progress)
            integrator.setTemperature(temperature, *(() if thermostat.langevin else (index,)))
        for barostat in self.barostats:
            temperature = ramped(self.thermostats[0].temperature, progress)
            parameters = barostat.parameters(self.units.pressure, temperature, progress)
            for name, value in parameters.items():
                context.setParameter(name, value)
