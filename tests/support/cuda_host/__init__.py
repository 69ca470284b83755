"""A stand-in for the CUDA driver, NVRTC and cuFFT that executes OpenMM's CUDA source on the host.

    python tests/support/cuda_host SCRIPT [ARGUMENTS]

runs any Python on it, and `environment()` does so for a child process. `cuda/` has the entry
points, `executor/` the threads, streams and log behind them, and `device/` what kernels include.
Compiled modules are kept in build/cuda-host, or in $CUDA_HOST_CACHE.
"""

import ctypes
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from .build import environment

__all__ = [
    "SCHEDULES", "Call", "Counts", "count", "environment", "is_active", "schedule", "take_log",
]  # fmt: skip

SCHEDULES = ("late", "early")
_process = ctypes.CDLL(None)


@dataclass(frozen=True)
class Call:
    """One request of the host, in the order in which it was made.

    kind            name                      size
    launch          the kernel's              threads
    fft             R2C, C2R, C2C, D2Z, ...   points
    copy            upload, download, device  bytes
    allocate, free  device, pinned            bytes
    record          event
    depend          event                     (the stream waits for it; the host does not)
    synchronize     event, stream, context
    module          the path of its source    bytes

    `stream` is 0 for a context's default stream, 1 for the first that it creates, and so on.
    `waits` says that the host waits for the device: to synchronize, to free memory, in a blocking
    copy, and in any download to memory that is not pinned.
    """

    kind: str
    name: str
    stream: int | None
    size: int
    waits: bool


@dataclass(frozen=True)
class Counts:
    """`launches` leaves out the `ffts`. `by_kernel` counts both, by name and stream."""

    launches: int
    ffts: int
    copies: int
    allocations: int
    waits: int
    by_kernel: Counter[tuple[str, int | None]]


def is_active() -> bool:
    """Whether this process was started on the stand-in."""
    return "CUDA_HOST_MODULES" in os.environ


def _require_active() -> None:
    if not is_active():
        raise RuntimeError("start this with: python tests/support/cuda_host SCRIPT")


def take_log() -> list[Call]:
    """The calls of all contexts and threads since this was last called."""
    _require_active()
    _process.executorTakeLog.restype = ctypes.c_char_p
    rows = (line.split("\t") for line in _process.executorTakeLog().decode().splitlines())
    return [
        Call(kind, name, None if stream == "-1" else int(stream), int(size), waits == "1")
        for kind, name, stream, size, waits in rows
    ]


def count(log: Iterable[Call]) -> Counts:
    calls = list(log)
    kinds = Counter(call.kind for call in calls)
    return Counts(
        launches=kinds["launch"],
        ffts=kinds["fft"],
        copies=kinds["copy"],
        allocations=kinds["allocate"],
        waits=sum(call.waits for call in calls),
        by_kernel=Counter((c.name, c.stream) for c in calls if c.kind in ("launch", "fft")),
    )


@contextmanager
def schedule(name: str) -> Iterator[None]:
    """Runs work in one of two legal orders. Code with all its dependencies is right in both.

    "late", the default, runs nothing until a wait forces it: a result used without a wait is stale.
    "early" runs all but the default stream at once: an input that they did not wait for is stale.
    Threads take their turns from the last in one, and from the first in the other.
    """
    _require_active()
    previous = _process.executorSetEarlySchedule(SCHEDULES.index(name))
    try:
        yield
    finally:
        _process.executorSetEarlySchedule(previous)
