"""The timer command."""

from __future__ import annotations

import math
import re

from ..deck.deck import Deck
from ..deck.registry import STAGES, command
from ..language.command import Command

_TIMINGS = ("off", "loop", "normal", "full", "sync", "nosync")  # for LAMMPS's table of them
_DURATION = re.compile(r"(?:[0-9]{1,9}:){0,2}[0-9]{1,9}(?:\.[0-9]*)?")


@command(STAGES, "timer")
def timer(deck: Deck, command: Command) -> None:
    """Limits the wall time."""
    words = command.words()
    while words:
        key = words.choice("timer keyword", (*_TIMINGS, "every", "timeout"))
        if key == "every":  # we look at the clock several times a second
            words.integer("a number of steps", 1)
        elif key == "timeout" and words.known("a time") in ("off", "unlimited"):
            deck.driver.stop_after(math.inf)
        elif key == "timeout":
            if not _DURATION.fullmatch(words.last):
                raise words.error("expected a time such as 1:30:00")
            parts = map(float, reversed(words.last.split(":")))
            deck.driver.stop_after(sum(part * 60**place for place, part in enumerate(parts)))
            cause = "at this limit the run stops for --resume, where LAMMPS skips its other stages"
            deck.unwritten(command.source, cause, key)
