"""One pass through a whole deck that computes nothing and makes nothing up.

A result is unknown, and so is all that follows from it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence

import openmm

from ...core.arrays import Mask
from ...core.diagnostics import Diagnostics, Unknown
from ...core.errors import Source
from ...engine.job import Options
from ...engine.operations import Stage
from ...platforms.choice import create_context
from ..commands.stages import read_minimize, read_run
from ..deck import system
from ..deck.deck import Deck
from ..deck.motion import Motion
from ..deck.registry import FIRST_ENERGY
from ..language import limits
from ..language.command import Command
from ..language.files import Files
from ..model.builder import Built
from .base import GivenVariables, Interpreter
from .table import ThermoTable
from .trajectory import DefaultTrajectory

Inspector = Callable[[Deck], None]

_SURE_VISITS = 3  # of a stage in a loop, whose System is built whatever that costs
_BUILD_BUDGET = 100_000  # atoms, in all the Systems beyond those
_BUILD_OVERHEAD = 10_000  # atoms that cost as much as an empty System
_STEERED_SHARE = 0.1  # of the limit on loops, for which stages that results steer are followed
_COUNTED_SHARE = 0.9  # the same, for those that a variable counts


class DryPass(Interpreter):
    """One way through the deck. Each unknown `if` takes its first block, or else its last."""

    def __init__(
        self,
        options: Options,
        variables: GivenVariables,
        files: Files,
        inspect: Inspector | None,
        forward: bool,
    ) -> None:
        super().__init__(options.path, variables, files, Diagnostics(collect=True))
        self._options, self._inspect, self._forward = options, inspect, forward
        self.with_pressure = options.pressure
        self.script.choose = self._choose
        self.visits: Counter[Source] = Counter()
        self.first_system: Built | None = None
        self.trajectories: dict[str, None] = {}
        self._trajectory = DefaultTrajectory(options)
        self._choices: Counter[Source] = Counter()
        self._spent = 0
        self._walk()

    @property
    def has_chosen(self) -> bool:
        return bool(self._choices)

    def clear(self) -> None:
        super().clear()
        self._built: Built | None = None
        self._built_at: Hashable = None
        self._restless: Mask | None = None  # the atoms that a run has set in motion
        self._planned: tuple[Hashable, Motion] | None = None

    def _walk(self) -> None:
        for command in self.commands(extra_run=self._options.steps is not None):
            if command.name in ("velocity", "set", "replicate"):
                self._restless = None
            self.apply(command)
            if command.name in ("run", "minimize") and self._has_followed_enough():
                self.script.lost_at = command
                break
        if (lost := self.script.lost_at) and not self.diagnostics.errors:
            cause = "the deck is not followed beyond here, so the rest is checked only when it runs"
            self.diagnostics.warn(lost.source, cause, lost.name)
        if not self.visits and not lost:
            with self.diagnostics.attempt():
                self._check_system(system.plan_rest(self.deck), Source(str(self.path)))

    def _has_followed_enough(self) -> bool:
        """A loop that neither results nor a variable can end goes on until it is refused."""
        share = _STEERED_SHARE if self._choices else _COUNTED_SHARE
        ends = self._choices or self.script.advances >= self.visits.most_common(1)[0][1] // 2
        return bool(ends) and self.script.repeats > share * limits.REPEATED_COMMANDS

    def _choose(self, source: Source, blocks: Sequence[Sequence[str]]) -> int:
        self.diagnostics.forget("step", "time")
        going_on = [
            index
            for index, block in enumerate(blocks)
            if not any(line.split()[:1] == ["quit"] for line in block)
        ] or [0]
        steers = any(line.split()[:1] == ["jump"] for block in blocks for line in block)
        turn = self._choices[source] if steers else 0  # only so can a loop come to its end
        self._choices[source] += 1
        return going_on[(turn if self._forward else -1 - turn) % len(going_on)]

    def quantity(self, name: str, args: list[str] | None, source: Source) -> float | None:
        if name == "is_file" and self._options.resume:  # the run may have made the file since
            raise Unknown
        return super().quantity(name, args, source)

    def built(self, source: Source) -> Built:
        if self._built is None:
            raise Unknown
        return self._built

    def stage(self, command: Command) -> None:
        deck, diagnostics = self.deck, self.diagnostics
        self.visits[command.source] += 1
        self.files.say("")
        minimizes, stage = command.name == "minimize", None
        with diagnostics.attempt("step", "time"):
            if minimizes:
                stage = read_minimize(deck, command)[0]
            else:
                stage = read_run(deck, command, deck.state.clock.step, self._options.steps)
        deck.atoms(command)
        self.begin_stage(stage or Stage(range(0), range(0), minimizes))
        motion = self._plan(minimizes)
        self._check_system(motion, command.source)
        if self._restless is not None and motion.complete and not self._choices:
            with diagnostics.attempt():
                motion.check_rest(self._restless)
        if self.visits[command.source] <= _SURE_VISITS:
            ThermoTable(deck)
        for operation in (*system.acting_fixes(deck, minimizes), *deck.dumps.values()):
            with diagnostics.attempt():
                operation.rehearse(stage)
        if stage and (trajectory := self._trajectory.for_stage(deck, stage)):
            self.trajectories[trajectory.name] = None
        if stage and stage.steps and motion.complete and not motion.plan.integrates:
            cause, hint = "no fix moves the atoms", "add 'fix ID all nve'"
            if diagnostics.knows("fix") and not self._choices:
                diagnostics.warn(command.source, cause, "run", hint)
        self._pass_time(stage, motion)

    def _plan(self, minimizes: bool) -> Motion:
        deck = self.deck
        velocities = deck.state.revision_of("velocities")
        revision = minimizes, system.system_revision(deck), system.motion_revision(deck), velocities
        if self._planned is None or self._planned[0] != revision:
            self.validate()
            self._planned = revision, system.plan_motion(deck, minimizes)
        return self._planned[1]

    def _pass_time(self, stage: Stage | None, motion: Motion) -> None:
        """Forgets what the stage would have changed."""
        forget, plan = self.diagnostics.forget, motion.plan
        if plan.minimizes:
            forget("step", "time")
        elif stage:
            self.deck.state.clock.step = stage.steps.stop
            if not stage.steps:
                return
        self._restless = plan.moving if plan.integrates and motion.complete else None
        forget("positions", *["velocities"] * (not plan.minimizes))
        shrinks = self.deck.atoms().boundary.shrinking_axes
        if plan.barostats or shrinks or not motion.complete:
            forget("box")

    def _check_system(self, motion: Motion, source: Source) -> None:
        deck, diagnostics = self.deck, self.diagnostics
        self.validate()
        revision = system.system_revision(deck)
        if revision == self._built_at:
            return
        self._built, self._built_at = None, revision
        if self.visits[source] > _SURE_VISITS:
            self._spent += len(deck.atoms()) + _BUILD_OVERHEAD
        if self._spent > _BUILD_BUDGET and self.visits[source] > _SURE_VISITS:
            return
        with diagnostics.attempt():
            diagnostics.require("model")
            self._built = built = system.build(deck, self._options.ewald_tolerance, motion)
            if self._inspect:
                self._inspect(deck)
            is_exact = diagnostics.knows(*FIRST_ENERGY) and motion.complete and not self._choices
            if self.visits.total() == 1 and is_exact and not self._inspect:
                self.first_system = built  # whose Context the run makes at once
            elif diagnostics.knows("box"):
                self._try_context(built, source)

    def _try_context(self, built: Built, source: Source) -> None:
        try:
            options = self._options
            create_context(built.system, platform=options.platform, properties=options.properties)
        except openmm.OpenMMException as error:
            raise source.error(f"OpenMM refuses this System: {error}") from None
