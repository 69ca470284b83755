"""A run's output files: it never replaces another run's, and can wind its own back."""

from __future__ import annotations

import contextlib
import errno
import fcntl
import glob
import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO


class RunError(RuntimeError):
    """A run cannot start or go on, for a reason outside its input files."""


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns a failure to write `path` into a RunError."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise RunError(
                f"{path}: the disk is full, or a quota is reached ({error.strerror}); "
                "make room, then go on from the last checkpoint with --resume"
            ) from error
        raise RunError(f"{path}: cannot be written ({error.strerror})") from error


def replace_atomically(path: Path, data: bytes) -> None:
    """Leaves the old contents or the new ones on the disk, whenever the process dies."""
    partial = path.with_name(f".{path.name}.partial")
    with writing(path):
        try:
            with open(partial, "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(partial, path)
        finally:
            partial.unlink(missing_ok=True)
        _sync(path.parent)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # a device, or a file system that cannot sync folders
            raise
    finally:
        os.close(descriptor)


class OutputFiles:
    """The files of one run, named relative to its folder.

    A ledger notes each file and its length before the file is touched. With the lengths in a
    checkpoint, that is enough to take back whatever was written after the checkpoint.
    """

    def __init__(self, folder: Path, ledger: str, overwrite: bool) -> None:
        self.folder = folder
        self.marks: dict[str, int] = {}  # the last step written by each dump
        self._overwrite = overwrite
        self._ledger_path = folder / ledger
        self._ledger: BinaryIO | None = None
        self._owned: set[str] = set()
        self._sizes: dict[str, int] = {}
        self._unsynced: set[str] = set()

    def path(self, name: str) -> Path:
        """Where a file is."""
        return self.folder / name

    def refuse_existing(self, names: Iterable[str]) -> None:
        """Raises if files of these names, in which * is a step number, belong to another run."""
        found: list[str] = []
        for name in names:
            pattern = glob.escape(name).replace("[*]", "[0-9]*")
            found += sorted(glob.glob(pattern, root_dir=self.folder))
        found = [n for n in found if n not in self._owned and self.path(n).is_file()]
        if found and not self._overwrite:
            more = f" and {len(found) - 3} more" if len(found) > 3 else ""
            raise RunError(
                f"earlier output exists in {self.folder}: {', '.join(found[:3])}{more} "
                "(go on with --resume, replace it with --overwrite, or choose another --output)"
            )

    def open(self, name: str, append: bool = False) -> None:
        """Starts a file that `append` will add to."""
        path = self.path(name)
        if not append:
            self.refuse_existing([name])
        with writing(path):
            size = path.stat().st_size if append and path.exists() else 0
            self._note(name, size)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.open("ab" if append else "wb").close()
        self._sizes[name] = size

    def is_open(self, name: str) -> bool:
        """Whether this run has started the file."""
        return name in self._sizes

    def size(self, name: str) -> int:
        """The length of an open file."""
        return self._sizes[name]

    def append(self, name: str, data: bytes) -> None:
        """Adds to an open file. If that fails, no part of the data stays."""
        path = self.path(name)
        with writing(path):
            try:
                with path.open("ab") as file:
                    file.write(data)
            except OSError:
                with contextlib.suppress(OSError):
                    os.truncate(path, self._sizes[name])
                raise
        self._sizes[name] += len(data)
        self._unsynced.add(name)

    def patch(self, name: str, offset: int, data: bytes) -> None:
        """Changes bytes in an open file."""
        with writing(self.path(name)), self.path(name).open("r+b") as file:
            file.seek(offset)
            file.write(data)

    def claim(self, name: str) -> None:
        """Reserves the name of a file that is written whole."""
        if name not in self._owned:
            self.refuse_existing([name])
            with writing(self.path(name)):
                self._note(name, None)

    def write(self, name: str, data: bytes) -> None:
        """Writes a whole file."""
        self.claim(name)
        path = self.path(name)
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists() and not path.is_file():  # such as /dev/null
                path.write_bytes(data)
                return
        replace_atomically(path, data)

    def _open_ledger(self) -> BinaryIO:
        with writing(self._ledger_path):
            self.folder.mkdir(parents=True, exist_ok=True)
            ledger = self._ledger_path.open("a+b", buffering=0)
        try:
            fcntl.flock(ledger, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            ledger.close()
            raise RunError(f"another run is writing these files in {self.folder}") from None
        except OSError:
            pass  # some network file systems have no locks
        return ledger

    def _note(self, name: str, size: int | None) -> None:
        if self._ledger is None:
            self._ledger = self._open_ledger()
            self._ledger.truncate(0)
        self._ledger.write(json.dumps([name, size]).encode() + b"\n")
        self._owned.add(name)

    def record(self) -> dict[str, Any]:
        """Makes all output durable, and describes it for a checkpoint."""
        for name in self._unsynced:
            with writing(self.path(name)):
                _sync(self.path(name))
        self._unsynced.clear()
        length = os.fstat(self._ledger.fileno()).st_size if self._ledger else 0
        owned = sorted(self._owned)
        sizes, marks = dict(self._sizes), dict(self.marks)
        return {"sizes": sizes, "marks": marks, "owned": owned, "ledger": length}

    def wind_back(self, record: dict[str, Any]) -> None:
        """Returns the files to what they held when `record` was made."""
        self._ledger = self._open_ledger()
        self._ledger.seek(record["ledger"])
        self._sizes, self.marks = dict(record["sizes"]), dict(record["marks"])
        self._owned = set(record["owned"])
        lengths = dict(self._sizes)
        for line in self._ledger.read().split(b"\n"):
            with contextlib.suppress(ValueError):  # a line that a kill cut short
                name, size = json.loads(line)
                self._owned.add(name)
                if size is not None:
                    lengths[name] = min(size, lengths.get(name, size))
        paths = {self.path(name): length for name, length in lengths.items()}
        for path, length in paths.items():
            if length and (not path.exists() or path.is_file() and path.stat().st_size < length):
                raise RunError(f"{path}: missing, or shorter than at the checkpoint")
        for path, length in paths.items():
            if path.is_file():
                with writing(path):
                    os.truncate(path, length)
        self._sizes = {name: lengths[name] for name in self._sizes}
        with writing(self._ledger_path):
            self._ledger.write(b"\n")

    def close(self, finished: bool) -> None:
        """Ends the run. A finished one needs no ledger."""
        if self._ledger is not None:
            if finished:
                self._ledger_path.unlink(missing_ok=True)
            self._ledger.close()
            self._ledger = None
