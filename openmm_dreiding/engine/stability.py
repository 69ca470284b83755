"""Notices dynamics that blow up."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Floats
from .files import RunError
from .plan import Plan

_HOTTEST = 1e5  # K: ten times what breaks any bond, so no model of ours describes it
_HEADROOM = 100  # times the temperature that the input itself gives or asks for
_SURGE = 3  # times the temperature at the last look
_WARM = 3000  # K, below which a surge is a cold system's way to equilibrium
_LONG_STEP = 0.002  # ps


def unstable(step: int, cause: object, hint: str | None = None) -> RunError:
    """The error for dynamics that blew up."""
    hint = hint or "overlapping atoms and too long a time step are the usual causes"
    return RunError(f"the run failed by step {step}: {cause} ({hint})")


class Watch:
    """Follows the temperature through one run. `masses` and velocities are in the input's units."""

    def __init__(self, plan: Plan, masses: Floats, velocities: Floats, first_step: int) -> None:
        self._plan, self._masses, self._first_step = plan, masses, first_step
        self._last = self._temperature(velocities)
        targets = [value for thermostat in plan.thermostats for value in thermostat.temperature]
        asked = max([0.0, *targets])
        # A run that starts hot may stay so, but stage after stage must not raise the bar much.
        self._limit = max(_HOTTEST, _HEADROOM * asked, _SURGE * self._last)
        self.surging = False  # such a state would make a poor checkpoint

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
        self.surging = temperature > max(_WARM, _SURGE * self._last)
        self._last = temperature

    def _likely_cause(self, step: int) -> str:
        timestep = self._plan.timestep * self._plan.units.time
        too_long = f"a time step of {1000 * timestep:g} fs is too long for the stiffest bonds"
        overlap = "atoms overlap, so minimize first"
        first, second = (too_long, overlap) if timestep >= _LONG_STEP else (overlap, too_long)
        if timestep < _LONG_STEP and step - self._first_step > 1000:
            first = "charges have collapsed onto each other for want of a repulsive core"
        return f"most likely {first}; or else {second}. The last good checkpoint is kept"
