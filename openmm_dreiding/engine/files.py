"""A run's output files: it spares its inputs and other runs' files, and can wind its own back."""

from __future__ import annotations

import contextlib
import errno
import fcntl
import glob
import gzip
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import quote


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


def encoded(name: str, text: str) -> bytes:
    """Text as a file of this name holds it. Packed pieces can be appended to each other."""
    data = text.encode()
    return gzip.compress(data, 6, mtime=0) if name.endswith(".gz") else data


def file_identity(path: Path) -> tuple[int, int] | None:
    """What is the same under every name of a regular file."""
    if not os.path.isfile(path):
        return None
    status = path.stat()
    return status.st_dev, status.st_ino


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

    def __init__(self, folder: Path, name: str, overwrite: bool) -> None:
        self.folder = folder
        self._overwrite = overwrite
        self._ledger_path = folder / f".{name}.ledger"
        self._originals = folder / f".{name}.originals"  # of inputs that the run has replaced
        self._inputs: set[tuple[int, int] | None] = set()
        self._ledger: BinaryIO | None = None
        self._spellings: dict[str, str] = {}
        self._owned: set[str] = set()
        self._sizes: dict[str, int] = {}
        self._unsynced: set[str] = set()

    def path(self, name: str) -> Path:
        """Where a file is."""
        return self.folder / name

    def _usual(self, name: str) -> str:
        """One spelling for all names of a file."""
        if name not in self._spellings:
            real, folder = (Path(os.path.realpath(p)) for p in (self.path(name), self.folder))
            inside = real.is_relative_to(folder)
            self._spellings[name] = str(real.relative_to(folder)) if inside else name
        return self._spellings[name]

    def protect(self, inputs: Iterable[Path]) -> None:
        """Notes files that were read, which `write` alone may replace, and only if told to."""
        self._inputs |= {identity for path in inputs if (identity := file_identity(path))}

    def _existing(self, name: str) -> list[str]:
        pattern = glob.escape(name).replace("[*]", "[0-9]*")
        found = sorted(glob.glob(pattern, root_dir=self.folder)) if "*" in name else [name]
        return [n for n in found if self._usual(n) not in self._owned and self.path(n).is_file()]

    def is_input(self, name: str) -> bool:
        """Whether a name, in which * is a step number, stands for a protected file."""
        return any(file_identity(self.path(n)) in self._inputs for n in self._existing(name))

    def _refuse_input(self, name: str) -> None:
        if self.is_input(name):
            raise RunError(f"{self.path(name)}: this is an input, so no output may go there")

    def original(self, path: Path) -> Path:
        """Where an input is as this run first read it, for a run that is resumed."""
        kept = self._kept(path)
        return kept if kept.is_file() else path

    def _kept(self, path: Path) -> Path:
        relative = os.path.relpath(os.path.realpath(path), os.path.realpath(self.folder))
        return self._originals / quote(relative, safe="")[-200:]

    def refuse_existing(self, names: Iterable[str]) -> None:
        """Raises if files of these names, in which * is a step number, are not this run's."""
        found = [existing for name in names for existing in self._existing(name)]
        for name in found:
            self._refuse_input(name)
        if found and not self._overwrite:
            more = f" and {len(found) - 3} more" if len(found) > 3 else ""
            raise RunError(
                f"earlier output exists in {self.folder}: {', '.join(found[:3])}{more} "
                "(go on with --resume, replace it with --overwrite, or choose another --output)"
            )

    def open(self, name: str, append: bool = False) -> None:
        """Starts a file that `append` will add to."""
        path = self.path(name)
        if append:
            self._refuse_input(name)
        else:
            self.refuse_existing([name])
        with writing(path):
            size = path.stat().st_size if append and path.exists() else 0
            self._note(name, size)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.open("ab" if append else "wb").close()
        self._sizes[self._usual(name)] = size

    def is_open(self, name: str) -> bool:
        """Whether this run has started the file."""
        return self._usual(name) in self._sizes

    def size(self, name: str) -> int:
        """The length of an open file."""
        return self._sizes[self._usual(name)]

    def append(self, name: str, data: bytes) -> None:
        """Adds to an open file. If that fails, no part of the data stays."""
        name = self._usual(name)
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
        if self._usual(name) not in self._owned:
            self.refuse_existing([name])
            with writing(self.path(name)):
                self._note(name, None)

    def write(self, name: str, data: bytes, replaces_input: bool = False) -> None:
        """Writes a whole file. An input that it replaces is kept until the run has finished."""
        path = self.path(name)
        if replaces_input and self.is_input(name):
            with writing(path):
                self._start_ledger()
                self._originals.mkdir(exist_ok=True)
                if not self._kept(path).exists():
                    replace_atomically(self._kept(path), path.read_bytes())
                self._inputs.discard(file_identity(path))
                self._note(name, None)
        self.claim(name)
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

    def _start_ledger(self) -> BinaryIO:
        if self._ledger is None:
            self._ledger = self._open_ledger()
            self._ledger.truncate(0)
            shutil.rmtree(self._originals, ignore_errors=True)
        return self._ledger

    def _note(self, name: str, size: int | None) -> None:
        name = self._usual(name)
        self._start_ledger().write(json.dumps([name, size]).encode() + b"\n")
        self._owned.add(name)

    def record(self) -> dict[str, Any]:
        """Makes all output durable, and describes it for a checkpoint."""
        for name in self._unsynced:
            with writing(self.path(name)):
                _sync(self.path(name))
        self._unsynced.clear()
        length = os.fstat(self._ledger.fileno()).st_size if self._ledger else 0
        return {"sizes": dict(self._sizes), "owned": sorted(self._owned), "ledger": length}

    def wind_back(self, record: dict[str, Any]) -> None:
        """Returns the files to what they held when `record` was made."""
        self._ledger = self._open_ledger()
        self._ledger.seek(record["ledger"])
        self._sizes = {self._usual(name): size for name, size in record["sizes"].items()}
        self._owned = set(map(self._usual, record["owned"]))
        lengths = dict(self._sizes)
        for line in self._ledger.read().split(b"\n"):
            with contextlib.suppress(ValueError):  # a line that a kill cut short
                name, size = json.loads(line)
                name = self._usual(name)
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
                shutil.rmtree(self._originals, ignore_errors=True)
            self._ledger.close()
            self._ledger = None
