"""The files that a deck names. What it has written, it reads back."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from ...core.diagnostics import UNKNOWN_WORD, Unknown
from ...core.errors import InputError, Source
from ...core.text import read_text
from .command import Command

Locator = Callable[[Path], Path]
"""Finds an input as it first was, for a resumed run that has replaced it."""


def is_among(key: str, pattern: str) -> bool:
    """Whether a file is the one, or one of those, that a name with * for the step stands for."""
    return bool(re.fullmatch(re.escape(pattern).replace(r"\*", r"(\*|[0-9]+)"), key))


@dataclass
class Output:
    """A file that the deck writes."""

    name: str
    source: Source
    appends: bool = False  # to what was there before the deck
    is_data: bool = False  # write_data's, which may replace the file that read_data read
    pieces: list[str | Callable[[], str]] | None = field(default_factory=list)  # None: unknown
    doubts: tuple[str, ...] = ()  # the subjects that were unknown when it was written

    def text(self) -> str:
        """What it holds, if that is known."""
        return "".join(piece if isinstance(piece, str) else piece() for piece in self.pieces or ())


class Files:
    """Writes nothing, but keeps the text that a later command may read. A real run overrides that.

    Names are taken from the deck's folder.
    """

    def __init__(
        self, folder: Path, default_log: str | None = None, original: Locator | None = None
    ) -> None:
        self.folder = folder
        self._original = original
        self.wanted = default_log is not None  # whether the deck's output is asked for at all
        self.outputs: dict[str, Output] = {}  # by `key`
        self._skipped: dict[str, InputError] = {}  # LAMMPS writes these and we do not, by `key`
        self._patterns: set[str] = set()  # the keys of either that have a *
        self.data_files: set[str] = set()  # that were read, by `key`
        self.log_file = (default_log, False) if default_log else None  # and whether it appends
        self._default_log = self.log_file  # until a log command names another
        self.uncertain = False  # whether there may be files that a dry run does not know of
        self.logged = False  # whether anything has gone to the default log
        self.revision = 0  # grows whenever a file that was read may have changed

    def _named(self, name: str) -> Path:
        return self.folder / name.replace("\\", "/")  # as Windows reads them

    def key(self, name: str) -> str:
        """What is the same for all names of one file."""
        return os.path.realpath(self._named(name.replace(UNKNOWN_WORD, "?")))

    def _entry(self, name: str) -> str:
        """The key under which a file is known: its own, or that of the series that it is in."""
        key = self.key(name)
        if key in self.outputs or key in self._skipped:
            return key
        return next((pattern for pattern in self._patterns if is_among(key, pattern)), key)

    def is_own(self, name: str) -> bool:
        """Whether the deck has written the file. One that we have left out is refused."""
        if error := self._skipped.get(key := self._entry(name)):
            raise error
        return key in self.outputs

    def output(self, name: str) -> Output | None:
        """What the deck has written under a name."""
        return self.outputs[self._entry(name)] if self.is_own(name) else None

    def skip(self, name: str, source: Source) -> None:
        """Notes a file that LAMMPS would write and we do not, so that no old copy is read."""
        cause = "this file is not written, but a later command reads it"
        self._skipped[self.key(name)] = source.error(cause, name)
        self._patterns |= {self.key(name)} if "*" in name else set()

    def skip_named(self, command: Command) -> None:
        """Skips the files that follow a command's keywords for them."""
        for key, name in pairwise(command.args):
            if key in ("file", "append", "overwrite"):
                self.skip(name, command.source)

    def path(self, name: str) -> Path:
        """Where a file is, for a reader that opens it by itself."""
        if UNKNOWN_WORD in name or self.is_own(name):
            raise Unknown
        if self.uncertain and not self._named(name).exists():
            raise Unknown
        return self._original(self._named(name)) if self._original else self._named(name)

    def exists(self, name: str) -> bool:
        """Whether there is such a file now."""
        return self.is_own(name) and self.key(name) in self.outputs or self.path(name).is_file()

    def read(self, name: str, named_at: Source | None) -> tuple[Path, str]:
        """A file's path, for messages, and its text."""
        path, output = self._named(name), self.output(name)
        if output is None:
            return path, read_text(self.path(name), named_at)
        if output.pieces is None or output.appends:
            cause = "what this file holds is known only during the run"
            raise Unknown(named_at.error(cause, name) if named_at else None)
        return path, output.text()

    def read_data(self, name: str, named_at: Source) -> tuple[Path, str]:
        """As `read`, for a data file."""
        self.data_files.add(self.key(name))
        return self.read(name, named_at)

    def doubts(self, name: str) -> tuple[str, ...]:
        """The subjects that are unknown after reading a file."""
        return output.doubts if (output := self.output(name)) else ()

    def say(self, text: str) -> None:
        """Writes a line to the screen and the log."""
        self.logged |= self._default_log is not None

    def log(self, name: str | None, source: Source, append: bool) -> None:
        """Sends the log elsewhere."""
        self._default_log, self.log_file = None, None if name is None else (name, append)
        if name is not None:
            self.open(name, source, append)
            self.expect(name, source, append)

    def _note(self, output: Output) -> None:
        self.revision += 1
        self.uncertain |= UNKNOWN_WORD in output.name
        key = self.key(output.name)
        self.outputs[key] = output
        self._skipped.pop(key, None)
        self._patterns |= {key} if "*" in output.name else set()

    def open(self, name: str, source: Source, append: bool) -> None:
        """Starts a file, or goes on with it."""
        if not (append and self.key(name) in self.outputs):
            self._note(Output(name, source, append))

    def append(self, name: str, text: str) -> None:
        """Adds to a file that `open` has started."""
        self.revision += 1
        if (pieces := self.outputs[self.key(name)].pieces) is not None:
            pieces.append(text)

    def expect(self, name: str, source: Source, append: bool) -> None:
        """Notes a file that is written during the stages."""
        self._note(self.outputs.get(self.key(name)) or Output(name, source, append))
        self.outputs[self.key(name)].pieces = None

    def write_data(self, output: Output) -> None:
        """Writes a whole data file."""
        self._note(output)
