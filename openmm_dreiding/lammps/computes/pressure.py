"""compute pressure."""

from __future__ import annotations

from dataclasses import replace

from ...core.errors import Source
from ...engine.strain import COMPONENTS
from ..data.structure import Structure
from ..deck.deck import Deck
from ..deck.operations import Compute, Header
from ..deck.registry import style
from ..language.command import Words
from .temperature import find_thermometer

_NEUTRAL = 1e-3  # e; its background adds under 0.001 atm to the smallest box


def require_pressure(deck: Deck, source: Source, word: str) -> None:
    """Refuses a truncated Coulomb term in a box: its jumps are as large as the pressure itself."""
    atoms, parts = deck.atoms(), deck.model.pair.parts if deck.model.pair else []
    truncated = any(part.name.endswith("coul/cut") for part in parts)
    if truncated and any(atoms.box.periodic) and atoms.charges.any():
        cause = "the pressure comes from the energy, which jumps at a coul/cut cutoff"
        raise source.error(cause, word, "use a coul/long style")


def _warn_of_differences(deck: Deck) -> None:
    kspace, pair = deck.model.kspace, deck.model.pair
    if pair and pair.tail and (rules := deck.model.exclusions):
        cause = "excluded pairs have another share of the tail's pressure than in LAMMPS"
        deck.diagnostics.warn(rules[0].source, cause, "exclude")
    if kspace and abs(deck.atoms().charges.sum()) > _NEUTRAL:
        cause = "the pressure includes the net charge's background, which LAMMPS leaves out"
        deck.diagnostics.warn(kspace.command.source, cause, kspace.command.args[0])


@style("pressure")
class Pressure(Compute):
    """The pressure of all atoms, with the kinetic share of a compute temp."""

    length = 6

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self._deck = deck
        if header.group != "all":
            raise self.origin.error("compute pressure must have the group all")
        self.thermometer = words.word("a temperature compute or NULL")
        self._in_use = self.thermometer  # as in LAMMPS, a new one waits for `initialize`
        named = {words.choice("part of the pressure", ("ke", "virial")) for _ in range(len(words))}
        self._parts = named or {"ke", "virial"}

    @property
    def is_whole(self) -> bool:
        """Whether it leaves nothing out."""
        return len(self._parts) == 2

    def initialize(self) -> None:
        self._in_use = self.thermometer

    def check_value(self, index: int | None, source: Source) -> None:
        super().check_value(index, source)
        if "virial" in self._parts:
            if not self._deck.driver.with_pressure:
                raise Source(str(self._deck.path)).error("--no-pressure was given")
            require_pressure(self._deck, source, "press")
            _warn_of_differences(self._deck)
        if "ke" in self._parts:
            find_thermometer(self._deck, self._in_use, source)

    def look_at(self, atoms: Structure, scalar: bool) -> Structure:
        if "ke" not in self._parts:
            return atoms
        thermometer = find_thermometer(self._deck, self._in_use, self.origin.source)
        seen = self._deck.readings.setdefault((thermometer, scalar), atoms)
        return seen if seen.box is atoms.box else replace(seen, box=atoms.box)

    def value(self, atoms: Structure, index: int | None) -> float:
        deck, source, units = self._deck, self.origin.source, self._deck.model.units
        names = ("x", "y", "z") if index is None else (list(COMPONENTS)[index - 1],)
        total = deck.driver.engine(source).virial(names) if "virial" in self._parts else 0.0
        if "ke" in self._parts:
            thermometer = find_thermometer(deck, self._in_use, source)
            scale = 1.0 if index else thermometer.degrees_of_freedom() * units.boltzmann
            total += scale * thermometer.value(atoms, index)
        return total / len(names) / atoms.box.volume * units.energy_density
