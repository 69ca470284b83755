"""What a deck's fixes, taken together, ask of an integrator."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import openmm
import openmm.app

from ..core.arrays import Floats, Mask
from ..engine.simulation import create_simulation
from ..lammps.deck import Deck, Definition
from ..lammps.model.builder import Built, build
from . import fixes
from .barostats import barostat_parameters, create_barostat
from .constraints import Constraints, find_constraints
from .cutoff_jump import compensation
from .fixes import Bath, Piston

INTEGRATORS = ("nve", "nvt", "npt", "nph")
THERMOSTATS = ("langevin", "temp/csld", "temp/csvr", "temp/berendsen", "temp/rescale")


@dataclass
class Dynamics:
    """A deck's time step, thermostats, barostat and constraints, checked against each other."""

    deck: Deck
    timestep: float  # ps
    constraints: Constraints
    moving: Mask
    integrates: bool  # without an integrating fix, LAMMPS moves nothing
    baths: list[tuple[Bath, Mask]] = field(default_factory=list)
    piston: Piston | None = None
    drift_interval: int = 0

    @property
    def ramps(self) -> bool:
        """Whether a temperature or a pressure changes during a run."""
        ramps = [bath.temperature for bath, _ in self.baths]
        ramps += self.piston.pressures.values() if self.piston else []
        return any(start != stop for start, stop in ramps)

    def build(self, ewald_tolerance: float | None) -> Built:
        """The deck's System, with the constraints and the barostat."""
        built = build(self.deck, ewald_tolerance, self.constraints.without)
        self._add_to(built.system, built.positions)
        return built

    def _add_to(self, system: openmm.System, positions: Floats) -> None:
        length = self.deck.units.length
        for atom in np.flatnonzero(~self.moving).tolist():
            system.setParticleMass(atom, 0.0)
        held = self.moving[self.constraints.pairs[:, 0]]
        pairs, lengths = self.constraints.pairs[held], self.constraints.lengths[held] * length
        if self.constraints.command and self._crosses_box(positions, pairs):
            raise self.constraints.command.error("a constrained bond closes a loop around the box")
        for (first, second), distance in zip(pairs.tolist(), lengths.tolist(), strict=True):
            system.addConstraint(first, second, distance)
        if self.drift_interval:
            system.addForce(openmm.CMMotionRemover(self.drift_interval))
        if self.piston:
            # A framework is one molecule bonded to its own images, and has to be stretched.
            framework = self._crosses_box(positions, self.deck.atoms().connections["bond"].atoms)
            if framework and len(pairs):
                raise self.piston.fix.command.error(
                    "a Monte Carlo barostat cannot stretch a framework that has constraints",
                    self.piston.fix.style,
                    "remove fix shake",
                )
            bar, temperature = self.deck.units.pressure, self.baths[0][0].temperature[0]
            system.addForce(create_barostat(self.piston, bar, temperature, not framework))
            if correction := compensation(system):
                system.addForce(correction)

    def _crosses_box(self, positions: Floats, pairs: Any) -> bool:
        separations = (positions[pairs[:, 1]] - positions[pairs[:, 0]]) / self.deck.units.length
        return bool(self.deck.atoms().box.crossings(separations).any())

    def create_integrator(self) -> openmm.Integrator:
        """The integrator, set for the start of the run."""
        if not self.baths:
            integrator = openmm.VerletIntegrator(self.timestep)
        else:
            bath, group = self.baths[0]
            start, rate = bath.temperature[0], self._rate(bath)
            if bath.langevin:
                integrator = openmm.LangevinMiddleIntegrator(start, rate, self.timestep)
                integrator.setRandomNumberSeed(bath.seed)
            elif group.all():
                integrator = openmm.NoseHooverIntegrator(
                    start, rate, self.timestep, bath.chain_length
                )
            else:
                integrator = openmm.NoseHooverIntegrator(self.timestep)
                for bath, group in self.baths:
                    settings = (bath.temperature[0], self._rate(bath))
                    atoms = np.flatnonzero(group).tolist()
                    integrator.addSubsystemThermostat(
                        atoms, [], *settings, *settings, bath.chain_length
                    )
        integrator.setConstraintTolerance(self.constraints.tolerance)
        return integrator

    def _rate(self, bath: Bath) -> float:
        return 1 / (bath.damping * self.deck.units.time)

    def match_degrees_of_freedom(self, integrator: openmm.Integrator) -> None:
        """Gives Nose-Hoover chains LAMMPS's count, in place of the one that a Context sets."""
        for index, (bath, group) in enumerate(self.baths):
            if not bath.langevin:
                count = max(self.constraints.degrees_of_freedom(group), 1)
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
        """A Simulation of a System from `build`, from arrays in nm and nm/ps."""
        velocities = velocities * self.moving[:, None]
        simulation = create_simulation(
            topology, system, self.create_integrator, positions, velocities, platform, properties
        )
        self.match_degrees_of_freedom(simulation.integrator)
        return simulation

    def set_progress(self, context: openmm.Context, progress: float) -> None:
        """Sets the temperatures and pressures for a fraction of the run."""
        integrator = context.getIntegrator()
        for index, (bath, _) in enumerate(self.baths):
            start, stop = bath.temperature
            temperature = start + progress * (stop - start)
            integrator.setTemperature(temperature, *(() if bath.langevin else (index,)))
            if self.piston and index == 0:
                bar = self.deck.units.pressure
                parameters = barostat_parameters(self.piston, bar, temperature, progress)
                for name, value in parameters.items():
                    context.setParameter(name, value)


