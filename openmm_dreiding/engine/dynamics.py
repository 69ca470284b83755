"""The loop over the steps of a run."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from .checkpoint import Checkpoint
from .engine import Engine
from .job import Job
from .operations import Operation, Stage
from .stability import Watch

_CHUNK_SECONDS = 0.25  # how long the progress bar and Ctrl-C may have to wait
_RAMP_INCREMENTS = 1000  # at most, in a run; each lasts at least ten steps


def run(
    engine: Engine,
    stage: Stage,
    operations: Sequence[Operation],
    job: Job,
    describe: Callable[[], Checkpoint],
) -> None:
    """Goes from the present step, whose output is written, to the stage's last.

    `describe` gives a checkpoint of the present.
    """
    clock, last = engine.state.clock, stage.steps.stop
    first, acting = clock.step, 0.0
    if first == last:
        return
    watch = Watch(engine.plan, engine.state, engine.rough_velocities())
    with job.progress_bar(len(stage.steps), first - stage.steps.start) as show:
        while clock.step < last:
            wanted = [operation.next_step(clock.step + 1, stage) for operation in operations]
            target = min(last, clock.step + job.chunk, *(s for s in wanted if s is not None))
            count, began = target - clock.step, time.monotonic()
            _advance(engine, target, stage.ramp)
            pace = max(time.monotonic() - began, 1e-6) / count
            job.chunk = max(min(int(_CHUNK_SECONDS / pace), 4 * job.chunk), 1)
            show(count)
            began = time.monotonic()
            due = [op for op, step in zip(operations, wanted, strict=True) if step == target]
            engine.fetch({need for operation in due for need in operation.needs})
            watch.look(engine.rough_velocities(), target)
            for operation in due:
                operation.act(stage, job)
            acting += time.monotonic() - began
            if job.signal or not watch.surging:
                job.pause(describe)
    engine.fetch()
    engine.keep_chains()
    watch.keep()
    timestep = engine.plan.timestep * engine.units.time
    job.say_speed(last - first, timestep, time.monotonic() - stage.began, acting)


def _advance(engine: Engine, target: int, ramp: range) -> None:
    """Targets are held at their mean over increments that do not depend on where a run pauses."""
    clock, increment = engine.state.clock, max(len(ramp) // _RAMP_INCREMENTS, 10)
    while clock.step < target:
        end = target
        if engine.plan.ramps:
            begun = clock.step - (clock.step - ramp.start) % increment
            middle = (begun + min(begun + increment, ramp.stop)) / 2
            engine.plan.set_progress(engine.context, (middle - ramp.start) / len(ramp))
            end = min(target, begun + increment)
        engine.advance(end - clock.step)
