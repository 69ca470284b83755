"""Operations: whatever acts at intervals during a run or a minimization."""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from typing import Any

from .job import Job
from .state import State


@dataclass
class Stage:
    """A run or a minimization. Temperatures and pressures go from start to end over `ramp`."""

    steps: range
    ramp: range
    minimizes: bool = False
    continues: bool = False  # it goes on from the last stage without setting up again
    began: float = field(default_factory=time.monotonic)


class Operation:
    """Says when it next acts and what it then needs. What acts at every step belongs in a `Plan`.

    Its `variables` lie in the State, so checkpoints save and restore them.
    """

    needs: tuple[str, ...] = ("positions", "velocities")  # to be fetched before it acts

    def __init__(self, key: str, state: State[Any]) -> None:
        self.key = key
        self.state = state

    @property
    def variables(self) -> dict[str, Any]:
        """What it remembers: arrays, or values that JSON can hold."""
        return self.state.variables.setdefault(self.key, {})

    def next_step(self, step: int, stage: Stage) -> int | None:
        """The first step from `step` on at which it acts, if there is one."""
        return None

    def begin(self, stage: Stage, job: Job) -> None:
        """Called at a stage's first step."""
        step = self.state.clock.step
        if self.next_step(step, stage) == step:
            self.act(stage, job)

    def act(self, stage: Stage, job: Job) -> None:
        """Called at each step that `next_step` names."""

    def after_minimization(self, stage: Stage, job: Job) -> None:
        """Called at a minimization's last step. Nothing acts between its first and its last."""


def next_multiple(step: int, interval: int) -> int:
    """The first multiple of `interval` from `step` on."""
    return -(-step // interval) * interval
