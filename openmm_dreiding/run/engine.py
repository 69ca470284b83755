"""A deck's atoms in an OpenMM Context, kept in step with the deck."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TypeVar, cast

import numpy as np
import openmm

from ..core.arrays import Floats
from ..core.box import reduced
from ..dynamics import Dynamics, find_constraints, plan_dynamics
from ..engine import simulation
from ..engine.job import Options, unstable
from ..lammps.deck import Deck
from ..lammps.model.builder import Built
from ..platforms.choice import create_context
from .strain import SmoothEnergy, strain_mode

_Value = TypeVar("_Value")
_SHRINK_WRAP_MARGIN = 1e-4  # of the box that the data file gave


def plan_for(deck: Deck, dynamic: bool) -> Dynamics:
    """The deck's dynamics, or else only its constraints, which is all that an energy needs."""
    if dynamic:
        return plan_dynamics(deck)
    return Dynamics(deck, 0.0, find_constraints(deck), np.ones(len(deck.atoms()), bool), False)


def _signature(plan: Dynamics) -> tuple[object, ...]:
    """Differs between two stages if they cannot share a Context."""
    controls = [(bath.fix.command, group.tobytes()) for bath, group in plan.baths]
    piston = plan.piston and plan.piston.fix.command
    held = (plan.constraints.pairs.tobytes(), plan.moving.tobytes(), plan.integrates)
    return (plan.timestep, controls, piston, plan.drift_interval, held)


