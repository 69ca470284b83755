"""A deck as it stands at its first run or minimize, or else at its end."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.diagnostics import Diagnostics, Unknown
from ...core.errors import InputError, Source
from ..deck import system
from ..deck.motion import Motion
from ..deck.registry import FIRST_ENERGY
from ..language.command import Command
from ..language.files import Files
from .base import GivenVariables, Interpreter


class FirstStage(Interpreter):
    """Reads on past errors, and raises one only when something that it spoiled is asked for."""

    def __init__(self, path: Path, variables: GivenVariables | None = None) -> None:
        super().__init__(path, variables or {}, Files(path.parent), Diagnostics(collect=True))
        self.history: list[Command] = []
        for command in self.commands():
            self.history.append(command)
            self.apply(command)
        with self.diagnostics.attempt("model"):
            self.validate()

    def stage(self, command: Command) -> None:
        self.script.stop()
        self.deck.atoms(command)

    def unknown_result(self, name: str | None, source: Source) -> InputError:
        return source.error("the value is not available before the first run", name)

    @contextmanager
    def _needed(self) -> Iterator[None]:
        try:
            yield
        except Unknown as unknown:
            fallback = Source(str(self.path)).error("the first stage depends on the deck's output")
            raise unknown.cause or next(iter(self.diagnostics.errors), fallback) from None

    def require(self, *subjects: str) -> None:
        """Raises the first error that spoiled one of the subjects, or else the first energy."""
        with self._needed():
            self.diagnostics.require(*FIRST_ENERGY, *subjects)

    def motion(self, dynamic: bool) -> Motion:
        """The plan of a Simulation, or else only its constraints."""
        deck = self.deck
        self.diagnostics.latest_cause = None
        motion = (
            system.plan_motion(deck, operations_act=False) if dynamic else system.plan_rest(deck)
        )
        with self._needed():
            if not motion.complete:
                raise Unknown(motion.fault)
        return motion
