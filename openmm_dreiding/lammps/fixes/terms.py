"""What the fixes that add bonded terms share."""

from __future__ import annotations

from typing import Any

from ...core.errors import Source
from ..data.sections import Section
from ..data.structure import Connections, Structure
from ..deck.deck import Deck
from ..deck.operations import DataFix, Header
from ..language.command import Words
from ..model.builder import Builder


class TermsFix(DataFix):
    """A fix whose terms come from a data file. Their energy is its value."""

    def __init__(self, header: Header, deck: Deck) -> None:
        super().__init__(header, deck)
        self._deck = deck
        self.in_energy = True

    def modify(self, words: Words) -> None:
        if words.peek() not in ("energy", "virial"):
            super().modify(words)
        elif (key := words.word()) == "energy":
            self.in_energy = words.boolean()
        elif not words.boolean():
            self._deck.unwritten(words.source, "the pressure includes this fix all the same", key)

    def store(self, section: Section, structure: Structure, width: int, types: int) -> None:
        """Keeps a section's terms."""
        structure.connections[self.key] = section.connections(width, types, structure)

    def terms(self, builder: Builder) -> Connections | None:
        """Those that `store` kept."""
        return builder.structure.connections.get(self.key)

    def add(self, builder: Builder, force: Any) -> None:
        """Adds its Force."""
        builder.add_bonded(force, f"f_{self.id}")
        if self.in_energy:
            builder.counted.append(f"f_{self.id}")
        else:
            self.warn("LAMMPS leaves this fix out of pe, but OpenMM's energy includes it")

    def check_value(self, index: int | None, source: Source) -> None:
        if index is not None:
            super().check_value(index, source)

    def value(self, index: int | None) -> float:
        return self._deck.driver.engine(self.origin.source).energies().get(f"f_{self.id}", 0.0)
