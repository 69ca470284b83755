"""A State in an OpenMM Context. The Context is a cache: another one gives the same results."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol, TypeVar, cast

import numpy as np
import openmm

from ..core.arrays import Floats
from ..core.box import reduced
from ..core.openmm_private import bare
from ..platforms.choice import create_context
from ..platforms.overflow import ForceSource
from . import chains, simulation
from .checkpoint import Checkpoint
from .job import Options
from .plan import Plan
from .stability import unstable
from .state import State
from .strain import SmoothEnergy, strain_mode

_Value = TypeVar("_Value")
_NOT_IN_SYSTEM = {"velocities", "groups", "labels"}
_VOLUME_CHANGE = 0.1  # beyond which the Ewald grid, chosen for the first box, no longer suits


class Assembly(Protocol):
    """A System, and the names under which its input knows the energy."""

    @property
    def system(self) -> openmm.System:
        """With all that the plan adds."""

    @property
    def positions(self) -> Floats:
        """In nm. They may lie in other images than the State's, so that molecules are whole."""

    def energies(self, context: openmm.Context, counts: bool) -> dict[str, float]:
        """Each term and their sum, "pe", in the input's units. `counts` adds what is no energy."""


class Engine:
    """Moves a State's atoms, and evaluates them where it last had them, in the input's units."""

    def __init__(self, state: State[Any], plan: Plan, assembly: Assembly, options: Options) -> None:
        self.state, self.plan, self.units = state, plan, plan.units
        self._assembly, self._options = assembly, options
        self.context = create_context(
            assembly.system, plan.create_integrator, options.platform, options.properties
        )
        plan.match_degrees_of_freedom(self.context.getIntegrator())
        self.context.setPositions(assembly.positions)
        self._force_source = ForceSource(self.context)
        self.periodic = bool(assembly.system.usesPeriodicBoundaryConditions())
        self.positions = assembly.positions  # nm, as the Context has them
        self.box = self._context_box()  # nm
        self._atoms = atoms = state.atoms  # as the results below describe them
        self._images = atoms.box.crossings(self.positions / self.units.length - atoms.positions)
        self._masses = atoms.atom_masses * plan.moving * plan.inertia
        self._first_volume = atoms.box.volume
        self._revision = state.revision  # at which the Context and the State last agreed
        self._velocity_revision = -1  # of the velocities that the integrator has
        self._ahead: set[str] = set()  # what steps have changed, and the State lacks
        self._results: dict[Hashable, object] = {}
        self._asked: set[tuple[str, ...]] = set()
        self._lagging = self._stepped = False
        self._is_new = True

    def _context_box(self) -> Floats:
        return np.array(bare(self.context.getState().getPeriodicBoxVectors(asNumpy=True)))

    def _context_positions(self) -> Floats:
        return np.asarray(bare(self.context.getState(positions=True).getPositions(asNumpy=True)))

    def is_current(self) -> bool:
        """Whether nothing else has changed what the System was built from."""
        return self.state.edited_since(self._revision) <= _NOT_IN_SYSTEM

    def suits_box(self) -> bool:
        """Whether the volume is still near the one that the System was built for."""
        volume = self.state.atoms.box.volume / self._first_volume
        return not self.periodic or abs(volume - 1) < _VOLUME_CHANGE

    def begin(self, plan: Plan) -> None:
        """Starts a stage. Its plan may differ from the last only in what no Context holds."""
        self.plan = plan
        chains.restore(self.state, plan, self.context, self._is_new)
        self._is_new = False
        self.context.setStepCount(self.state.clock.step)
        self._describe_state(stepped=False)

    def _describe_state(self, stepped: bool) -> None:
        self._atoms, self._stepped = self.state.atoms, stepped
        self._lagging = self.state.velocities_lag
        self._results.pop("held", None)

    def _has_velocities(self) -> bool:
        return self._velocity_revision == self.state.revision_of("velocities")

    def hand_over_velocities(self) -> None:
        """Gives the integrator the State's velocities, unless it has them."""
        if not self._has_velocities():
            velocities = self.state.atoms.velocities * self.units.velocity
            velocities *= self.plan.moving[:, None]
            shift = not self.state.velocities_lag
            simulation.start(self.context, velocities, self._masses, shift)
            self._velocity_revision = self.state.revision_of("velocities")

    def start_afresh(self, temperature: float | None) -> None:
        """Puts the atoms on the constraints, with velocities drawn at a temperature if given."""
        self.hand_over_velocities()
        if temperature is not None:
            self.context.setVelocitiesToTemperature(temperature)
        self._ahead = {"positions", "velocities"}
        self.fetch()

    def advance(self, count: int) -> None:
        """Takes steps. The State's atoms stay behind until `fetch`."""
        self.state.clock.step += count
        if self.plan.integrates:
            try:
                self.hand_over_velocities()
                self._ahead = {"positions", "velocities"}
                self.context.getIntegrator().step(count)
            except openmm.OpenMMException as error:
                raise unstable(self.state.clock.step, error) from error

    def fetch(self, needs: Collection[str] = ("positions", "velocities")) -> None:
        """Brings the State up to date after steps."""
        if needs and "positions" in self._ahead:
            positions = self._context_positions()
            if not (np.abs(positions) < 1e8).all():
                raise unstable(self.state.clock.step, "a coordinate is huge or NaN")
            self._ahead.remove("positions")
            self._moved(positions, self._context_box())
        if "velocities" in needs and "velocities" in self._ahead:
            self._ahead.remove("velocities")
            found = simulation.current_velocities(self.context, self._masses) / self.units.velocity
            moving = self.plan.moving[:, None]
            self.state.edit(velocities=np.where(moving, found, self.state.atoms.velocities))
            self.state.velocities_lag = bool(self.plan.thermostats)
            self._velocity_revision = self.state.revision
            self._describe_state(stepped=True)

    def rough_velocities(self) -> Floats:
        """The velocities of the moving atoms, to within half a step, at no cost in forces."""
        if "velocities" not in self._ahead:
            return np.asarray(self.state.atoms.velocities * self.plan.moving[:, None])
        return simulation.stored_velocities(self.context) / self.units.velocity

    def move(self, positions: Floats, box: Floats) -> None:
        """Puts the atoms and the box (nm) somewhere else."""
        self._moved(positions, box)
        self.box = reduced(box)
        self._velocity_revision = -1
        self.undo_trials()

    def undo_trials(self) -> None:
        """Returns the Context to the present state, after `smooth` has used it."""
        if self.periodic:
            self.context.setPeriodicBoxVectors(*self.box)
        self.context.setPositions(self.positions)

    def _moved(self, positions: Floats, box: Floats) -> None:
        atoms = self.state.atoms
        cell = atoms.box
        if self.periodic and self.plan.barostats:
            deformation = np.tril(np.linalg.solve(self.box, box))
            cell = replace(
                cell, origin=cell.origin @ deformation, vectors=cell.vectors @ deformation
            )
        placed = positions / self.units.length - self._images @ cell.vectors
        self.state.edit(positions=placed, box=atoms.fitted(cell, placed))
        self.positions, self.box, self._revision = positions, box, self.state.revision
        self._results = {}

    def store(self, checkpoint: Checkpoint) -> None:
        """Adds the State to a checkpoint, with what only OpenMM knows: the random numbers."""
        self.fetch()
        self.keep_chains()
        checkpoint.store(self.state)
        if self._has_velocities():
            checkpoint.platform = self.context.getPlatform().getName()
            checkpoint.arrays["context"] = np.frombuffer(self.context.createCheckpoint(), np.uint8)

    def keep_chains(self) -> None:
        """Puts the variables of Nose-Hoover chains in the State, for the next Context."""
        chains.keep(self.state, self.plan, self.context)

    def load(self, checkpoint: Checkpoint) -> None:
        """Takes OpenMM's part of the State's checkpoint, if it is of the same kind of Context."""
        stored = checkpoint.arrays.get("context")
        if stored is None or checkpoint.platform != self.context.getPlatform().getName():
            return
        try:
            self.context.loadCheckpoint(stored.tobytes())
        except openmm.OpenMMException:
            return
        self.positions, self.box = self._context_positions(), self._context_box()
        atoms = self.state.atoms
        self._images = atoms.box.crossings(self.positions / self.units.length - atoms.positions)
        self._velocity_revision = self.state.revision_of("velocities")
        self._describe_state(stepped=checkpoint.started)

    def _known(self, key: Hashable, find: Callable[[], _Value]) -> _Value:
        """A result for the present positions, which is found only once."""
        self.fetch(("positions",))
        if key not in self._results:
            try:
                self._results[key] = find()
            except openmm.OpenMMException as error:
                raise unstable(self.state.clock.step, error) from error
        return cast(_Value, self._results[key])

    def energies(self, counts: bool = False) -> dict[str, float]:
        """The terms of the potential energy."""
        counts |= ("energies", True) in self._results
        terms = self._known(
            ("energies", counts), lambda: self._assembly.energies(self.context, counts)
        )
        if not np.isfinite(terms["pe"]):
            raise unstable(self.state.clock.step, "the energy is infinite or NaN")
        constraints = self.plan.constraints
        if self.plan.minimizes and len(constraints) and constraints.in_energy:
            springs = constraints.springs(self.positions / self.units.length)[0]
            return terms | {"pe": terms["pe"] + springs}
        return terms

    def _model_forces(self) -> Floats:
        scale = self.units.length / self.units.energy
        return self._known("forces", lambda: self._force_source.forces() * scale)

    def forces(self) -> Floats:
        """The force on each atom, with that of constraints, and without that of a thermostat."""
        forces = self._model_forces()
        if len(self.plan.constraints):
            forces = forces + self.plan.constraints.forces(*self._holding())
        return np.asarray(forces * ~self.plan.pinned[:, None])

    def _holding(self) -> tuple[Floats, Floats]:
        """The positions, and the multipliers of the constraints."""
        self.fetch()
        constraints, positions = self.plan.constraints, self.positions / self.units.length
        if self.plan.minimizes:
            return positions, constraints.springs(positions)[1]

        def find() -> Floats:
            return constraints.multipliers(
                positions,
                self._atoms.velocities,
                self._model_forces() * ~self.plan.pinned[:, None],
                self._atoms.atom_masses * self.units.kinetic,
                0.0 if self._lagging else self.plan.timestep,  # lagging ones have the step in them
                starting=not self._stepped,
            )

        return positions, self._known("held", find)

    @cached_property
    def smooth(self) -> SmoothEnergy:
        """The energy to minimize and to differentiate. Call `undo_trials` after using it."""
        return SmoothEnergy(self.context, self._options.properties)

    def virial(self, components: tuple[str, ...]) -> float:
        """The sum of these components of the virial, with the constraints' share."""
        self._asked.add(components)
        if len(components) > 1 and all((name,) in self._asked for name in components):
            return sum(self.virial((name,)) for name in components)  # each is needed anyway
        mode, constraints = strain_mode(components), self.plan.constraints
        virial = self._known(components, lambda: self._model_virial(mode))
        if len(constraints) and constraints.in_virial:
            virial += float(np.sum(constraints.virial(*self._holding()) * mode))
        return virial

    def _model_virial(self, mode: Floats) -> float:
        if not self.periodic:
            return float(np.sum(self.positions @ mode * self._model_forces())) / self.units.length
        if self.smooth.context is not self.context:
            return -self.smooth.slope(self.positions, self.box, mode) / self.units.energy
        # The atoms may have been moved onto the constraints, so save what is really there.
        present = self._context_positions()
        try:
            return -self.smooth.slope(self.positions, self.box, mode) / self.units.energy
        finally:
            self.context.setPeriodicBoxVectors(*self.box)
            self.context.setPositions(present)
