"""Fixes that move no atom and that we do not carry out."""

from __future__ import annotations

from ..deck.deck import Deck
from ..deck.operations import Fix, Header
from ..deck.registry import style
from ..language.command import Words


@style("balance", "tune/kspace")
class Tuning(Fix):
    """Concerns only how fast LAMMPS is."""

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self.changes_box = self.style == "balance"  # so LAMMPS's tables get a column of the volume
        words.rest()

    def modify(self, words: Words) -> None:
        words.rest()


@style(
    *("ave/atom", "ave/chunk", "ave/correlate", "ave/correlate/long", "ave/grid", "ave/histo"),
    *("ave/histo/weight", "ave/time", "pair", "store/force", "store/state", "vector"),
)
class Unwritten(Tuning):
    """Only makes output, and any use of its values is refused."""

    def enter(self) -> None:
        self.scope.files.skip_named(self.command)
        self.scope.unwritten(self.origin.source, "this fix's output is not written", self.style)
