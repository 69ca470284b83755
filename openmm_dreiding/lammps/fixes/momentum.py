"""fix momentum."""

from __future__ import annotations

import numpy as np

from ...engine.job import Job
from ...engine.momentum import without_drift, without_rotation
from ...engine.operations import Stage, next_multiple
from ..deck.deck import Deck
from ..deck.motion import Motion
from ..deck.operations import Fix, Header
from ..deck.registry import style
from ..language.command import Words

_SHORTEST_INTERVAL = 10  # steps; at less, stopping the integrator each time would show in its speed


@style("momentum")
class Momentum(Fix):
    """Removes a group's linear or angular momentum at intervals."""

    role = "dynamics"

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self._interval = words.integer("the interval", 1, 2**31 - 1)
        self._axes = np.zeros(3, bool)
        keywords: set[str] = set()
        while words or not keywords & {"linear", "angular"}:
            keywords.add(words.choice("fix momentum keyword", ("linear", "angular", "rescale")))
            if words.last == "linear":
                self._axes = np.array([words.integer("a flag", 0, 1) for _ in range(3)], bool)
        self._angular, self._rescales = "angular" in keywords, "rescale" in keywords
        self._is_plain = self._axes.all() and keywords == {"linear"}
        self._in_integrator = self._is_plain and self._interval < _SHORTEST_INTERVAL
        self._in_integrator &= self.group == "all"

    def contribute(self, motion: Motion) -> None:
        self._motion = motion
        if not (self._axes.any() or self._angular):
            return
        if motion.operations_act and not self._in_integrator:
            motion.push(self.origin, self.members)
            return
        if not self._is_plain:
            cause = "a Simulation can only remove the linear momentum of all moving atoms"
            raise self.origin.error(cause, "write 'linear 1 1 1' for group all")
        motion.remove_drift(self.origin, self.members, self._interval)
        if motion.operations_act:
            self.warn(
                "runs as OpenMM's CMMotionRemover, which acts as a step starts, not as it ends"
            )

    def next_step(self, step: int, stage: Stage) -> int | None:
        return None if self._in_integrator else next_multiple(step, self._interval)

    def begin(self, stage: Stage, job: Job) -> None:
        """It acts only as a step ends."""

    def act(self, stage: Stage, job: Job) -> None:
        atoms, members = self.state.atoms, self.members
        if not members.any():
            return
        masses, before = atoms.atom_masses[members], atoms.velocities[members]
        after = np.where(self._axes, without_drift(masses, before), before)
        if self._angular:
            after = without_rotation(masses, atoms.positions[members], after)
        if self._rescales and after.any():
            after *= np.sqrt((masses @ before**2).sum() / (masses @ after**2).sum())
        velocities, lagging = atoms.velocities.copy(), self.state.velocities_lag
        velocities[members] = np.where(self._motion.held[members, None], before, after)
        self.state.edit(velocities=velocities)
        self.state.velocities_lag = lagging
