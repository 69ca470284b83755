"""Runs a deck.

To resume, it reads the deck again from the top without computing or writing anything. Formulas get
the values that they had the first time, so that loops and branches come out the same, until the
stage of the checkpoint is reached.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable
from functools import partial

from ...core.diagnostics import Diagnostics
from ...core.errors import InputError, Source
from ...core.text import watching_reads
from ...engine import dynamics
from ...engine.checkpoint import Checkpoint
from ...engine.engine import Engine
from ...engine.job import Job
from ...engine.minimization import Goal, minimize
from ...engine.operations import Operation, Stage
from ...engine.stability import is_surging
from ..commands.stages import read_minimize, read_run
from ..data.structure import BONDED_KINDS
from ..deck import system
from ..deck.motion import Motion
from ..deck.operations import Dump
from ..language.command import Command
from ..model.builder import Built
from .base import GivenVariables, Interpreter
from .history import History
from .rehearsal import Findings
from .run_files import RunFiles
from .table import ThermoTable
from .trajectory import DefaultTrajectory


class Session(Interpreter):
    """One run of a deck that has passed its rehearsal. `warn` is told of each new warning."""

    def __init__(
        self,
        job: Job,
        variables: GivenVariables,
        findings: Findings,
        warn: Callable[[InputError], None],
    ) -> None:
        self._job, self._warn, self._warned = job, warn, 0
        self._history = History(job)
        self._trajectory = DefaultTrajectory(job.options, findings.taken)
        self._first_system, findings.first_system = findings.first_system, None
        self._in_stage = False
        self._asker: Source | None = None  # the line that last wanted a result
        self.with_pressure = job.options.pressure
        super().__init__(job.options.path, variables, RunFiles(job, self._history), Diagnostics())

    def clear(self) -> None:
        super().clear()
        self._cache: tuple[Engine, Built] | None = None
        self._revisions: tuple[Hashable, Hashable] = None, None  # of the System and its motion
        self._styles = self._present_styles()  # those of the System

    def run(self) -> int:
        """Carries out the whole deck, and returns its exit status."""
        for command in self.commands(extra_run=self._job.options.steps is not None):
            self._history.note_command(command)
            if command.name == "velocity" and self._job.resumed:
                continue
            with watching_reads() as paths:
                self.apply(command)
            if command.name == "read_data":
                if not self.files.is_own(command.args[0]):
                    self._history.note_data_file(self.files.path(command.args[0]))
            elif paths:
                own = {self.files.path(o.name).resolve() for o in self.files.outputs.values()}
                self._history.note_inputs(path for path in paths if path not in own)
            self._pass_on_warnings()
        if self._job.resumed:
            raise self._job.mismatch()
        self._pass_on_warnings()
        return self.script.exit_status

    def _pass_on_warnings(self) -> None:
        for warning in self.diagnostics.warnings[self._warned :]:
            self._warn(warning)
        self._warned = len(self.diagnostics.warnings)

    def quantity(self, name: str, args: list[str] | None, source: Source) -> float | None:
        self._asker = source
        find = partial(super().quantity, name, args, source)
        return find() if self._in_stage else self._history.value(find)

    def require_results(self, name: str, source: Source) -> None:
        """All are computed."""

    def _evaluator(self, source: Source) -> tuple[Engine, Built]:
        """Between stages it is the last one's, since LAMMPS too keeps that stage's energy."""
        if self._cache is None:
            self.validate()
            self._first_system = None
            return self._prepare(system.plan_rest(self.deck))
        if not (self._in_stage or self._has_system()):
            cause = "as in LAMMPS, energies and forces are from before the last change"
            if any(a is not b for a, b in zip(self._styles, self._present_styles(), strict=True)):
                cause = (
                    "energies are from before the new style or tail, which LAMMPS applies in part"
                )
            self.diagnostics.warn(self._asker or source, cause, None, "add 'run 0' to renew them")
        return self._cache

    def _present_styles(self) -> tuple[object, ...]:
        model = self.deck.model
        tail = bool(model.pair and model.pair.tail)
        return model.pair, tail, model.kspace, *map(model.bonded.get, BONDED_KINDS)

    def engine(self, source: Source) -> Engine:
        return self._evaluator(source)[0]

    def built(self, source: Source) -> Built:
        return self._evaluator(source)[1]

    def stop_after(self, seconds: float) -> None:
        self._job.deadline = time.monotonic() + seconds

    def write_dump(self, dump: Dump) -> None:
        self._asker = dump.origin.source
        if self._job.resumed:
            return
        kept = self._cache, self._revisions, self._styles
        replicated = self._cache and len(self._cache[0].positions) != len(self.deck.atoms())
        if replicated:  # the last stage has no forces for the copies
            self._cache = None
        dump.write(self._job.files)
        if replicated:
            self._cache, self._revisions, self._styles = kept

    def _has_system(self) -> bool:
        current = self._revisions[0] == system.system_revision(self.deck)
        return current and self._cache is not None and self._cache[0].is_current()

    def _prepare(self, motion: Motion) -> tuple[Engine, Built]:
        """An engine for the plan: the last one, if nothing that its Context holds has changed."""
        deck, plan, options = self.deck, motion.plan, self._job.options
        moves = system.motion_revision(deck) if plan.integrates else None
        if self._cache and self._has_system() and self._revisions[1] == moves:
            if self._cache[0].suits_box():
                return self._cache
        elif self._cache and deck.stage and deck.stage.continues:
            cause = "changes since the last run take effect, which 'pre no' keeps from LAMMPS"
            self.diagnostics.warn(Source(str(self.path)), cause, "pre")
        self._cache = None  # frees its memory before the next takes its own
        built, self._first_system = self._first_system, None
        built = built or system.build(deck, options.ewald_tolerance, motion)
        if plan.integrates:
            # LAMMPS's eV is off by 6e-8 in its equations of motion, which soon shows in a path.
            units = plan.units
            plan.inertia = round(units.kinetic * units.energy / units.velocity**2, 9)
            plan.add_to(built.system)
        self._cache = Engine(deck.state, plan, built, options), built
        self._revisions = system.system_revision(deck), moves
        self._styles = self._present_styles()
        return self._cache

    def stage(self, command: Command) -> None:
        deck, job, history = self.deck, self._job, self._history
        deck.atoms(command)
        self.script.repeats = 0
        if job.resumed and len(history.ends) < job.resumed.stage:
            ends, done = history.earlier["ends"], len(history.ends)
            self.begin_stage(Stage(range(0), range(0)))
            if done < len(ends):  # version 1 recorded none
                deck.state.clock.step = ends[done]
        else:
            self._in_stage = True
            self._perform(command, self._resume() if job.resumed else None)
            self._in_stage = False
        history.ends.append(deck.state.clock.step)

    def _resume(self) -> Checkpoint:
        job, state = self._job, self.deck.state
        fits = job.resumed and job.resumed.fits(state)
        if not (fits and self._history.has_same_settings(self.variables)):
            raise job.mismatch()
        checkpoint = job.resume(self._history.fingerprint)
        checkpoint.restore(state)
        self._trajectory.settings = self._history.earlier["trajectory"]
        self._first_system = None
        return checkpoint

    def _perform(self, command: Command, resumed: Checkpoint | None) -> None:
        deck, job = self.deck, self._job
        started, goal = resumed is not None and resumed.started, None
        if command.name == "minimize":
            stage, goal = read_minimize(deck, command)
        else:
            first = self._history.earlier["first"] if started else deck.state.clock.step
            stage = read_run(deck, command, first, job.options.steps)
        self.validate()
        self.begin_stage(stage)
        motion = system.plan_motion(deck, stage.minimizes)
        engine = self._prepare(motion)[0]
        engine.begin(motion.plan)
        if resumed:
            engine.load(resumed)
        for compute in deck.computes.values():
            compute.prepare()
        describe = partial(self._describe, engine, stage)
        if not started and (job.signal or not is_surging(deck.state)):
            job.pause(partial(describe, False))
        operations: list[Operation] = [*system.acting_fixes(deck, stage.minimizes)]
        operations += [ThermoTable(deck), *deck.dumps.values()]
        operations += filter(None, [self._trajectory.for_stage(deck, stage)])
        self._warn_of_other_forces()
        self._pass_on_warnings()
        if goal:
            self._minimize(engine, stage, goal, operations, describe(False))
            return
        if not started:
            self._begin(engine, stage, operations)
        dynamics.run(engine, stage, operations, job, partial(describe, True))

    def _warn_of_other_forces(self) -> None:
        for part in self.deck.model.pair.parts if self.deck.model.pair else ():
            if part.style.other_forces(part):
                cause = "the force is the energy's gradient, and in places LAMMPS's is not"
                self.diagnostics.warn(part.source, cause, part.name)

    def _begin(self, engine: Engine, stage: Stage, operations: list[Operation]) -> None:
        title = "Minimization" if stage.minimizes else f"Run of {len(stage.steps)} steps"
        platform, units = engine.context.getPlatform().getName(), self.deck.model.units.name
        self._job.begin_table(
            f"{title}: {len(self.deck.atoms())} atoms on {platform}, {units} units"
        )
        stage.began = time.monotonic()
        for operation in operations:
            operation.begin(stage, self._job)

    def _minimize(
        self,
        engine: Engine,
        stage: Stage,
        goal: Goal,
        operations: list[Operation],
        before: Checkpoint,
    ) -> None:
        """One that is interrupted starts again."""
        job = self._job
        interrupted = partial(job.stop, before, job.files.record())
        self._begin(engine, stage, operations)
        minimize(engine, stage, goal, operations, job, interrupted)

    def _describe(self, engine: Engine, stage: Stage, started: bool) -> Checkpoint:
        history = self._history
        checkpoint = Checkpoint(history.fingerprint, len(history.ends), started=started)
        checkpoint.history = history.record(
            stage.steps.start, self._trajectory.settings, self.variables
        )
        engine.store(checkpoint)
        return checkpoint