class Engine:
    """One System and its Context. What it returns is in the deck's units."""

    def __init__(self, deck: Deck, plan: Dynamics, options: Options, built: Built) -> None:
        self.deck, self.plan, self._options = deck, plan, options
        self.constraints = plan.constraints
        self._signature, self._revision = _signature(plan), deck.revision
        self.built = built
        self.context = create_context(
            self.built.system, plan.create_integrator, options.platform, options.properties
        )
        plan.match_degrees_of_freedom(self.context.getIntegrator())
        self.context.setPositions(self.built.positions)
        structure = deck.atoms()
        self.periodic = bool(self.built.system.usesPeriodicBoundaryConditions())
        self._masses = structure.atom_masses * plan.moving
        self._volume = structure.box.volume
        self._margin = _SHRINK_WRAP_MARGIN * np.diag(structure.box.vectors)
        self.positions: Floats = self.built.positions  # nm, as the Context has them
        self.box = self._context_box()  # nm
        self._seen = self._deck_state()
        self._velocities: Floats | None = None  # those of the deck that the Context has
        self._stale = False
        self._results: dict[Hashable, object] = {}
        self._asked: set[tuple[str, ...]] = set()
        self._shrink_wrap()

    def _context_box(self) -> Floats:
        return np.array(self.context.getState().getPeriodicBoxVectors(asNumpy=True)._value)

    def _deck_state(self) -> tuple[Floats, Floats]:
        return self.deck.atoms().positions.copy(), self.deck.atoms().box.vectors.copy()

    def describes(self, deck: Deck) -> bool:
        """Whether the Context has the deck's force field and atoms."""
        return (
            deck is self.deck
            and deck.revision == self._revision
            and all(map(np.array_equal, self._seen, self._deck_state()))
        )

    def serves(self, deck: Deck, plan: Dynamics) -> bool:
        """Whether the next stage can go on in this Context."""
        return (
            self._signature == _signature(plan)
            and self.describes(deck)
            # The Ewald grid was chosen for the first box.
            and (not self.periodic or abs(deck.atoms().box.volume / self._volume - 1) < 0.1)
        )

    def is_under_way(self) -> bool:
        """Whether the integrator has the deck's velocities."""
        velocities = self._velocities
        return velocities is not None and np.array_equal(velocities, self.deck.atoms().velocities)

    def velocities_lag(self) -> bool:
        """Whether the deck has the half-step velocities of this Context's thermostat."""
        return bool(self.plan.baths) and self.is_under_way()

    def start(self, on_step: bool) -> None:
        """Hands over the deck's velocities, which are of this step or of half a step earlier."""
        if not self.is_under_way():
            velocities = self.deck.atoms().velocities
            moving = velocities * self.deck.units.velocity * self.plan.moving[:, None]
            simulation.start(self.context, moving, self._masses, shift=on_step)
            self._velocities = velocities.copy()

    def adopt_context(self) -> None:
        """Notes that the Context was loaded with the state that the deck has."""
        self.positions = self.context.getState(positions=True).getPositions(asNumpy=True)._value
        self.box = self._context_box()
        self._velocities = self.deck.atoms().velocities.copy()

    def advance(self, count: int) -> None:
        """Takes steps."""
        self.deck.step += count
        if self.plan.integrates:
            self._stale = True
            try:
                self.context.getIntegrator().step(count)
            except openmm.OpenMMException as error:
                raise unstable(self.deck.step, error) from error

    def sync(self) -> None:
        """Brings the deck's atoms up to date after steps."""
        if not self._stale:
            return
        positions = self.context.getState(positions=True).getPositions(asNumpy=True)._value
        if not (np.abs(positions) < 1e8).all():
            raise unstable(self.deck.step, "a coordinate is huge or NaN")
        velocities = simulation.current_velocities(self.context, self._masses)
        structure = self.deck.atoms()
        structure.velocities = np.where(
            self.plan.moving[:, None], velocities / self.deck.units.velocity, structure.velocities
        )
        self._velocities = structure.velocities.copy()
        self._stale = False
        self._moved(positions, self._context_box())

    def move(self, positions: Floats, box: Floats) -> None:
        """Puts the atoms and the box (nm) somewhere else."""
        self._moved(positions, box)
        self.box = reduced(box)
        self._velocities = None
        self.restore()

    def restore(self) -> None:
        """Returns the Context to the present state, after trials in it."""
        if self.periodic:
            self.context.setPeriodicBoxVectors(*self.box)
        self.context.setPositions(self.positions)

    def _moved(self, positions: Floats, box: Floats) -> None:
        structure = self.deck.atoms()
        structure.positions = positions / self.deck.units.length
        if self.periodic and not np.array_equal(box, self.box):
            deformation = np.tril(np.linalg.solve(self.box, box))
            structure.box.origin = structure.box.origin @ deformation
            structure.box.vectors = structure.box.vectors @ deformation
        self.positions, self.box = positions, box
        self._results = {}
        self._shrink_wrap()

    def _shrink_wrap(self) -> None:
        structure = self.deck.atoms()
        box = structure.box
        for axis, boundary in enumerate(() if box.triclinic else self.deck.boundary):
            low, high = box.origin[axis], box.origin[axis] + box.vectors[axis, axis]
            least = structure.positions[:, axis].min() - self._margin[axis]
            most = structure.positions[:, axis].max() + self._margin[axis]
            low = {"s": least, "m": min(low, least)}.get(boundary[0], low)
            high = {"s": most, "m": max(high, most)}.get(boundary[-1], high)
            if set(boundary) & set("sm"):
                box.origin[axis], box.vectors[axis, axis] = low, high - low
        self._seen = self._deck_state()

    def _known(self, key: Hashable, find: Callable[[], _Value]) -> _Value:
        """A result for the present positions, which is found only once."""
        if key not in self._results:
            self._results[key] = find()
        return cast(_Value, self._results[key])

    def energies(self) -> dict[str, float]:
        """The terms of the potential energy."""
        self.sync()
        counts = any(compute.style == "pair" for compute in self.deck.computes.values())
        terms = self._known(("energies", counts), lambda: self.built.energies(self.context, counts))
        if not np.isfinite(terms["pe"]):
            raise unstable(self.deck.step, "the energy is infinite or NaN")
        return terms

    def forces(self) -> Floats:
        """The force on each atom, without those of constraints and thermostats."""
        self.sync()
        state = self._known("forces", lambda: self.context.getState(forces=True))
        forces = state.getForces(asNumpy=True)._value
        return np.asarray(forces * self.deck.units.length / self.deck.units.energy)

    @cached_property
    def smooth(self) -> SmoothEnergy:
        """The energy to minimize and to differentiate. Call `restore` after using it."""
        return SmoothEnergy(self.context, self._options.properties)

    def virial(self, components: tuple[str, ...]) -> float:
        """The sum of these components of the virial, with the constraints' share."""
        self.sync()
        self._asked.add(components)
        if len(components) > 1 and all((name,) in self._asked for name in components):
            return sum(self.virial((name,)) for name in components)  # each is needed anyway
        mode = strain_mode(components)
        virial = self._known(components, lambda: self._virial(mode) / self.deck.units.energy)
        if not len(self.constraints):
            return virial
        velocities = self.deck.atoms().velocities
        held = self._known(("held", velocities.tobytes()), self._constraint_virial)
        return virial + float(np.sum(held * mode))

    def _constraint_virial(self) -> Floats:
        units, structure = self.deck.units, self.deck.atoms()
        # Velocities that lag already have the finite step in them.
        timestep = 0.0 if self.velocities_lag() else self.plan.timestep / units.time
        return self.constraints.virial(
            self.positions / units.length,
            structure.velocities,
            self.forces(),
            structure.atom_masses * units.kinetic,
            timestep,
            starting=not self.is_under_way(),
        )

    def _virial(self, mode: Floats) -> float:
        if not self.periodic:
            forces = self.forces() * self.deck.units.energy / self.deck.units.length
            return float(np.sum(self.positions @ mode * forces))
        if self.smooth.context is not self.context:
            return -self.smooth.slope(self.positions, self.box, mode)
        # `start` may have moved the atoms onto the constraints, so save what is really there.
        present = self.context.getState(positions=True).getPositions(asNumpy=True)
        try:
            return -self.smooth.slope(self.positions, self.box, mode)
        finally:
            self.context.setPeriodicBoxVectors(*self.box)
            self.context.setPositions(present)
