"""Turns files as people save them into clean text, and words into numbers."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import math
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import Any

from .errors import InputError, Source, suggest

MAX_UNPACKED_BYTES = 4 << 30
MAX_UNPACKING_RATIO = 200  # real data files pack 3 to 30 times
_SMALL_FILE_BYTES = 8 << 20  # below this, any ratio is accepted
_CHUNK_BYTES = 1 << 22

_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY&SY": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and web pages substitute for ASCII; LAMMPS maps the same kinds back.
_LOOKALIKES = {
    **dict.fromkeys("\u00a0\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B))), " "),
    **dict.fromkeys("\u200b\u2060\ufeff", ""),
    **dict.fromkeys("\u2018\u2019", "'"),
    **dict.fromkeys("\u201c\u201d", '"'),
    "\u2212": "-",
}
_FLOAT = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?")
_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eEdD][+-]?[0-9]+)?")
_watchers: ContextVar[tuple[list[Path], ...]] = ContextVar("watchers", default=())


@contextmanager
def watching_reads() -> Iterator[list[Path]]:
    """A list that gains the real path of each file that `read_text` opens meanwhile."""
    paths: list[Path] = []
    token = _watchers.set((*_watchers.get(), paths))
    try:
        yield paths
    finally:
        _watchers.reset(token)


def read_text(path: str | os.PathLike[str], named_at: Source | None = None) -> str:
    """The file's text with ``\\n`` line ends, unpacked and decoded.

    `named_at` is the line that asked for the file, which is blamed if it cannot be opened.
    """
    path = Path(path)
    try:
        data = _read_bytes(path)
    except FileNotFoundError:
        siblings = os.listdir(path.parent) if os.path.isdir(path.parent) else []
        raise InputError(
            "no such file", named_at, str(path), suggest(path.name, siblings[:2000])
        ) from None
    except InputError:
        raise
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file: {reason}", named_at, str(path)) from None
    for paths in _watchers.get():
        paths.append(path.resolve())
    return decode(data, str(path))


def _read_bytes(path: Path) -> bytes:
    size = path.stat().st_size
    if not path.is_file():
        raise OSError("it is not a regular file")
    limit = MAX_UNPACKED_BYTES
    if size > limit:
        raise Source(str(path)).error(f"the file is larger than the limit of {limit >> 20} MB")
    with path.open("rb") as stream:
        start = stream.read(16)
    unpack = next((f for magic, f in _UNPACKERS.items() if start.startswith(magic)), None)
    if unpack is None:
        return path.read_bytes()
    # Measuring first keeps an oversized archive from being held in memory.
    with path.open("rb") as packed, unpack(packed) as stream:
        total = 0
        while chunk := stream.read(_CHUNK_BYTES):
            total += len(chunk)
            if total > min(limit, max(_SMALL_FILE_BYTES, MAX_UNPACKING_RATIO * packed.tell())):
                raise Source(str(path)).error(
                    f"the file unpacks to more than the limit of {MAX_UNPACKING_RATIO} times its "
                    f"size, or {limit >> 20} MB",
                    hint="if it is a real input, unpack it first",
                )
    with unpack(path) as stream:
        return bytes(stream.read())


def decode(data: bytes, name: str) -> str:
    """Decodes UTF-8, UTF-16 or UTF-32, or else a Western code page, which only comments need."""
    encoding = next((e for mark, e in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:4]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding is not None:
            raise Source(name).error(f"the file is neither {encoding} nor plain text") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = clean(text)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise Source(name, line).error("this is a binary file, not text")
    return text


def clean(text: str) -> str:
    """Text with ``\\n`` line ends and ASCII in place of its typographic lookalikes."""
    if "\r" in text:
        text = io.StringIO(text.replace("\r\r\n", "\n"), newline=None).read()
    if not text.isascii():
        for lookalike, plain in _LOOKALIKES.items():
            text = text.replace(lookalike, plain)
    return text.removesuffix("\x1a")


def is_number(word: str) -> bool:
    """Whether `parse_float` would recognize the word."""
    return _FLOAT.fullmatch(word) is not None


def is_integer(word: str) -> bool:
    """Whether `parse_int` would recognize the word."""
    return _INTEGER.fullmatch(word) is not None


def parse_float(word: str, source: Source | None, what: str = "a number") -> float:
    """A finite number, in C or Fortran (``1.0D-3``) notation."""
    value = _to_float(word)
    if value is None:
        raise InputError(f"expected {what}", source, word, _number_hint(word))
    if not math.isfinite(value):
        raise InputError("the number is too large", source, word)
    return value


@lru_cache(maxsize=4096)  # generated force fields repeat a few values many times
def _to_float(word: str) -> float | None:
    return float(word.replace("D", "e").replace("d", "e")) if is_number(word) else None


def parse_int(word: str, source: Source | None, what: str = "an integer") -> int:
    """An integer that fits in 64 bits."""
    if not is_integer(word):
        hint = "write a whole number, in digits alone" if is_number(word) else _number_hint(word)
        raise InputError(f"expected {what}", source, word, hint)
    return int(word)


def _number_hint(word: str) -> str | None:
    if _DECIMAL_COMMA.fullmatch(word):
        return f"if the comma is a decimal comma, write {word.replace(',', '.')}"
    return None
