"""fix setforce."""

from __future__ import annotations

from ..deck.deck import Deck
from ..deck.motion import Motion
from ..deck.operations import Fix, Header
from ..deck.registry import style
from ..language.command import Words


@style("setforce")
class SetForce(Fix):
    """Takes all force off a group."""

    role = "dynamics"
    in_minimization = True

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        for _ in range(3):
            if words and not words.number_follows() or abs(words.number("a force")) > 0:
                raise self.origin.error("only 'setforce 0 0 0' is supported")

    def contribute(self, motion: Motion) -> None:
        motion.pin(self.origin, self.members)
