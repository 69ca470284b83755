"""What a deck's commands act on."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Protocol, TypeVar

from ...core.arrays import Floats, Mask
from ...core.diagnostics import UNKNOWN_WORD, Diagnostics
from ...core.errors import Source
from ...engine.engine import Engine
from ...engine.operations import Stage
from ...engine.state import State
from ..data.structure import Structure
from ..language.command import Command
from ..language.files import Files, is_among
from ..language.variables import Variables
from ..model.builder import Built
from ..model.model import Model
from ..model.scope import Scope
from .operations import Compute, Definition, Dump, Fix
from .settings import MinimizerSettings, ThermoStyle

_Definition = TypeVar("_Definition", bound=Definition)
Region = Callable[[Floats], Mask]


class Driver(Protocol):
    """Does what takes a Context or a job. A dry run has neither."""

    with_pressure: bool

    def require_results(self, name: str, source: Source) -> None:
        """Raises `Unknown` unless values are really computed."""

    def engine(self, source: Source) -> Engine:
        """The source of energies and forces."""

    def built(self, source: Source) -> Built:
        """The System behind those energies."""

    def stage(self, command: Command) -> None:
        """Carries out a run or minimize command."""

    def write_dump(self, dump: Dump) -> None:
        """Writes one frame now."""

    def stop_after(self, seconds: float) -> None:
        """Sets a limit on the wall time from now on."""

    def clear(self) -> None:
        """Starts on a new Deck."""


class Deck(Scope):
    """The Model, the State and the operations, side by side."""

    def __init__(
        self,
        path: Path,
        files: Files,
        diagnostics: Diagnostics,
        variables: Variables,
        driver: Driver,
    ) -> None:
        self.model = Model()
        super().__init__(path, State(self.model.units.timestep), files, diagnostics)
        self.variables, self.driver = variables, driver
        self.fixes: dict[str, Fix] = {}
        self.computes: dict[str, Compute] = {}
        self.dumps: dict[str, Dump] = {}
        self.regions: dict[str, Region] = {}
        self.group_revisions: dict[str, int] = {}  # the State's, when each group last changed
        self.has_lattice = False  # one whose spacing is not the unit of length
        self.thermo = ThermoStyle()
        self.thermo_interval = 0
        self.minimizer = MinimizerSettings()
        self.stage: Stage | None = None  # the present or the last one
        # The atoms as each compute's scalar and vector first saw them since the last output.
        self.snapshots: dict[tuple[Compute, bool], Structure] = {}
        # The same as each temperature last saw them at this step, which a pressure then takes over.
        self.readings: dict[tuple[Compute, bool], Structure] = {}
        self._renewed_at = 0  # a step

    def renew_computes(self) -> None:
        """Has every compute see the atoms afresh."""
        self.snapshots.clear()
        if self._renewed_at != self.state.clock.step:
            self._renewed_at = self.state.clock.step
            self.readings.clear()

    def find(
        self, kind: str, table: dict[str, _Definition], name: str, source: Source
    ) -> _Definition:
        """A fix, a compute or a dump by its ID."""
        if name not in table:
            raise self.no_such(kind, name, source, list(table))
        return table[name]

    def compute(self, name: str, source: Source) -> Compute:
        """A compute by its ID."""
        return self.find("compute", self.computes, name, source)

    def definitions(self) -> list[Definition]:
        """All fixes, computes and dumps."""
        return [*self.fixes.values(), *self.computes.values(), *self.dumps.values()]

    def check_unshared(self, name: str, appends: bool, source: Source, writer: str = "") -> None:
        """Refuses a file that another writer has open, unless to add lines to it."""
        files = self.files
        if UNKNOWN_WORD in name or not files.wanted or name == os.devnull:
            return
        others = [(d.key, *file) for d in self.definitions() for file in d.files()]
        others += [("the log", *files.log_file)] if files.log_file else []
        for other, its_name, its_appends in others:
            keys = files.key(its_name), files.key(name)
            shared = other != writer and (is_among(*keys) or is_among(*keys[::-1]))
            if shared and not (appends and (its_appends or not other.startswith("dump"))):
                raise source.error(f"{other} already writes to this file", name)
