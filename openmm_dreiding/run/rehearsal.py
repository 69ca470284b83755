"""A pass over every stage of a deck that computes nothing, to find its problems at once."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError, Source
from ..dynamics import Constraints, Dynamics, find_constraints
from ..dynamics.plan import pinned_atoms, read_control
from ..engine.job import Options
from ..lammps.data.structure import BONDED_KINDS
from ..lammps.deck import Deck
from ..lammps.language.command import Command
from ..lammps.model import bonded, pairs
from ..lammps.model.builder import Built, build
from ..lammps.reader import MODEL_COMMANDS
from .data_writer import DataFileRequest
from .dumps import Dump
from .engine import plan_for
from .minimize import Minimization
from .stages import Run, Stages, Text
from .thermo import Thermo

_Result = TypeVar("_Result")
_CHECKED_REPEATS = 3  # of a stage in a loop
_FOLLOWED_REPEATS = 1000  # of a stage in a loop that results steer


class _Energies(dict[str, float]):
    """Arbitrary values that differ from term to term, so that formulas do not divide by zero."""

    def __missing__(self, name: str) -> float:
        return 1 + zlib.crc32(name.encode()) / 2**32

    def __contains__(self, name: object) -> bool:
        return True

    def get(self, name: str, default: object = None) -> float:  # type: ignore[override]
        return self[name]


class _StandIn:
    """Takes the place of an `Engine`."""

    def __init__(self, deck: Deck) -> None:
        self._deck = deck

    @property
    def constraints(self) -> Constraints:
        return find_constraints(self._deck)

    def energies(self) -> dict[str, float]:
        return _Energies()

    def forces(self) -> Floats:
        return np.ones((len(self._deck.atoms()), 3))

    def virial(self, components: tuple[str, ...]) -> float:
        return 1.0


def _is_complete(deck: Deck) -> bool:
    """Whether the force field is whole, in a deck that has had errors."""
    if deck.failed & {"read_data", *MODEL_COMMANDS} or np.isnan(deck.atoms().atom_masses).any():
        return False
    try:
        pairs.validate(deck)
        for kind in BONDED_KINDS:
            bonded.validate(deck, kind)
    except InputError:
        return False
    return True


class Rehearsal(Stages):
    """Collects a deck's `problems`, its warnings, and the `outputs` that it would replace.

    `inspect` is shown the deck at each stage whose force field can be built.
    """

    def __init__(self, options: Options, inspect: Callable[[Deck], None] | None = None) -> None:
        self.problems: list[InputError] = []
        super().__init__(options, self.problems)
        self.reader.dry = True
        self.outputs = {f"{options.name}.checkpoint": None}
        self._default_log: str | None = f"{options.name}.log"
        self._inspect = inspect
        self._visits: Counter[Source] = Counter()
        self._guessed = self._in_table = False
        self._built: object = None
        self.first_system: Built | None = None  # the first stage's, so that it is built only once
        for command in self.commands():
            self._attempt(partial(self.carry_out, command))
            if self._guessed and self._visits[command.source] > _FOLLOWED_REPEATS:
                cause = "results decide when this loop ends, so later stages are checked only later"
                self.deck.warn(command.source, cause, command.name)
                return
        if not self._visits:
            self.reader.validate()
            self._check_system(False)

    def _attempt(self, check: Callable[[], _Result]) -> _Result | None:
        try:
            return check()
        except InputError as error:
            self.reader.report(error)
            return None

    def live(self, name: str, args: list[str] | None, source: Source) -> float | None:
        if args is not None or self.deck.structure is None:
            return None
        value = self.quantities(name, source)
        self._guessed |= value is not None and not self._in_table
        return value

    def mechanics(self) -> _StandIn:
        return _StandIn(self.deck)

    def stage(self, command: Command) -> None:
        deck = self.deck
        self._visits[command.source] += 1
        self._use_log()
        run = None
        if command.name == "minimize":
            self._attempt(partial(Minimization.read, command, deck))
            self._attempt(partial(pinned_atoms, deck))
        elif run := self._attempt(partial(Run.read, command, deck, self.options.steps)):
            self.quantities.span = run.steps
            deck.step = run.steps.stop
        for dump in self.dumps(run):
            self.write_dump(dump)
        for _, _, destination in self.printers():
            self.print("", destination)
        if self._visits[command.source] > _CHECKED_REPEATS:
            return
        self._attempt(self._check_table)
        plan = self._check_system(command.name == "run")
        if run and len(run.steps) and plan and not plan.integrates:
            deck.warn(command.source, "no fix moves the atoms", "run", "add 'fix ID all nve'")

    def _check_table(self) -> None:
        kspace, self._in_table = self.deck.kspace, True
        try:
            keywords = Thermo(self.thermo, self.deck, self.quantities, self.evaluate).keywords
        finally:
            self._in_table = False
        if kspace and not kspace.gewald and {"ecoul", "elong"} & set(keywords):
            cause = "a run splits the Ewald sum its own way: only ecoul + elong matches LAMMPS"
            self.deck.warn(kspace.command.source, cause, kspace.command.args[0])

    def _check_system(self, dynamic: bool) -> Dynamics | None:
        deck = self.deck
        if deck.structure is None:
            return None
        for fix in deck.fixes.values() if dynamic else ():
            self._attempt(partial(read_control, fix, deck))
        if self.problems and not _is_complete(deck):
            return None
        plan = self._attempt(partial(plan_for, deck, dynamic))
        key = (deck.revision, plan and (plan.constraints.command, bool(plan.piston)))
        if key != self._built:
            self._built = key
            tolerance = self.options.ewald_tolerance
            built = self._attempt(partial(plan.build if plan else partial(build, deck), tolerance))
            if self._visits and not self.stage_count and not self._guessed:
                self.first_system = built
            if built and self._inspect:
                self._inspect(deck)
        return plan

    def _use_log(self) -> None:
        if self._default_log:
            self.outputs[self._default_log] = None

    def print(self, text: str, destination: Text) -> None:
        if destination.screen:
            self._use_log()
        if destination.file and not destination.append:
            self.outputs[destination.file] = None

    def log(self, file: str | None, append: bool) -> None:
        self._default_log = None
        if file and not append:
            self.outputs[file] = None

    def write_data(self, request: DataFileRequest) -> None:
        self.outputs[request.name] = None

    def write_dump(self, dump: Dump) -> None:
        if not dump.appends:
            self.outputs[dump.name] = None
