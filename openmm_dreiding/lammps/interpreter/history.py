"""What a checkpoint records of the way through a deck, so that a resumed run takes the same."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ...engine.files import RunError
from ...engine.job import Job
from ..language.command import Command
from ..language.variables import Variables

_SINCE_VERSION_2 = ("ends", "inputs", "texts")
_TYPES = {"first": int, **dict.fromkeys(("values", "trajectory", *_SINCE_VERSION_2), list)}


def _digest(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


class History:
    """The commands and inputs so far, the values that formulas were given, and each stage's end."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._hash = hashlib.sha256(repr(job.options.steps).encode())
        self._values: list[float | None] = []
        self._inputs: list[str] = []
        self.ends: list[int] = []
        self._texts: list[str] = []
        self.earlier: dict[str, Any] = {name: [] for name in _SINCE_VERSION_2}
        self.earlier |= job.resumed.history if job.resumed else {}
        if job.resumed and not all(isinstance(self.earlier.get(k), t) for k, t in _TYPES.items()):
            raise RunError(f"{job.checkpoint_path}: the checkpoint is damaged (its history)")

    @property
    def fingerprint(self) -> str:
        """Of the commands and the data files."""
        return self._hash.hexdigest()

    def note_command(self, command: Command) -> None:
        """Call before it is carried out."""
        self._hash.update(repr((command.name, command.args)).encode())

    def note_data_file(self, path: Path) -> None:
        """Call after the command that read it."""
        self._hash.update(_digest(path))

    def note_inputs(self, paths: Iterable[Path]) -> None:
        """Notes files of parameters, and refuses one that has changed since the checkpoint."""
        for path in paths:
            digest, place = _digest(path).hex(), len(self._inputs)
            if self._job.resumed and self.earlier["inputs"][place : place + 1] not in (
                [],
                [digest],
            ):
                raise RunError(f"{self._job.mismatch()}: {path.name} has changed since")
            self._inputs.append(digest)

    def value(self, find: Callable[[], float | None]) -> float | None:
        """A formula's value: on the way to the checkpoint, the one that it had the first time."""
        if self._job.resumed is None:
            value = find()
        elif len(self._values) < len(self.earlier["values"]):
            value = self.earlier["values"][len(self._values)]
        else:
            raise self._job.mismatch()
        self._values.append(None if value is None else float(value))
        return value

    def text(self, read: Callable[[], str]) -> str:
        """As `value`, for a file that a stage has written, and may have written again since."""
        earlier, done = self.earlier["texts"], len(self._texts)
        self._texts.append(earlier[done] if self._job.resumed and done < len(earlier) else read())
        return self._texts[-1]

    def _settings(self, variables: Variables) -> list[float | None]:
        return [variables.checksum, self._job.options.ewald_tolerance]

    def has_same_settings(self, variables: Variables) -> bool:
        """Whether what no command shows is as in the checkpoint. Version 1 did not record that."""
        return self.earlier.get("settings") in (None, self._settings(variables))

    def record(self, first: int, trajectory: list[int], variables: Variables) -> dict[str, Any]:
        """For a checkpoint in a stage that began at step `first`."""
        return {
            "settings": self._settings(variables),
            "first": first,
            "trajectory": trajectory,
            "values": list(self._values),
            "ends": list(self.ends),
            "inputs": list(self._inputs),
            "texts": list(self._texts),
        }