def pinned_atoms(deck: Deck) -> Mask:
    """The atoms whose whole force fix setforce takes away."""
    pinned = np.zeros(len(deck.atoms()), bool)
    for fix in _of_style(deck, "setforce"):
        words = fix.command.words(3)
        for _ in range(3):
            if words.peek() == "NULL" or words.number("a force") != 0:
                raise fix.command.error("only 'setforce 0 0 0' is supported", fix.style)
        words.end()
        pinned |= _group(deck, fix)
    return pinned


def plan_dynamics(deck: Deck) -> Dynamics:
    """Reads the deck's fixes. Where OpenMM's algorithm differs, the deck gains a warning."""
    integrated = np.zeros(len(deck.atoms()), bool)
    integrators = _of_style(deck, *INTEGRATORS)
    for fix in integrators:
        if (integrated & _group(deck, fix)).any():
            raise fix.command.error("another fix already moves some of these atoms", fix.style)
        integrated |= _group(deck, fix)
    if not integrators:
        integrated[:] = True
    moving = integrated & ~pinned_atoms(deck)
    if integrators and deck.atoms().velocities[integrated & ~moving].any():
        raise _of_style(deck, "setforce")[0].command.error(
            "these atoms would coast, and OpenMM can only hold them still",
            "setforce",
            "set their velocities to zero",
        )
    timestep = deck.timestep * deck.units.time
    plan = Dynamics(deck, timestep, find_constraints(deck), moving, bool(integrators))
    _read_controls(plan)
    _check_baths(plan)
    _check_piston(plan)
    _read_momentum(plan)
    ends = plan.constraints.pairs.T
    for group in (moving, *(group for _, group in plan.baths)):
        if plan.constraints.command and (group[ends[0]] != group[ends[1]]).any():
            cause = "a constraint joins atoms that different fixes move"
            raise plan.constraints.command.error(cause, plan.constraints.command.args[2])
    return plan


def _of_style(deck: Deck, *styles: str) -> list[Definition]:
    return [fix for fix in deck.fixes.values() if fix.style in styles]


def _group(deck: Deck, fix: Definition) -> Mask:
    return deck.group(fix.group, fix.command.source)


