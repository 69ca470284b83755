"""What thermostats and barostats share: their computes, and the keywords for the box."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

from ...engine.barostats import AXES, TILTS, Barostat, Ramp, alike
from ...engine.plan import Thermostat
from ..computes.pressure import Pressure, require_pressure
from ..computes.temperature import Temperature, find_thermometer
from ..deck.deck import Deck
from ..deck.motion import Motion
from ..deck.operations import Fix, Header
from ..language.command import Words

_SHORTHANDS = {"iso": AXES, "aniso": AXES, "tri": AXES}
_TILT_SCALING = {"scalexy": (1, 0), "scalexz": (2, 0), "scaleyz": (2, 1)}  # in the box vectors
BOX_KEYWORDS = (*_SHORTHANDS, *AXES, *TILTS, "couple", "dilate", "fixedpoint", *_TILT_SCALING)
LARGEST_SEED = 2**31 - 1
_SEED_STRIDE = 1_000_003


class Control(Fix):
    """A fix that steers the temperature, the box or both."""

    role = "dynamics"

    def __init__(self, header: Header, deck: Deck) -> None:
        super().__init__(header, deck)
        self.deck = deck
        self.barostat = Barostat(self.origin)
        self.thermometer = f"{self.id}_temp"

    def own_computes(self) -> list[tuple[str, ...]]:
        thermometer = f"{self.id}_temp"
        if not self.changes_box:
            return [(thermometer, self.group, "temp")]
        return [(thermometer, "all", "temp"), (f"{self.id}_press", "all", "pressure", thermometer)]

    def modify(self, words: Words) -> None:
        key = words.peek()
        if key != "temp" and not (key == "press" and self.changes_box):
            super().modify(words)
            return
        words.word()
        compute = self.deck.compute(words.word("a compute"), words.source)
        if key == "temp" and isinstance(compute, Temperature) and compute.group == self.group:
            self.thermometer = compute.id
        elif not (key == "press" and isinstance(compute, Pressure) and compute.is_whole):
            raise words.error(
                f"a thermostat or barostat can only follow its own group's plain {key}"
            )

    def not_applied(self, keyword: str) -> None:
        """Names a keyword that only LAMMPS's own algorithm has a use for."""
        self.warn("OpenMM's counterpart has no such setting, so it is not applied", keyword)

    def add_chain(self, motion: Motion, ramp: Ramp, damping: float, length: int = 3) -> None:
        """Adds a Nose-Hoover chain."""
        thermometer = find_thermometer(self.deck, self.thermometer, self.origin.source)
        if thermometer.group != self.group and not (self.members == thermometer.members).all():
            self.warn("the temperature held is its group's, where LAMMPS holds that of all atoms")
        chain = Thermostat(self.origin, self.members, ramp, damping, chain_length=length)
        motion.add_thermostat(replace(chain, spare_freedom=thermometer.spare_freedom, key=self.key))

    def add_langevin(self, motion: Motion, ramp: Ramp, damping: float, seed: int) -> None:
        """Adds a Langevin bath. A later Context must not repeat an earlier one's random numbers."""
        seed = (seed - 1 + _SEED_STRIDE * self.state.clock.step) % LARGEST_SEED + 1
        motion.add_thermostat(Thermostat(self.origin, self.members, ramp, damping, True, seed))
        self.warn("runs as OpenMM's LangevinMiddleIntegrator, with other random numbers")

    def add_barostat(self, motion: Motion) -> None:
        """Frees the box."""
        box = self.deck.atoms().box
        if not all(box.periodic):
            raise self.origin.error("the box must be periodic along every axis")
        if self.barostat.pressures.keys() & set(TILTS) and not box.triclinic:
            raise self.origin.error("the box must be triclinic for its tilt to change")
        require_pressure(self.deck, self.origin.source, self.style)
        motion.add_barostat(replace(self.barostat))
        if not motion.plan.minimizes:
            cause = "the box follows a Monte Carlo barostat, which samples the same ensemble"
            self.warn(cause + " but has no pressure damping time")

    def read_keywords(self, words: Words, own: Mapping[str, Callable[[], object]]) -> None:
        """Reads the rest of the line. `own` has a reader for each keyword that is not the box's."""
        while words:
            key = words.choice(f"fix {self.style} keyword", (*own, *BOX_KEYWORDS))
            if key in own:
                own[key]()
            else:
                self._read_box_keyword(key, words)
        pressures, coupled = self.barostat.pressures, self.barostat.coupled
        if self.changes_box and not pressures:
            raise self.origin.error(f"fix {self.style} needs a pressure")
        for tilt in TILTS:
            if any(abs(value) > 0 for value in pressures.get(tilt, ())):
                raise self.command.error("a shear stress is not supported", tilt)
        if set(coupled) - pressures.keys() or not alike(*(pressures[a] for a in coupled)):
            raise self.command.error("coupled axes need the same pressure", coupled)

    def _read_box_keyword(self, key: str, words: Words) -> None:
        barostat = self.barostat
        if key == "couple":
            coupled = words.choice("coupling", ("none", "xyz", "xy", "yz", "xz"))
            barostat.coupled = "" if coupled == "none" else coupled
        elif key == "dilate":
            words.choice("group to dilate", ("all",))
        elif key in _TILT_SCALING:
            if not words.boolean() and self.deck.atoms(words).box.vectors[_TILT_SCALING[key]]:
                raise self.command.error("a tilt always scales with the box", key)
        elif key == "fixedpoint":
            for _ in AXES:
                words.number("a coordinate")
            self.warn("the box is scaled about the origin, which only shifts the whole system", key)
        else:
            start = stop = words.number("a pressure")
            if self.in_dynamics:
                stop = words.number("a pressure")
                words.positive("the damping time")
            barostat.pressures |= dict.fromkeys(_SHORTHANDS.get(key, (key,)), (start, stop))
            if key in _SHORTHANDS:
                barostat.coupled = "xyz" if key == "iso" else ""
            if key == "tri":
                barostat.pressures |= dict.fromkeys(TILTS, (0.0, 0.0))
