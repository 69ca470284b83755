"""Splits ``.prm`` and ``.key`` files into keyword records."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from ..core.errors import InputError, Source
from ..core.text import is_integer, is_number, parse_float, parse_int, read_text

_COMMENT = re.compile(r"[!#]")
_HEADING = re.compile(r"##\s+([^#\s][^#]*)##")
_RULE = re.compile(r"#{4,}")
_LINES_BELOW_HEADING = 2  # the rest of a banner
_LARGEST = 1e30  # keeps products of parameters finite
_NUMERIC_START = re.compile(r"[+-]?\.?[0-9]")
# Fortran reads on past a separator, and takes "inf" and "nan" for numbers.
_NOT_A_REMARK = re.compile(r"[,;][,; ]*[+-]?\.?[0-9]|[+-]?(nan|inf|infinity)( |$)", re.IGNORECASE)


@dataclass
class Record:
    """A keyword, its arguments, and the lines of numbers that follow it."""

    keyword: str  # in lower case
    words: list[str]
    source: Source
    text: str = ""  # the arguments as typed, for quoted strings and file names
    section: str = ""  # the title of the banner above it, up to the next rule of # signs
    line: str = ""  # as typed
    rows: list[Record] = field(default_factory=list)

    def error(self, cause: str, hint: str | None = None) -> InputError:
        """An error that names this record's keyword."""
        return self.source.error(cause, self.keyword or None, hint)

    def first_index(self) -> int:
        """The class or type that a parameter line starts with, or 0 if it names none."""
        return max(int(self.words[0]), 0) if self.words and is_integer(self.words[0]) else 0

    def numeric_words(self) -> list[str]:
        """The arguments up to a trailing remark, which Tinker allows without a comment sign."""
        for count, word in enumerate(self.words):
            if is_number(word) and abs(parse_float(word, self.source)) > _LARGEST:
                raise self.source.error("the number is too large", word)
            if not is_number(word):
                rest = " ".join(self.words[count:])
                if count == 0 or any(c.isdigit() for c in word) or _NOT_A_REMARK.match(rest):
                    parse_float(word, self.source)
                return self.words[:count]
        return self.words

    def numbers(self, least: int, most: int | None = None, skip: int = 0) -> list[float]:
        """The numbers after `skip` arguments, padded with zeros to `most` of them."""
        most = least if most is None else most
        values = [parse_float(word, self.source) for word in self.numeric_words()[skip:]]
        if len(values) < least or any(values[most:]):
            if len(values) < least and len(self.words) > skip + len(values):
                parse_float(self.words[skip + len(values)], self.source)
            count = f"{skip + least}" + (f" to {skip + most}" if most > least else "")
            raise self.error(f"expected {count} numbers, found {len(self.numeric_words())}")
        return (values + [0.0] * most)[:most]

    def number(self) -> float:
        """The only argument."""
        return self.numbers(1)[0]

    def positive(self) -> float:
        """The only argument, which must be above zero."""
        value = self.number()
        if value < 1 / _LARGEST:
            raise self.source.error(f"{self.keyword} must be positive", self.words[0])
        return value

    def integers(self, count: int) -> tuple[int, ...]:
        """The first `count` arguments."""
        if len(self.words) < count:
            raise self.error(f"the line ends early: expected {count} whole numbers first")
        return tuple(parse_int(word, self.source) for word in self.words[:count])

    def choice(self, known: Collection[str]) -> str:
        """The first argument in lower case, which must be one of `known`."""
        if not self.words:
            raise self.error("expected one of: " + ", ".join(known))
        if self.words[0].lower() not in known:
            raise self.source.error(
                f"unsupported {self.keyword}", self.words[0], "supported: " + ", ".join(known)
            )
        return self.words[0].lower()


def read_records(path: Path, named_at: Source | None = None) -> list[Record]:
    """The records of a file, in order."""
    records: list[Record] = []
    section, heading_line, name = "", 0, str(path)
    owner: Record | None = None  # the record that a line of numbers would continue
    for number, typed in enumerate(read_text(path, named_at).split("\n"), 1):
        line = typed.strip()
        if heading := _HEADING.fullmatch(line):
            section, heading_line = " ".join(heading[1].split()), number
        elif _RULE.fullmatch(line) and number > heading_line + _LINES_BELOW_HEADING:
            section = ""
        words = _COMMENT.split(line, maxsplit=1)[0].split()
        if not words:
            if line.startswith("#") and _is_complete(owner):
                owner = None  # the rows of a commented-out record belong to nobody
        elif _NUMERIC_START.match(words[0]):
            if owner is not None:
                owner.rows.append(Record("", words, Source(name, number), line=typed))
        elif not any(map(str.isalpha, words[0])):  # a rule or a bullet
            owner = None if _is_complete(owner) else owner
        else:
            keyword = words[0].lower().replace("_", "-")
            text = line[len(words[0]) :].strip()
            owner = Record(keyword, words[1:], Source(name, number), text, section, typed)
            records.append(owner)
    return records


def _is_complete(record: Record | None) -> bool:
    if record is None:
        return True
    if record.keyword == "multipole":
        return len(record.rows) >= 4
    return record.keyword != "tortors"


def is_prose(record: Record) -> bool:
    """Whether a line of a ``.prm`` file is free text that happens to start with a keyword."""
    if record.section.lower().startswith("literature"):
        numbers = record.words[: 1 if record.keyword == "atom" else 2]
        return not (numbers and all(map(is_number, numbers)))
    return len(record.words) > 2 and not any(map(_NUMERIC_START.match, record.words[:4]))


def first_of_each_keyword(records: Iterable[Record]) -> list[Record]:
    """Keeps a table of hundreds of lines from giving hundreds of messages."""
    first: dict[str, Record] = {}
    for record in records:
        first.setdefault(record.keyword, record)
    return list(first.values())
