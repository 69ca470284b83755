"""Applies a deck's commands, one at a time. What a stage then does is up to a subclass."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from ...core.diagnostics import EVERYTHING, Diagnostics, Unknown
from ...core.errors import InputError, Source, closest, suggest
from ...core.text import read_text
from ...engine.engine import Engine
from ...engine.operations import Stage
from .. import commands, computes, dumps, fixes, styles  # noqa: F401  (they fill the registry)
from ..deck import quantities, system
from ..deck.deck import Deck
from ..deck.operations import Dump
from ..deck.registry import COMMANDS, FORCE_FIELD, OUTPUT
from ..language.command import Command
from ..language.files import Files
from ..language.script import LANGUAGE_COMMANDS, Script
from ..language.variables import Variables
from ..model.builder import Built

GivenVariables = Mapping[str, str | Sequence[str]]

_BUILT_IN_COMPUTES = (
    ("thermo_temp", "all", "temp"),
    ("thermo_pe", "all", "pe"),
    ("thermo_press", "all", "pressure", "thermo_temp"),
)
_OVER_ALL_ATOMS = ("group", "set", "velocity", "replicate")
_OUTLAST_CLEAR = (EVERYTHING, "variable", "script", "physics")


class Interpreter:
    """A `Driver` that computes nothing: each result is unknown, and a stage is passed over."""

    with_pressure = True

    def __init__(
        self,
        path: Path,
        variables: GivenVariables,
        files: Files,
        diagnostics: Diagnostics,
        text: str | None = None,
    ) -> None:
        self.path, self.files, self.diagnostics = path, files, diagnostics
        self.variables = Variables(files, diagnostics, variables, self.quantity)
        text = read_text(path) if text is None else text
        self.script = Script(path, text, self.variables, files, diagnostics)
        self.clear()

    def clear(self) -> None:
        """See `Driver`."""
        self.deck = Deck(self.path, self.files, self.diagnostics, self.variables, self)
        self.diagnostics.learn_all(but=_OUTLAST_CLEAR)
        self._validated: Hashable = None
        for args in _BUILT_IN_COMPUTES:
            self.apply(Command("compute", args, Source(str(self.path))))

    def apply(self, command: Command) -> None:
        """Carries out a command. If that fails, what it would have changed is unknown."""
        deck, diagnostics, name = self.deck, self.diagnostics, command.name
        if name not in COMMANDS:
            self._refuse_unknown(command)
            return
        entry = COMMANDS[name]
        deck.model.revision += entry.kind == FORCE_FIELD
        with diagnostics.attempt(name, *entry.changes):
            entry.carry_out(deck, command)
        if not command.is_known:
            diagnostics.forget(*entry.changes, cause=diagnostics.latest_cause)
        if deck.state.has_atoms and name in _OVER_ALL_ATOMS:
            self.script.spend(2 + len(deck.atoms()) / 1000)
        elif deck.state.has_atoms and name == "read_data":
            self.script.spend(100 + len(deck.atoms()))

    def _refuse_unknown(self, command: Command) -> None:
        """A mistyped command leaves unknown what the intended one would have changed."""
        typed, known = command.name.lower(), (*COMMANDS, *LANGUAGE_COMMANDS)
        meant = closest(typed, known) or ""
        entry = COMMANDS.get(meant)
        subjects = entry.changes if entry else ()
        if not (entry and entry.kind == OUTPUT and meant != "print"):
            subjects += ("model",)
        if meant in LANGUAGE_COMMANDS and meant != "variable":
            subjects = (EVERYTHING,)
        with self.diagnostics.attempt(meant, "physics", *subjects):
            raise command.error("unsupported command", hint=suggest(typed, known))

    def commands(self, extra_run: bool = False) -> Iterator[Command]:
        """The deck's commands, for the caller to `apply`. `extra_run` is for a deck without one."""
        ran = False
        for command in self.script:
            ran |= command.name == "run"
            yield command
        if extra_run and not ran and self.deck.state.has_atoms:
            source, motion = Source(str(self.path)), system.plan_motion(self.deck)
            if motion.complete and not motion.plan.integrates:
                self.apply(Command("fix", ("(nve)", "all", "nve"), source))
            yield Command("run", ("0",), source)

    def validate(self) -> None:
        """Reports whatever keeps the deck's present state from being built."""
        if self._validated != system.system_revision(self.deck):
            system.validate(self.deck)
            self._validated = system.system_revision(self.deck)

    def begin_stage(self, stage: Stage) -> None:
        """What every run and minimization does first."""
        deck = self.deck
        deck.stage = stage
        deck.renew_computes()
        system.initialize(deck)
        if stage.minimizes and deck.minimizer.is_damped:
            deck.state.edit(velocities=np.zeros_like(deck.atoms().velocities))
        for definition in deck.definitions():
            for name, appends in definition.files():
                self.files.expect(name, definition.origin.source, appends)

    def quantity(self, name: str, args: list[str] | None, source: Source) -> float | None:
        """The value of a name or a function in a formula. See `Quantities`."""
        if args is None:
            return quantities.keyword(self.deck, name, source)
        return quantities.function(self.deck, name, args, source)

    def unknown_result(self, name: str | None, source: Source) -> InputError | None:
        """The error, if a result that is not computed should turn out to be needed."""
        return None

    def require_results(self, name: str, source: Source) -> None:
        """See `Driver`."""
        raise Unknown(self.unknown_result(name, source))

    def engine(self, source: Source) -> Engine:
        """See `Driver`."""
        raise Unknown(self.unknown_result(None, source))

    def built(self, source: Source) -> Built:
        """See `Driver`."""
        raise Unknown(self.unknown_result(None, source))

    def stage(self, command: Command) -> None:
        """See `Driver`."""

    def stop_after(self, seconds: float) -> None:
        """See `Driver`."""

    def write_dump(self, dump: Dump) -> None:
        """See `Driver`."""
