"""fix nvt, npt and nph."""

from __future__ import annotations

from ...engine.barostats import Ramp
from ..deck.deck import Deck
from ..deck.motion import Motion
from ..deck.operations import Header
from ..deck.registry import style
from ..language.command import Words
from .control import Control


@style("nvt", "npt", "nph")
class NoseHoover(Control):
    """Moves a group under a Nose-Hoover chain, a barostat or both."""

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self.changes_box = self.style != "nvt"
        self._temperature: Ramp | None = None
        self._damping, self._chain_length = 0.0, 3

        def read_temperature() -> None:
            self._temperature = (words.positive("a temperature"), words.positive("a temperature"))
            self._damping = words.positive("the damping time")

        def read_chain_length() -> None:
            self._chain_length = words.integer("the chain length", 1, 100)

        def unless(usual: bool, keyword: str) -> None:
            if not usual:
                self.not_applied(keyword)

        self.read_keywords(
            words,
            {
                "temp": read_temperature,
                "tchain": read_chain_length,
                "drag": lambda: unless(not words.number("the drag", 0) > 0, "drag"),
                "mtk": lambda: unless(words.boolean() or not self.changes_box, "mtk"),
                "flip": lambda: unless(words.boolean() or not self.changes_box, "flip"),
                "nreset": lambda: unless(not words.integer("the interval", 0), "nreset"),
                # These tune how the equations are solved, and not the ensemble.
                "ptemp": lambda: words.positive("a temperature"),
                "pchain": lambda: words.integer("the chain length", 0),
                "tloop": lambda: words.integer("the number of cycles", 0),
                "ploop": lambda: words.integer("the number of cycles", 0),
            },
        )
        if (self._temperature is None) != (self.style == "nph"):
            need = "takes no" if self._temperature else "needs the"
            raise self.origin.error(f"fix {self.style} {need} temp keyword")
        if self.barostat.pressures and not self.changes_box:
            raise self.origin.error("fix nvt takes no pressure", "use fix npt")

    def contribute(self, motion: Motion) -> None:
        motion.integrate(self.origin, self.members)
        if self._temperature:
            self.add_chain(motion, self._temperature, self._damping, self._chain_length)
            self.warn("runs as OpenMM's Nose-Hoover chain, which splits the step differently")
        if self.changes_box:
            self.add_barostat(motion)
