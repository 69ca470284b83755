"""What every run shares: its options, log, checkpoints and interrupts."""

from __future__ import annotations

import contextlib
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import FrameType
from typing import Any, NoReturn

import numpy as np

from . import progress
from .checkpoint import Checkpoint
from .files import OutputFiles, RunError


@dataclass(frozen=True)
class Options:
    """The choices that the command line adds to an input."""

    path: Path
    name: str  # the stem of the log, the trajectory and the checkpoint
    platform: str | None = None
    properties: Mapping[str, str] = field(default_factory=dict)
    ewald_tolerance: float | None = None
    steps: int | None = None  # replaces the length of every run
    folder: Path = Path()
    resume: bool = False
    overwrite: bool = False
    checkpoint_seconds: float = 60.0
    trajectory_interval: int | None = None  # 0: none
    pressure: bool = True
    progress: bool = True
    screen: bool = True

    @property
    def checkpoint_name(self) -> str:
        """In the output folder."""
        return f"{self.name}.checkpoint"

    @property
    def log_name(self) -> str:
        """In the output folder, until the input names another log."""
        return f"{self.name}.log"

    def frame_interval(self, thermo_interval: int, steps: int) -> int:
        """Steps between frames of the default trajectory: the table's, but at most 1,000 frames."""
        if self.trajectory_interval is not None:
            return self.trajectory_interval
        base = thermo_interval or max(steps // 100, 1)
        return base * max(-(-steps // (1000 * base)), 1)


class Interrupted(Exception):
    """A signal stopped the run, after a checkpoint was saved."""

    def __init__(self, number: int, step: int) -> None:
        super().__init__(f"stopped at step {step}; go on with --resume")
        self.number = number


class Job:
    """One invocation of a run."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.log_name: str | None = options.log_name
        self.files = OutputFiles(options.folder, options.name, options.overwrite)
        self.resumed = Checkpoint.load(self.checkpoint_path) if options.resume else None
        self.rows: list[dict[str, float]] = []  # of the thermo table, if the screen has none
        self.needs_headings = "on screen"  # a resumed table has them in the log already
        self.deadline = np.inf  # on the monotonic clock
        self._signal = 0
        self.chunk = 1  # steps that can be taken without a pause
        self._saved_at = -np.inf

    @property
    def checkpoint_path(self) -> Path:
        """Where the checkpoint is."""
        return self.files.path(self.options.checkpoint_name)

    @property
    def signal(self) -> int:
        """The number of the signal that asks the run to stop, or 0. The deadline counts as one."""
        return self._signal or signal.SIGALRM * (time.monotonic() > self.deadline)

    def begin_table(self, title: str) -> None:
        """Starts a stage's table."""
        self.say(title)
        self.needs_headings = "everywhere"

    def say(self, text: str, log: bool = True) -> None:
        """Writes a line to the log and the screen."""
        if log and self.log_name is not None:
            if not self.files.is_open(self.log_name):
                self.files.open(self.log_name)
            self.files.append(self.log_name, text.encode(errors="replace") + b"\n")
        if self.options.screen:
            progress.write_line(text, sys.stdout)

    def say_speed(self, steps: int, timestep: float, seconds: float, acting: float) -> None:
        """Sums up a run. The time step is in ps, and operations took `acting` of the `seconds`."""
        if steps:
            pace = f"{1000 * seconds / steps:.3g} ms a step"
            rate = f"{86.4 * steps * timestep / seconds:.3g} ns/day"
            self.say(f"{steps} steps in {seconds:.1f} s: {pace}, {rate}")
        if seconds > 5 and acting > seconds / 3 and self.options.screen:
            share = f"{acting / seconds:.0%} of that went into output"
            print(f"note: {share}: report less often, or pass --no-pressure", file=sys.stderr)

    def save(self, checkpoint: Checkpoint, files: dict[str, Any] | None = None) -> None:
        """Writes a checkpoint. `files` is the record of its output, if that is not the present."""
        self.files.claim(self.options.checkpoint_name)
        checkpoint.files = files or self.files.record()
        checkpoint.save(self.checkpoint_path)
        self._saved_at = time.monotonic()

    def pause(self, describe: Callable[[], Checkpoint]) -> None:
        """Saves a checkpoint if one is due, and stops if a signal came."""
        if self.signal:
            self.stop(describe())
        if time.monotonic() - self._saved_at >= self.options.checkpoint_seconds:
            self.save(describe())

    def stop(self, checkpoint: Checkpoint, files: dict[str, Any] | None = None) -> NoReturn:
        """Saves a checkpoint and ends the run, because a signal came."""
        self.save(checkpoint, files)
        raise Interrupted(self.signal, checkpoint.step)

    def resume(self, fingerprint: str) -> Checkpoint:
        """Winds the output back to the checkpoint, which must be of the same input."""
        checkpoint, self.resumed = self.resumed, None
        assert checkpoint is not None
        if checkpoint.fingerprint != fingerprint:
            raise self.mismatch()
        self.files.wind_back(checkpoint.files)
        self._saved_at = time.monotonic()
        return checkpoint

    def mismatch(self) -> RunError:
        """The error for a checkpoint of another input."""
        return RunError(
            f"{self.checkpoint_path}: it was written for another input or other options"
        )

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Catches Ctrl-C and a scheduler's SIGTERM. A second signal has its usual effect."""
        on_main = threading.current_thread() is threading.main_thread()
        earlier = {n: signal.getsignal(n) for n in (signal.SIGINT, signal.SIGTERM) if on_main}

        def note(number: int, _: FrameType | None) -> None:
            self._signal = number
            signal.signal(number, earlier[signal.Signals(number)])

        for number in earlier:
            signal.signal(number, note)
        finished = False
        try:
            yield
            self.save(Checkpoint(finished=True))
            finished = True
        finally:
            self.files.close(finished)
            for number, handler in earlier.items():
                signal.signal(number, handler)

    def progress_bar(
        self, total: int | None, done: int = 0, unit: str = "step"
    ) -> contextlib.AbstractContextManager[Callable[[int], object]]:
        """See `progress.bar`."""
        return progress.bar(self.options.progress, total, done, unit)
