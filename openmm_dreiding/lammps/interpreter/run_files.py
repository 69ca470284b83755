"""A deck's files in a real run: output goes to the job's folder, and is read back from there."""

from __future__ import annotations

from pathlib import Path

from ...core.errors import Source
from ...core.text import read_text
from ...engine.files import encoded
from ...engine.job import Job
from ..language.files import Files, Output
from .history import History


class RunFiles(Files):
    """While a resumed run goes through the commands before its checkpoint, nothing is written."""

    def __init__(self, job: Job, history: History) -> None:
        original = job.files.original if job.resumed else None
        super().__init__(job.options.path.parent, job.log_name, original)
        self._job, self._disk, self._history = job, job.files, history

    @property
    def _live(self) -> bool:
        return self._job.resumed is None

    def path(self, name: str) -> Path:
        return self._disk.path(name) if self.is_own(name) else super().path(name)

    def read(self, name: str, named_at: Source | None) -> tuple[Path, str]:
        output = self.output(name)
        if output is None:
            return super().read(name, named_at)
        path = self.path(name)
        if not output.is_data and (output.pieces is None or output.appends):
            return path, self._history.text(lambda: read_text(path, named_at))
        if self._live or output.pieces is None:
            return path, read_text(path, named_at)
        return path, output.text()  # the disk may hold a later version by now

    def say(self, text: str) -> None:
        if self._live:
            self._job.say(text)

    def log(self, name: str | None, source: Source, append: bool) -> None:
        super().log(name, source, append)
        self._job.log_name = name

    def open(self, name: str, source: Source, append: bool) -> None:
        super().open(name, source, append)
        if self._live and not (append and self._disk.is_open(name)):
            self._disk.open(name, append)

    def append(self, name: str, text: str) -> None:
        if not self._live:
            super().append(name, text)
            return
        self.revision += 1
        if not self._disk.is_open(name):  # version 1 opened a fix's file only at its first row
            self._disk.open(name, self.outputs[self.key(name)].appends)
        self._disk.append(name, text.encode(errors="replace"))

    def write_data(self, output: Output) -> None:
        super().write_data(output)
        if self._live:
            name, data = output.name, encoded(output.name, output.text())
            self._disk.write(name, data, replaces_input=self.key(name) in self.data_files)
            output.pieces = None
