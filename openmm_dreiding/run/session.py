"""Runs a deck.

To resume, it reads the deck again from the top without computing or writing anything. Formulas get
the values that they had the first time, so that loops and branches come out the same, until the
stage of the checkpoint is reached.
"""

from __future__ import annotations

import hashlib
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from ..core.errors import InputError, Source
from ..engine.checkpoint import Checkpoint
from ..engine.job import Job, Reporter, next_multiple, restore_context, store_context
from ..lammps import quantities as deck_quantities
from ..lammps.deck import Definition
from ..lammps.language.command import Command
from ..lammps.model.builder import Built
from .data_writer import DataFileRequest
from .dumps import Dump, mark_of
from .engine import Engine, plan_for
from .minimize import Minimization, minimize
from .stages import Run, Stages, Text
from .thermo import Thermo

_RAMP_INCREMENTS = 1000  # at most, in a run; each lasts at least ten steps
_PER_ATOM = ("positions", "velocities", "types", "charges", "molecules")


class Session(Stages):
    """One run of a deck that has passed its rehearsal. `warn` is told of each new warning."""

    def __init__(
        self, job: Job, warn: Callable[[InputError], None], first_system: Built | None
    ) -> None:
        super().__init__(job.options, None)
        self._job, self._warn = job, warn
        self._first_system = None if job.resumed else first_system
        self._engine: Engine | None = None
        self._fingerprint = hashlib.sha256(repr(job.options.steps).encode())
        self._values: list[float | None] = []  # what formulas were given, outside the stages
        self._reporting = False
        self._lagging = np.zeros(0)  # velocities that a thermostat left half a step behind

    @property
    def _replaying(self) -> bool:
        return self._job.resumed is not None

    def run(self) -> None:
        """Carries out the whole deck."""
        for command in self.commands():
            self._fingerprint.update(repr((command.name, command.args)).encode())
            if command.name == "read_data":
                with self.deck.resolve(command.args[0]).open("rb") as file:
                    self._fingerprint.update(hashlib.file_digest(file, "sha256").digest())
            if command.name in ("dump", "fix") and not self._replaying:
                self._job.files.marks.pop(mark_of(command.name, command.args[0]), None)
            self.carry_out(command)
            self._pass_on_warnings()
        if self._replaying:
            raise self._job.mismatch()

    def _pass_on_warnings(self) -> None:
        for warning in self.deck.warnings:
            self._warn(warning)

    def live(self, name: str, args: list[str] | None, source: Source) -> float | None:
        if self._job.resumed is not None:
            recorded = self._job.resumed.history["values"]
            if len(self._values) == len(recorded):
                raise self._job.mismatch()
            value: float | None = recorded[len(self._values)]
        elif args is not None:
            value = deck_quantities.function(self.deck, name, args, source)
        else:
            value = deck_quantities.keyword(self.deck, name)
            if value is None and self.deck.structure is not None:
                value = self.quantities(name, source)
        if not self._reporting:
            self._values.append(None if value is None else float(value))
        return value

    def mechanics(self) -> Engine:
        engine = self._engine
        if engine and (self._reporting or engine.describes(self.deck)):
            return engine
        self.reader.validate()
        return self._prepare(dynamic=False)

    def _prepare(self, dynamic: bool) -> Engine:
        plan = plan_for(self.deck, dynamic)
        if self._engine is None or not self._engine.serves(self.deck, plan):
            self._engine = None  # frees its memory before the next takes its own
            built, self._first_system = self._first_system, None
            built = built or plan.build(self.options.ewald_tolerance)
            self._engine = Engine(self.deck, plan, self.options, built)
        return self._engine

    def stage(self, command: Command) -> None:
        job, deck = self._job, self.deck
        checkpoint = None
        if job.resumed is not None:
            if self.stage_count < job.resumed.stage:
                return
            checkpoint = job.resume(self._fingerprint.hexdigest())
            self._restore(checkpoint)
        started = checkpoint is not None and checkpoint.started
        run = None
        if command.name == "run":
            deck.step = checkpoint.history["first"] if checkpoint and started else deck.step
            run = Run.read(command, deck, self.options.steps)
            deck.step = checkpoint.step if checkpoint else deck.step
        engine = self._prepare(dynamic=run is not None)
        if checkpoint and restore_context(checkpoint, engine.context):
            engine.adopt_context()
        self.quantities.span = run.steps if run else range(deck.step, deck.step)
        self.quantities.began = time.monotonic()
        if not started:
            job.pause(partial(self._checkpoint, None))
        with self._in_stage():
            thermo = Thermo(self.thermo, deck, self.quantities, self.evaluate)
            dumps = self.dumps(run)
            self._pass_on_warnings()
            if run:
                self._run(engine, run, thermo, dumps, started)
            else:
                self._minimize(engine, Minimization.read(command, deck), thermo, dumps)

    @contextmanager
    def _in_stage(self) -> Iterator[None]:
        self._reporting = True
        try:
            yield
        finally:
            self._reporting = False

    def _run(
        self, engine: Engine, run: Run, thermo: Thermo, dumps: list[Dump], started: bool
    ) -> None:
        job, deck, plan = self._job, self.deck, engine.plan

        def after_sync(write: Callable[[], None]) -> Callable[[], None]:
            def report() -> None:
                engine.sync()
                write()

            return report

        reporters = [Reporter(thermo.next_step, after_sync(partial(thermo.write, job)))]
        reporters += [Reporter(d.next_step, after_sync(partial(self._frame, d))) for d in dumps]
        for fix, interval, destination in self.printers():
            write = after_sync(partial(self._print_line, fix, destination))
            reporters.append(Reporter(partial(next_multiple, interval=interval), write))
        if not started:
            self._begin(engine, f"Run of {len(run.steps)} steps", thermo, dumps)
            for reporter in reporters[1 + len(dumps) :]:
                if reporter.next_step(deck.step) == deck.step:
                    reporter.report()
        if not len(run.steps):
            return
        engine.start(on_step=not self._velocities_lag())
        increment = max(len(run.ramp) // _RAMP_INCREMENTS, 10)

        def advance(step: int, count: int) -> None:
            stop = step + count
            while step < stop:
                end = stop
                if plan.ramps:
                    begun = step - (step - run.ramp.start) % increment
                    middle = (begun + min(begun + increment, run.ramp.stop)) / 2
                    plan.set_progress(engine.context, (middle - run.ramp.start) / len(run.ramp))
                    end = min(stop, begun + increment)
                engine.advance(end - step)
                step = end

        first = deck.step
        job.march(run.steps, first, advance, reporters, partial(self._checkpoint, run))
        engine.sync()
        self._lagging = deck.atoms().velocities.copy() if plan.baths else np.zeros(0)
        job.say_speed(deck.step - first, plan.timestep, time.monotonic() - self.quantities.began)

    def _velocities_lag(self) -> bool:
        return np.array_equal(self._lagging, self.deck.atoms().velocities)

    def _begin(self, engine: Engine, title: str, thermo: Thermo, dumps: list[Dump]) -> None:
        deck, files = self.deck, self._job.files
        platform = engine.context.getPlatform().getName()
        self._job.begin_table(
            f"{title}: {len(deck.atoms())} atoms on {platform}, {deck.units.name} units"
        )
        thermo.write(self._job)
        for dump in dumps:
            first = dump.wants_first and dump.mark not in files.marks
            if first or dump.next_step(deck.step) == deck.step:
                self._frame(dump)

    def _minimize(
        self, engine: Engine, request: Minimization, thermo: Thermo, dumps: list[Dump]
    ) -> None:
        job = self._job
        before, record = self._checkpoint(None), job.files.record()
        self._begin(engine, "Minimization", thermo, dumps)
        with job.progress_bar(None, unit="iteration") as bar:

            def tick() -> None:
                bar.update()
                if job.signal:
                    job.stop(before, record)

            reason = minimize(engine, request, self.minimizer, tick)
        self.quantities.span = range(self.quantities.span.start, self.deck.step)
        thermo.write(job)
        for dump in dumps:
            self._frame(dump)
        job.say(f"Stopped at {reason} after {len(self.quantities.span)} iterations")

    def _frame(self, dump: Dump) -> None:
        dump.write(self._job.files, self.quantities.time(), lambda: self.mechanics().forces())

    def _print_line(self, fix: Definition, destination: Text) -> None:
        files, mark = self._job.files, mark_of("fix", fix.id)
        if files.marks.get(mark) == self.deck.step:
            return
        text = self.reader.script.variables.substitute(fix.command.args[4], fix.command.source)
        if destination.file and mark not in files.marks:
            files.open(destination.file, destination.append)
            title = destination.title or f"# Fix print output for fix {fix.id}"
            files.append(destination.file, f"{title}\n".encode())
        files.marks[mark] = self.deck.step
        self.print(text, Text(destination.file, True, destination.screen))

    def _checkpoint(self, run: Run | None) -> Checkpoint:
        engine, structure = self._engine, self.deck.atoms()
        assert engine is not None
        engine.sync()
        checkpoint = Checkpoint(
            self._fingerprint.hexdigest(), self.stage_count, self.deck.step, run is not None
        )
        checkpoint.history = {
            "values": list(self._values),
            "first": self.quantities.span.start,
            "time": self.quantities.time(),
            "trajectory": self.trajectory,
            "lagging": bool(engine.plan.baths) if run else self._velocities_lag(),
        }
        # Regions select atoms by position, so what `group` and `set` did cannot be replayed.
        checkpoint.arrays = {
            "box": np.vstack([structure.box.origin, structure.box.vectors]),
            **{name: getattr(structure, name).copy() for name in _PER_ATOM},
            **{f"group {name}": mask for name, mask in structure.groups.items()},
        }
        if engine.is_under_way():
            store_context(checkpoint, engine.context)
        return checkpoint

    def _restore(self, checkpoint: Checkpoint) -> None:
        structure, arrays = self.deck.atoms(), checkpoint.arrays
        groups = {f"group {name}": mask for name, mask in structure.groups.items()}
        expected = {name: getattr(structure, name) for name in _PER_ATOM} | groups
        if any(np.shape(arrays.get(name, ())) != like.shape for name, like in expected.items()):
            raise self._job.mismatch()
        for name in _PER_ATOM:
            setattr(structure, name, arrays[name])
        structure.groups = {name: arrays[f"group {name}"] for name in structure.groups}
        structure.box.origin, structure.box.vectors = arrays["box"][0], arrays["box"][1:]
        self.deck.step = checkpoint.step
        self.quantities.set_time(checkpoint.history["time"])
        self.trajectory = checkpoint.history["trajectory"]
        if checkpoint.history["lagging"]:
            self._lagging = structure.velocities.copy()

    def velocity(self, command: Command) -> None:
        if not self._replaying:
            super().velocity(command)

    def print(self, text: str, destination: Text) -> None:
        if self._replaying:
            return
        files, name = self._job.files, destination.file
        if destination.screen:
            self._job.say(text)
        if name:
            if not destination.append or not files.is_open(name):
                files.open(name, destination.append)
            files.append(name, text.encode(errors="replace") + b"\n")

    def log(self, file: str | None, append: bool) -> None:
        self._job.log_name = file
        if file and not self._replaying:
            self._job.files.open(file, append)

    def write_data(self, request: DataFileRequest) -> None:
        if not self._replaying:
            name = request.name.replace("*", str(self.deck.step), 1)
            self._job.files.write(name, request.contents(self.deck))

    def write_dump(self, dump: Dump) -> None:
        if not self._replaying:
            self._job.files.marks.pop(dump.mark, None)
            self._frame(dump)
