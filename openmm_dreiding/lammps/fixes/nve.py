"""fix nve."""

from __future__ import annotations

from ..deck.deck import Deck
from ..deck.motion import Motion
from ..deck.operations import Fix, Header
from ..deck.registry import style
from ..language.command import Words


@style("nve")
class ConstantEnergy(Fix):
    """Moves a group by Newton's equations."""

    role = "dynamics"

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)

    def contribute(self, motion: Motion) -> None:
        motion.integrate(self.origin, self.members)
