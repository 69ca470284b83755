"""The thermostats that move no atom themselves."""

from __future__ import annotations

from ...engine.barostats import Ramp
from ..deck.deck import Deck
from ..deck.motion import Motion
from ..deck.operations import Header
from ..deck.registry import style
from ..language.command import Words
from .control import LARGEST_SEED, Control

_NARROW_WINDOW = 0.01  # of the target
_FEWEST_STEPS = 100  # in the damping time of a chain that stands in for rescaling


def _read_temperatures(words: Words) -> Ramp:
    return words.number("a temperature", 0), words.number("a temperature", 0)


@style("langevin", "temp/csld")
class Langevin(Control):
    """Friction and random kicks."""

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self._temperature = _read_temperatures(words)
        self._damping = words.positive("the damping time")
        self._seed = words.integer("the seed", 1, LARGEST_SEED)
        self._stops_drift = False
        while words and self.style == "langevin":
            key = words.choice("fix langevin keyword", ("zero", "tally", "gjf"))
            if key == "zero":
                self._stops_drift = words.boolean()
            elif key == "tally":  # it only feeds f_ID, which is refused
                words.boolean()
            elif words.choice("form of gjf", ("no", "yes", "vfull", "vhalf")) != "no":
                self.not_applied(key)

    def own_computes(self) -> list[tuple[str, ...]]:
        return [] if self.style == "langevin" else super().own_computes()

    def contribute(self, motion: Motion) -> None:
        self.add_langevin(motion, self._temperature, self._damping, self._seed)
        if self._stops_drift:
            motion.remove_drift(self.origin, motion.plan.moving, 1)
            self.warn("any drift is removed at once, where LAMMPS's friction damps it", "zero")


@style("temp/berendsen", "temp/csvr", "temp/rescale")
class Rescaling(Control):
    """Scales velocities towards a temperature. A Nose-Hoover chain stands in."""

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        interval = words.integer("the interval", 1) if self.style == "temp/rescale" else 0
        self._temperature = _read_temperatures(words)
        if 0 in self._temperature:
            raise words.error("a Nose-Hoover chain cannot stand in at 0 K", "use fix langevin")
        self._damping = self._damping_steps = self._window = 0.0
        if interval:
            self._window = words.number("the window", 0)
            self._damping_steps = max(_FEWEST_STEPS, interval / words.positive("the fraction"))
        else:
            self._damping = words.positive("the damping time")
        if self.style == "temp/csvr":
            words.integer("the seed", 1, LARGEST_SEED)

    def contribute(self, motion: Motion) -> None:
        damping = self._damping or self._damping_steps * self.state.clock.timestep
        self.add_chain(motion, self._temperature, damping)
        cause = "runs as OpenMM's Nose-Hoover chain, which holds the same temperature once there"
        self.warn(cause + ", but can take far longer to reach it")
        if self._window > _NARROW_WINDOW * min(self._temperature):
            self.warn("the target itself is held, where LAMMPS allows the whole window")
