"""Collects what a deck's fixes ask of the integrator, and checks them against each other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.arrays import Ints, Mask
from ...core.diagnostics import Diagnostics, Origin
from ...core.errors import InputError
from ...core.units import Units
from ...engine.barostats import Barostat, alike
from ...engine.constraints import Constraints
from ...engine.plan import Plan, Thermostat
from ...engine.state import State
from ..data.geometry import whole_positions
from ..data.structure import Structure


class Motion:
    """Each fix adds its share, and `finish` completes the `plan`.

    `operations_act` is false for a Simulation, where no fix is called at intervals.
    """

    def __init__(
        self,
        state: State[Structure],
        units: Units,
        diagnostics: Diagnostics,
        minimizes: bool = False,
        operations_act: bool = True,
    ) -> None:
        self._atoms, self._diagnostics = state.atoms, diagnostics
        self.operations_act = operations_act
        nobody = np.zeros(len(self._atoms), bool)
        timestep = 0.0 if minimizes else state.clock.timestep
        self.plan = Plan(units, timestep, ~nobody, nobody, minimizes=minimizes)
        self.replaced: dict[str, Mask] = {}  # the bonds and angles that constraints stand for
        self.complete = True  # whether every fix has had its say
        self.fault: InputError | None = None  # the first reason why one has not
        self.held = nobody  # pinned atoms that LAMMPS would let coast
        self._integrated = nobody
        self._pushers: list[tuple[Origin, Mask]] = []
        self._pins: list[tuple[Origin, Mask]] = []
        self._drift_removers: list[tuple[Origin, Mask]] = []
        self._constrainer: Origin | None = None

    def give_up(self, cause: InputError | None) -> None:
        """Notes that a share is missing."""
        self.complete, self.fault = False, self.fault or cause

    def integrate(self, origin: Origin, group: Mask) -> None:
        """Lets a group move."""
        if (self._integrated & group).any():
            raise origin.error("another fix already moves some of these atoms")
        self._integrated = self._integrated | group
        self.plan.integrates = True

    def pin(self, origin: Origin, group: Mask) -> None:
        """Takes all force off a group."""
        self.plan.pinned = self.plan.pinned | group
        self._pins.append((origin, group))

    def constrain(self, origin: Origin, held: Constraints, replaced: dict[str, Mask]) -> None:
        """Holds distances."""
        self.plan.constraints, self.replaced, self._constrainer = held, replaced, origin

    def add_thermostat(self, thermostat: Thermostat) -> None:
        """Holds a group's temperature."""
        self.plan.thermostats.append(thermostat)

    def add_barostat(self, barostat: Barostat) -> None:
        """Frees dimensions of the box."""
        for other in self.plan.barostats:
            if not self.plan.minimizes:
                raise barostat.origin.error("another fix already changes the box")
            if other.pressures.keys() & barostat.pressures.keys():
                raise barostat.origin.error("another fix relaxes the same axis")
        self.plan.barostats.append(barostat)

    def remove_drift(self, origin: Origin, group: Mask, interval: int) -> None:
        """Has the integrator remove the total momentum."""
        self._drift_removers.append((origin, group))
        self.plan.drift_interval = min(self.plan.drift_interval or interval, interval)

    def push(self, origin: Origin, group: Mask) -> None:
        """Notes that a fix changes a group's velocities during the run."""
        self._pushers.append((origin, group))

    def finish(self) -> None:
        """Refuses what does not go together. What is missing counts only if it is `complete`."""
        plan = self.plan
        if plan.minimizes:
            self._check_frameworks()
            return
        integrated = self._integrated if plan.integrates else plan.moving
        plan.moving = integrated & ~plan.pinned
        self.held = self._integrated & plan.pinned
        for origin, group in self._pushers:
            if (group & self.held).any():
                cause = "atoms under fix setforce stay still, where LAMMPS lets them coast"
                self._diagnostics.warn(origin.source, cause, origin.word, "leave them out")
        groups = [(thermostat, thermostat.group & plan.moving) for thermostat in plan.thermostats]
        plan.thermostats = [replace(t, group=group) for t, group in groups if group.any()]
        self._check_thermostats()
        for barostat in plan.barostats:
            barostat.force_class()
        if not self.complete:
            return
        if self._diagnostics.knows("velocities"):
            self.check_rest(np.asarray(self._atoms.velocities.any(axis=1)))
        self._check_coverage()
        self._check_barostat()
        self._check_frameworks()
        if self.operations_act and not plan.integrates:
            plan.thermostats, plan.barostats = [], []

    def check_rest(self, restless: Mask) -> None:
        """Refuses to take the force off atoms that have a velocity."""
        for origin, group in self._pins:
            if (restless & group & self._integrated).any():
                cause = "these atoms would coast, and OpenMM can only hold them still"
                raise origin.error(cause, "set their velocities to zero")

    def _check_thermostats(self) -> None:
        covered = np.zeros_like(self.plan.moving)
        for thermostat in self.plan.thermostats:
            origin, first = thermostat.origin, self.plan.thermostats[0]
            if (covered & thermostat.group).any():
                raise origin.error("another thermostat already acts on some of these atoms")
            covered |= thermostat.group
            settings = ((t.langevin, t.damping, *t.temperature) for t in (first, thermostat))
            if (thermostat.langevin or first.langevin) and not alike(*settings):
                raise origin.error("a Langevin bath cannot be combined with a different one")

    def _check_coverage(self) -> None:
        plan = self.plan
        groups = [thermostat.group for thermostat in plan.thermostats]
        if groups and plan.thermostats[0].langevin and (plan.moving & ~np.any(groups, 0)).any():
            origin = plan.thermostats[0].origin
            raise origin.error("OpenMM's Langevin bath acts on every moving atom")
        for origin, group in self._drift_removers:
            if not group[plan.moving].all():
                raise origin.error("OpenMM can only remove the linear momentum of all moving atoms")
        first, second = plan.constraints.pairs.T
        for group in (plan.moving, *groups):
            if self._constrainer and (group[first] != group[second]).any():
                raise self._constrainer.error("a constraint joins atoms that different fixes move")

    def _check_barostat(self) -> None:
        ramps = [thermostat.temperature for thermostat in self.plan.thermostats]
        for barostat in self.plan.barostats:
            if not ramps or not alike(*ramps) or any(value <= 0 for value in ramps[0]):
                raise barostat.origin.error(
                    "a Monte Carlo barostat needs one temperature, above zero", "use fix npt"
                )
            if not self.plan.moving.all():
                cause = "with atoms that do not move, a Monte Carlo barostat gives another density"
                self._diagnostics.warn(barostat.origin.source, cause, barostat.origin.word)

    def _check_frameworks(self) -> None:
        """A framework is one molecule bonded to its own images."""
        plan = self.plan
        barostats = [] if plan.minimizes else plan.barostats
        if not (barostats or self._constrainer):
            return
        positions, is_framework = whole_positions(self._atoms)
        if not is_framework:
            return

        def crosses_box(pairs: Ints) -> bool:
            separations = positions[pairs[:, 1]] - positions[pairs[:, 0]]
            return bool(self._atoms.box.crossings(separations).any())

        pairs = plan.constraints.pairs[plan.moving[plan.constraints.pairs[:, 0]]]
        if self._constrainer and crosses_box(pairs):
            raise self._constrainer.error("a constrained bond closes a loop around the box")
        for barostat in barostats:
            barostat.rigid_molecules = not crosses_box(self._atoms.connections["bond"].atoms)
            if len(pairs) and not barostat.rigid_molecules:
                raise barostat.origin.error(
                    "a Monte Carlo barostat cannot stretch a framework that has constraints",
                    "remove fix shake",
                )
