"""Walks through a deck's commands. A rehearsal and a real run differ in what they then do."""

from __future__ import annotations

import abc
from collections.abc import Iterator
from dataclasses import dataclass

from ..core.errors import InputError, Source
from ..dynamics import apply_velocity
from ..dynamics.plan import INTEGRATORS
from ..engine.job import Options
from ..lammps.deck import Deck, Definition
from ..lammps.language.command import Command
from ..lammps.reader import STAGE_COMMANDS, Reader
from ..lammps.styles.fixes import OUTPUT_FIXES
from .data_writer import DataFileRequest
from .dumps import Dump, single_dump
from .minimize import MinimizerSettings
from .quantities import Mechanics, Quantities
from .thermo import ThermoSettings

DEFAULT_DUMP = "(default)"
_SILENT_FIXES = OUTPUT_FIXES - {"print", "balance", "tune/kspace"}
_NOT_WRITTEN = ("write_coeff", "pair_write", "bond_write", "angle_write", "dihedral_write")


@dataclass(frozen=True)
class Run:
    """A run command. Temperatures and pressures change from start to end over `ramp`."""

    steps: range
    ramp: range

    @classmethod
    def read(cls, command: Command, deck: Deck, length: int | None) -> Run:
        """Reads the command. `length` replaces its number of steps."""
        words = command.words()
        last = deck.step + words.integer("the number of steps", 0)
        ends: dict[str, int] = {}
        while words:
            key = words.choice("run keyword", ("upto", "start", "stop", "pre", "post"))
            if key == "upto":
                last = int(command.args[0])
            elif key in ("start", "stop"):
                ends[key] = words.integer("a step", 0)
            else:
                words.boolean()
        if length is not None:
            return cls(range(deck.step, deck.step + length), range(deck.step, deck.step + length))
        if last < deck.step:
            raise command.error(f"the step is already {deck.step}", command.args[0])
        ramp = range(ends.get("start", deck.step), ends.get("stop", last))
        if ramp.start > deck.step or ramp.stop < last:
            raise command.error("the steps of the run must lie between its start and its stop")
        return cls(range(deck.step, last), ramp)


@dataclass(frozen=True)
class Text:
    """Where a print command or a fix print writes."""

    file: str | None = None
    append: bool = False
    screen: bool = True
    title: str | None = None

    @classmethod
    def read(cls, command: Command, start: int) -> Text:
        """Reads the keywords from argument `start` on."""
        words = command.words(start)
        file, append, screen, title = None, False, True, None
        while words:
            key = words.choice("print keyword", ("file", "append", "screen", "universe", "title"))
            if key in ("file", "append"):
                file, append = words.word("a file"), key == "append"
            elif key == "title":
                title = words.word("a title")
            elif key == "screen":
                screen = words.boolean()
            else:
                words.boolean()
        return cls(file, append, screen, title)


