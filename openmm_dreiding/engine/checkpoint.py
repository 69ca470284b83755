"""The checkpoint file: a NumPy archive of arrays and one JSON record."""

from __future__ import annotations

import io
import json
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .files import RunError, replace_atomically

VERSION = 1
_FORMAT = "openmm-dreiding checkpoint"
_FIELDS = {
    "fingerprint": str,
    "stage": int,
    "step": int,
    "started": bool,
    "finished": bool,
    "platform": str,
    "files": dict,
    "history": dict,
}


def _no_history() -> dict[str, Any]:
    return {
        "values": [],  # that the deck's formulas have been given
        "first": 0,  # step of the present run
        "time": 0.0,
        "trajectory": [],  # the default one's interval and number of atoms
        "lagging": False,  # whether the velocities are half a step behind
    }


@dataclass
class Checkpoint:
    """Where a run stands. Arrays are in the input's units."""

    fingerprint: str = ""  # of the input, as far as this stage
    stage: int = 0  # how many runs and minimizations came before this one
    step: int = 0
    started: bool = False  # whether the output of `step` is written
    finished: bool = False
    platform: str = ""  # the one that can load arrays["context"]
    files: dict[str, Any] = field(default_factory=dict)
    history: dict[str, Any] = field(default_factory=_no_history)
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)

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
            if record["version"] != VERSION:
                raise RunError(
                    f"{path}: the checkpoint has format version {record['version']}, and this "
                    f"release reads version {VERSION} (upgrade openmm-dreiding)"
                )
            for name, kind in _FIELDS.items():
                if not isinstance(record[name], kind):
                    raise ValueError(f"its {name} is malformed")
            checkpoint = cls(**{name: record[name] for name in _FIELDS}, arrays=arrays)
            checkpoint._check()
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
            raise RunError(f"{path}: the checkpoint is truncated or damaged ({error})") from error
        return checkpoint

    def _check(self) -> None:
        if self.files.keys() != {"sizes", "marks", "owned", "ledger"}:
            raise ValueError("its list of files is malformed")
        if self.finished:
            return
        if self.history.keys() != _no_history().keys():
            raise ValueError("its history is malformed")
        count = len(self.arrays["positions"])
        for name, rows in (("positions", count), ("velocities", count), ("box", 4)):
            if self.arrays[name].shape != (rows, 3) or not np.isfinite(self.arrays[name]).all():
                raise ValueError(f"its {name} array is malformed")
