"""DCD and XTC frames, in files that a resumed run can cut short and go on with."""

from __future__ import annotations

import struct
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.openmm_private import xtc_write_frame
from ..core.units import AKMA_TIME, ANGSTROM, Units
from .files import OutputFiles, RunError, writing
from .job import Job
from .operations import Operation, Stage, next_multiple
from .state import State

_DCD_HEADER_SIZE = 196
_INT32 = 2**31 - 1


class Trajectory(Operation):
    """Every atom's unwrapped position in a DCD file, for an input that asks for no frames."""

    needs = ("positions",)

    def __init__(self, name: str, interval: int, state: State[Any], units: Units) -> None:
        super().__init__(f"trajectory {name}", state)
        self.name, self._interval, self._units = name, interval, units

    def next_step(self, step: int, stage: Stage) -> int:
        return next_multiple(step, self._interval)

    def act(self, stage: Stage, job: Job) -> None:
        atoms, clock = self.state.atoms, self.state.clock
        if self.variables.get("last") == clock.step:
            return
        if not job.files.is_open(self.name):
            job.files.open(self.name)
        cell = atoms.box.vectors if any(atoms.box.periodic) else None
        timestep = clock.timestep * self._units.time / AKMA_TIME
        append_dcd(
            job.files, self.name, atoms.positions, cell, clock.step, self._interval, timestep
        )
        self.variables["last"] = clock.step


def _record(data: bytes) -> bytes:
    size = struct.pack("<i", len(data))
    return size + data + size


def append_dcd(
    files: OutputFiles,
    name: str,
    positions: Floats,
    box: Floats | None,
    step: int,
    interval: int,
    timestep: float,
) -> None:
    """Adds a frame in CHARMM's layout. Lengths are in angstroms; `timestep` is written as it is."""
    frame = b"".join(_record(column.astype("<f4").tobytes()) for column in positions.T)
    if box is not None:
        a, b, c = np.linalg.norm(box, axis=1)
        cosines = box @ box.T / np.outer((a, b, c), (a, b, c))
        cell = struct.pack("<6d", a, cosines[0, 1], b, cosines[0, 2], cosines[1, 2], c)
        frame = _record(cell) + frame
    if files.size(name) == 0:
        counts = (0, min(step, _INT32), min(interval, _INT32), *[0] * 6)
        flags = (int(box is not None), *[0] * 8, 24)
        header = _record(struct.pack("<4s9if10i", b"CORD", *counts, timestep, *flags))
        header += _record(struct.pack("<i80s", 1, b"Created by openmm-dreiding".ljust(80)))
        files.append(name, header + _record(struct.pack("<i", len(positions))))
    count, remainder = divmod(files.size(name) - _DCD_HEADER_SIZE, len(frame))
    if remainder:
        raise RunError(f"{files.path(name)}: its frames hold another number of atoms")
    files.append(name, frame)
    files.patch(name, 8, struct.pack("<i", count + 1))
    files.patch(name, 20, struct.pack("<i", min(step, _INT32)))


def append_xtc(
    files: OutputFiles, name: str, positions: Floats, box: Floats, step: int, time: float
) -> None:
    """Adds a frame. Lengths are in angstroms, and the time in ps."""
    with writing(files.path(name)), tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "frame.xtc"
        coordinates, vectors = (
            np.ascontiguousarray(a * ANGSTROM, np.float32) for a in (positions, box)
        )
        xtc_write_frame(bytes(path), coordinates, vectors, np.float32(time), min(step, _INT32))
        frame = path.read_bytes()
    # OpenMM's writer does not notice a full disk, so check the length that the frame declares.
    packed = int.from_bytes(frame[88:92], "big")
    if len(frame) != (92 + -(-packed // 4) * 4 if len(positions) > 9 else 56 + 12 * len(positions)):
        raise RunError(f"{tempfile.gettempdir()}: the disk is full, so no XTC frame can be packed")
    files.append(name, frame)
