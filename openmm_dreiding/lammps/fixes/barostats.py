"""fix press/berendsen and fix box/relax."""

from __future__ import annotations

from ..deck.deck import Deck
from ..deck.motion import Motion
from ..deck.operations import Header
from ..deck.registry import style
from ..language.command import Words
from .control import Control


@style("press/berendsen")
class Berendsen(Control):
    """Scales the box towards a pressure. A Monte Carlo barostat stands in."""

    changes_box = True

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        # The modulus only scales the damping time, of which the warning speaks.
        self.read_keywords(words, {"modulus": lambda: words.positive("the bulk modulus")})

    def contribute(self, motion: Motion) -> None:
        self.add_barostat(motion)


@style("box/relax")
class BoxRelax(Control):
    """Makes the box's dimensions variables of a minimization."""

    changes_box = in_minimization = True
    in_dynamics = False

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)

        def read_reset() -> None:
            if words.integer("the interval", 0):
                self.warn("the reference box stays that of the minimization's start", "nreset")

        # vmax bounds the steps of LAMMPS's path, and not where it ends.
        own = {"vmax": lambda: words.positive("a change of volume"), "nreset": read_reset}
        self.read_keywords(words, own)

    def contribute(self, motion: Motion) -> None:
        self.add_barostat(motion)
