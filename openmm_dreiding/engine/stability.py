"""Notices dynamics that blow up."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.arrays import Floats
from .files import RunError
from .plan import Plan
from .state import State

_HOTTEST = 1e5  # K: ten times what breaks any bond, so no model of ours describes it
_HEADROOM = 100  # times the temperature that the input itself gives or asks for
_SURGE = 3  # times the usual temperature
_SETTLED = 1000  # steps after which a temperature counts as the usual one
_WARM = 3000  # K, below which a surge is a cold system's way to equilibrium
_LONG_STEP = 0.002  # ps


def unstable(step: int, cause: object, hint: str | None = None) -> RunError:
    """The error for dynamics that blew up."""
    hint = hint or "overlapping atoms and too long a time step are the usual causes"
    return RunError(f"the run failed by step {step}: {cause} ({hint})")


def _memory(state: State[Any]) -> dict[str, Any]:
    """What the last run's Watch knew, unless the velocities have been set since."""
    memory = state.variables.get("stability", {})
    return memory if memory.get("revision") == state.revision_of("velocities") else {}


def is_surging(state: State[Any]) -> bool:
    """Whether the last run left a state that would make a poor checkpoint."""
    return bool(_memory(state).get("surging"))


class Watch:
    """Follows the temperature, from run to run. Velocities are in the input's units."""

    def __init__(self, plan: Plan, state: State[Any], velocities: Floats) -> None:
        self._plan, self._state, self._masses = plan, state, state.atoms.atom_masses
        self._first_step, start = state.clock.step, self._temperature(velocities)
        targets = [value for thermostat in plan.thermostats for value in thermostat.temperature]
        self._asked = max([0.0, *targets])
        fresh = {"start": start, "usual": start, "steps": 0, "surging": False}
        self._known: dict[str, Any] = fresh | _memory(state)
        self._limit = max(_HOTTEST, _HEADROOM * self._asked, _SURGE * self._known["start"])
        self._looked_at = state.clock.step

    @property
    def surging(self) -> bool:
        """Whether the present state would make a poor checkpoint."""
        return bool(self._known["surging"])

    def keep(self) -> None:
        """Call when the State has the run's last velocities."""
        revision = self._state.revision_of("velocities")
        self._state.variables["stability"] = self._known | {"revision": revision}

    def _temperature(self, velocities: Floats) -> float:
        units, count = self._plan.units, max(int(self._plan.moving.sum()), 1)
        with np.errstate(over="ignore", invalid="ignore"):
            squares = float((self._masses[:, None] * velocities**2).sum())
        return units.kinetic * squares / (3 * count * units.boltzmann)

    def look(self, velocities: Floats, step: int) -> None:
        """Raises if the run has blown up."""
        temperature = self._temperature(velocities)
        if not temperature <= self._limit:
            finite = np.isfinite(temperature)
            cause = f"has exploded to {temperature:.3g} K" if finite else "is infinite or NaN"
            raise unstable(step, f"the temperature {cause}", self._likely_cause(step))
        known = self._known
        known["surging"] = temperature > max(_WARM, _SURGE * max(known["usual"], self._asked))
        known["steps"], self._looked_at = known["steps"] + step - self._looked_at, step
        if known["steps"] >= _SETTLED:
            known.update(usual=temperature, steps=0)

    def _likely_cause(self, step: int) -> str:
        timestep = self._plan.timestep * self._plan.units.time
        too_long = f"a time step of {1000 * timestep:g} fs is too long for the stiffest bonds"
        overlap = "atoms overlap, so minimize first"
        first, second = (too_long, overlap) if timestep >= _LONG_STEP else (overlap, too_long)
        if timestep < _LONG_STEP and step - self._first_step > 1000:
            first = "charges have collapsed onto each other for want of a repulsive core"
        return f"most likely {first}; or else {second}. The last good checkpoint is kept"