class Stages(abc.ABC):
    """Keeps the settings that the reader leaves alone, and hands each action to a subclass."""

    def __init__(self, options: Options, problems: list[InputError] | None) -> None:
        self.options = options
        self.reader = Reader(options.path, options.variables, problems)
        self.reader.live = self.live
        self.quantities = Quantities(lambda: self.deck, self.mechanics, self.options.pressure)
        self.thermo = ThermoSettings()
        self.minimizer = MinimizerSettings()
        self.stage_count = 0
        self.trajectory: list[int] = []  # the default one's interval and first number of atoms

    @property
    def deck(self) -> Deck:
        """The deck's present state."""
        return self.reader.deck

    def commands(self) -> Iterator[Command]:
        """The deck's commands, and a run for --steps if the deck has none."""
        ran, step = False, 0
        for command in self.reader:
            ran |= command.name == "run"
            if command.name in ("timestep", "units", "reset_timestep"):
                self.quantities.note_clock(step)
            yield command
            step = self.deck.step
        if not ran and self.options.steps is not None and self.deck.structure is not None:
            source = Source(str(self.options.path))
            fixes = self.deck.fixes
            if not any(fix.style in INTEGRATORS for fix in fixes.values()):
                fixes["(nve)"] = Definition("(nve)", "all", "nve", Command("fix", (), source))
            self.reader.validate()
            yield Command("run", ("0",), source)

    def carry_out(self, command: Command) -> None:
        """Does what the reader has not."""
        name, deck = command.name, self.deck
        if name in STAGE_COMMANDS:
            self.stage(command)
            self.stage_count += 1
        elif name == "velocity":
            self.velocity(command)
        elif name in ("thermo", "thermo_style", "thermo_modify"):
            self.thermo.read(command, deck, self.quantities)
        elif name == "min_modify":
            self.minimizer.modify(command)
        elif name == "print":
            self.print(command.args[0], Text.read(command, 1))
        elif name == "log":
            words = command.words()
            file = words.word("a file")
            append = bool(words) and bool(words.choice("log keyword", ("append",)))
            self.log(None if file == "none" else file, append)
        elif name == "write_data":
            self.write_data(DataFileRequest.read(command, deck))
        elif name == "write_dump":
            if dump := self._dump(single_dump(command)):
                self.write_dump(dump)
        elif name == "reset_timestep" and "time" in command.args[1:]:
            self.quantities.set_time(command.words(command.args.index("time") + 1).number())
        elif name == "clear":
            self.thermo, self.minimizer = ThermoSettings(), MinimizerSettings()
            self.quantities = Quantities(lambda: self.deck, self.mechanics, self.options.pressure)
        elif name in ("restart", "write_restart") and command.args != ("0",):
            hint = "the run keeps its own checkpoint, and write_data serves LAMMPS"
            deck.warn(command.source, "LAMMPS's restart files are not written", name, hint)
        elif name in (*_NOT_WRITTEN, "group2ndx"):
            deck.warn(command.source, "this file is not written", name)
        elif name == "fix" and (style := deck.fixes[command.args[0]].style) in _SILENT_FIXES:
            deck.warn(command.source, "this fix's output is not written", style)

    def velocity(self, command: Command) -> None:
        """Carries out a velocity command."""
        apply_velocity(self.deck, command)

    def evaluate(self, formula: str, source: Source) -> float:
        """A thermo keyword's or a variable's value now."""
        return self.reader.script.variables.evaluate(formula, source)

    def _dump(self, definition: Definition) -> Dump | None:
        try:
            return Dump(definition, self.deck)
        except InputError as error:
            cause = f"the dump is not written: {error.cause}"
            self.deck.warn(error.source or definition.command.source, cause, error.word, error.hint)
            return None

    def dumps(self, run: Run | None) -> list[Dump]:
        """The deck's dumps. A run that has none, or --trajectory-interval, adds a DCD file."""
        dumps = [dump for d in self.deck.dumps.values() if (dump := self._dump(d))]
        if run and len(run.steps) and (not dumps or self.options.trajectory_interval):
            interval = self.options.frame_interval(self.thermo.interval, len(run.steps))
            self.trajectory = self.trajectory or [interval, len(self.deck.atoms())]
            if self.trajectory[0]:
                dumps.append(self._default_dump(*self.trajectory))
        return dumps

    def _default_dump(self, interval: int, first_count: int) -> Dump:
        source, count = Source(str(self.options.path)), len(self.deck.atoms())
        # A DCD file has one size of frame, so a system that has grown needs a file of its own.
        name = self.options.name + (f".{count}" if count != first_count else "") + ".dcd"
        key = DEFAULT_DUMP + name
        command = Command("dump", (key, "all", "dcd", str(interval), name), source)
        unwrap = Command("dump_modify", (key, "unwrap", "yes"), source)
        return Dump(Definition(key, "all", "dcd", command, [unwrap]), self.deck)

    def printers(self) -> list[tuple[Definition, int, Text]]:
        """Each fix print, with its interval and destination."""
        return [
            (fix, fix.command.words(3).integer("the interval", 1), Text.read(fix.command, 5))
            for fix in self.deck.fixes.values()
            if fix.style == "print" and len(fix.command.args) > 4
        ]

    @abc.abstractmethod
    def live(self, name: str, args: list[str] | None, source: Source) -> float | None:
        """The value of a name in a formula, or None to leave it to the reader."""

    @abc.abstractmethod
    def mechanics(self) -> Mechanics:
        """The source of energies and forces."""

    @abc.abstractmethod
    def stage(self, command: Command) -> None:
        """A run or minimize command."""

    @abc.abstractmethod
    def print(self, text: str, destination: Text) -> None:
        """A print command."""

    @abc.abstractmethod
    def log(self, file: str | None, append: bool) -> None:
        """A log command."""

    @abc.abstractmethod
    def write_data(self, request: DataFileRequest) -> None:
        """A write_data command."""

    @abc.abstractmethod
    def write_dump(self, dump: Dump) -> None:
        """A write_dump command."""
