"""The checkpoint file: a NumPy archive of arrays and one JSON record."""

from __future__ import annotations

import io
import json
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .files import RunError, replace_atomically
from .state import Arrays, State

VERSION = 2
_FORMAT = "openmm-dreiding checkpoint"
_DAMAGE = (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile)
_FIELDS: dict[str, Any] = {
    "fingerprint": str,
    "stage": int,
    "step": int,
    "started": bool,
    "finished": bool,
    "platform": str,
    "time": (int, float),
    "lagging": bool,
    "files": dict,
    "variables": dict,
    "history": dict,
}
_VARIABLE = "variable:"  # then an operation's key, a colon, and the array's name


@dataclass
class Checkpoint:
    """Where a run stands. Arrays are in the input's units."""

    fingerprint: str = ""  # of the input, as far as this stage
    stage: int = 0  # how many runs and minimizations came before this one
    step: int = 0
    started: bool = False  # whether the output of `step` is written
    finished: bool = False
    platform: str = ""  # the one that can load arrays["context"]
    time: float = 0.0
    lagging: bool = False  # whether the velocities are half a step behind
    files: dict[str, Any] = field(default_factory=dict)
    variables: dict[str, dict[str, Any]] = field(default_factory=dict)  # all but their arrays
    history: dict[str, Any] = field(default_factory=dict)  # what its reader needs to come back here
    arrays: Arrays = field(default_factory=dict)

    def store(self, state: State[Any]) -> None:
        """Takes in a State."""
        self.step, self.time = state.clock.step, state.clock.time
        self.lagging = state.velocities_lag
        self.arrays |= state.atoms.stored()
        for key, variables in state.variables.items():
            self.variables[key] = {}
            for name, value in variables.items():
                if isinstance(value, np.ndarray):
                    self.arrays[f"{_VARIABLE}{key}:{name}"] = value
                else:
                    self.variables[key][name] = value

    def fits(self, state: State[Any]) -> bool:
        """Whether it has the arrays of a State. Version 1 lacks the types of bonded terms."""
        return all(
            self.arrays[name].shape == like.shape
            if name in self.arrays
            else name.endswith(" types")
            for name, like in state.atoms.stored().items()
        )

    def restore(self, state: State[Any]) -> None:
        """Puts a State back as it was."""
        state.edit(**state.atoms.restored(self.arrays))
        state.clock.set(self.step, self.time)
        state.velocities_lag = self.lagging
        state.variables |= {key: dict(values) for key, values in self.variables.items()}
        for title, array in self.arrays.items():
            if title.startswith(_VARIABLE):
                key, _, name = title.removeprefix(_VARIABLE).rpartition(":")
                state.variables[key][name] = array

    def save(self, path: Path) -> None:
        """Replaces the file atomically."""
        record = {"format": _FORMAT, "version": VERSION} | {k: getattr(self, k) for k in _FIELDS}
        contents: dict[str, Any] = {"record": np.frombuffer(json.dumps(record).encode(), np.uint8)}
        buffer = io.BytesIO()
        contents.update(self.arrays)
        np.savez(buffer, **contents)
        replace_atomically(path, buffer.getvalue())

    @classmethod
    def load(cls, path: Path) -> Checkpoint:
        """Reads a file, and refuses one that is damaged or newer."""
        if not path.is_file():
            raise RunError(f"{path}: there is no checkpoint to resume from")
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                arrays = {name: archive[name] for name in archive.files}
            record = json.loads(arrays.pop("record").tobytes())
            if record["format"] != _FORMAT:
                raise ValueError("it is another kind of file")
            if record["version"] == 1:
                record = _from_version_1(record)
            elif record["version"] != VERSION:
                raise RunError(
                    f"{path}: the checkpoint has format version {record['version']}, and this "
                    f"release reads up to version {VERSION} (upgrade openmm-dreiding)"
                )
            for name, kind in _FIELDS.items():
                if not isinstance(record[name], kind):
                    raise ValueError(f"its {name} is malformed")
            checkpoint = cls(**{name: record[name] for name in _FIELDS}, arrays=arrays)
            checkpoint._check()
        except _DAMAGE as error:
            raise RunError(f"{path}: the checkpoint is truncated or damaged ({error})") from error
        return checkpoint

    def _check(self) -> None:
        if self.files.keys() != {"sizes", "owned", "ledger"}:
            raise ValueError("its list of files is malformed")
        if self.finished:
            return
        count = len(self.arrays["positions"])
        for name, rows in (("positions", count), ("velocities", count), ("box", 4)):
            if self.arrays[name].shape != (rows, 3) or not np.isfinite(self.arrays[name]).all():
                raise ValueError(f"its {name} array is malformed")


def _from_version_1(record: dict[str, Any]) -> dict[str, Any]:
    """Version 1 had no variables of operations, only the last step that each writer wrote."""
    files, history = dict(record["files"]), dict(record["history"])
    variables = {
        key.replace("dump (default)", "trajectory "): {"last": step}
        for key, step in dict(files.pop("marks")).items()
    }
    moved = {name: history.pop(name) for name in ("time", "lagging")}
    return record | moved | {"files": files, "variables": variables, "history": history}