def read_control(fix: Definition, deck: Deck) -> tuple[Bath | None, Piston | None]:
    """The thermostat and the barostat that a fix holds, if any."""
    if fix.style not in (*INTEGRATORS, *THERMOSTATS, "press/berendsen"):
        return None, None
    _check_modifiers(fix, deck)
    if fix.style == "nve":
        fix.command.words(3).end()
        return None, None
    if fix.style in INTEGRATORS:
        return fixes.read_nose_hoover(fix, deck)
    if fix.style in THERMOSTATS:
        return fixes.read_thermostat(fix, deck), None
    return None, fixes.read_piston(fix, deck)


def _read_controls(plan: Dynamics) -> None:
    deck = plan.deck
    for fix in deck.fixes.values():
        bath, piston = read_control(fix, deck)
        if bath and (group := _group(deck, fix) & plan.moving).any():
            plan.baths.append((bath, group))
        if piston and plan.piston:
            raise fix.command.error("another fix already changes the box", fix.style)
        plan.piston = plan.piston or piston


def _check_modifiers(fix: Definition, deck: Deck) -> None:
    for command in fix.modifiers:
        words = command.words(1)
        while words:
            key, value = words.word(), words.word("a value")
            compute = deck.computes.get(value)
            plain = compute and compute.style == "temp" and not compute.modifiers
            if key == "temp" and compute and plain and compute.group == fix.group:
                continue
            if key in ("temp", "press"):
                cause = "a thermostat or barostat can only follow its own group's plain " + key
                raise command.error(cause, value)


def _check_baths(plan: Dynamics) -> None:
    covered = np.zeros_like(plan.moving)
    for bath, group in plan.baths:
        command, style, first = bath.fix.command, bath.fix.style, plan.baths[0][0]
        if (covered & group).any():
            raise command.error("another thermostat already acts on some of these atoms", style)
        covered |= group
        alike = bath.langevin == first.langevin and bath.damping == first.damping
        if (bath.langevin or first.langevin) and not (
            alike and bath.temperature == first.temperature
        ):
            raise command.error("a Langevin bath cannot be combined with a different one", style)
        if bath.langevin:
            cause = "runs as OpenMM's LangevinMiddleIntegrator, with other random numbers"
        elif style in INTEGRATORS:
            cause = "runs as OpenMM's Nose-Hoover chain, which splits the step differently"
        else:
            cause = "runs as OpenMM's Nose-Hoover chain: the same temperature, by another algorithm"
        plan.deck.warn(command.source, cause, style)
        if bath.stops_drift:
            plan.drift_interval = 1
    if plan.baths and plan.baths[0][0].langevin and (plan.moving & ~covered).any():
        fix = plan.baths[0][0].fix
        raise fix.command.error("OpenMM's Langevin bath acts on every moving atom", fix.group)


def _check_piston(plan: Dynamics) -> None:
    if plan.piston is None:
        return
    command, style = plan.piston.fix.command, plan.piston.fix.style
    temperatures = {bath.temperature for bath, _ in plan.baths}
    if len(temperatures) != 1 or min(*temperatures.pop()) <= 0:
        raise command.error(
            "a Monte Carlo barostat needs one temperature, above zero", style, "use fix npt"
        )
    barostat_parameters(plan.piston, 1.0, 1.0, 0.0)  # refuses what no barostat covers
    cause = "the box follows a Monte Carlo barostat, which samples the same ensemble"
    plan.deck.warn(command.source, cause + " but has no pressure damping time", style)


def _read_momentum(plan: Dynamics) -> None:
    for fix in _of_style(plan.deck, "momentum"):
        words = fix.command.words(3)
        interval = words.integer("the interval", 1, 2**31 - 1)
        whole = _group(plan.deck, fix)[plan.moving].all()
        if words.rest() != ("linear", "1", "1", "1") or not whole:
            cause = "OpenMM can only remove the linear momentum of all moving atoms"
            raise fix.command.error(cause, fix.style, "write 'linear 1 1 1' for group all")
        plan.drift_interval = min(plan.drift_interval or interval, interval)
