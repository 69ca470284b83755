"""compute pe and compute pair."""

from __future__ import annotations

from ...core.errors import Source
from ..data.structure import Structure
from ..deck.deck import Deck
from ..deck.operations import Compute, Header
from ..deck.quantities import warn_of_split
from ..deck.registry import style
from ..language.command import Words
from ..model.tables import plain_name


@style("pe")
class PotentialEnergy(Compute):
    """The whole potential energy."""

    extensive = True

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self._deck = deck
        if words or header.group != "all":
            raise self.origin.error("only a plain compute pe of group all is supported")

    def value(self, atoms: Structure, index: int | None) -> float:
        return self._deck.driver.engine(self.origin.source).energies()["pe"]


@style("pair")
class PairEnergy(Compute):
    """One pair style's energy. Its vector holds the hydrogen bonds' count, or AMOEBA's terms."""

    extensive = True

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self._deck = deck
        self._pair = plain_name(words.word("a pair style"))
        self._rank = words.integer("which of the sub-styles", 1) if words.number_follows() else 0
        self._part = words.choice("energy", ("epair", "evdwl", "ecoul")) if words else "epair"
        self._counts = self._pair.startswith("hbond/")
        self.length = 6 if self._pair in ("amoeba", "hippo") else 2 * self._counts

    def _name(self, index: int | None) -> str:
        """See `Built.energies`."""
        setup = self._deck.model.pair
        several = [part.name for part in setup.parts].count(self._pair) > 1 if setup else False
        return f"pair:{self._pair}" + f" {self._rank}" * several + f"[{index}]" * bool(index)

    def check_value(self, index: int | None, source: Source) -> None:
        super().check_value(index, source)
        if self._pair.endswith("coul/long"):
            warn_of_split(self._deck)
        apart = self._name(None) in self._deck.driver.built(source).pair_names
        if not apart or not index and self._part != "epair":
            raise source.error("this part of the pair energy is not available", f"c_{self.id}")

    def value(self, atoms: Structure, index: int | None) -> float:
        engine = self._deck.driver.engine(self.origin.source)
        return engine.energies(counts=self._counts and index == 1)[self._name(index)]
