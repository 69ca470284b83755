"""The rows under one title in a data file, read fast when clean and word by word when not."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Ints
from ...core.errors import InputError, Source, suggest
from ...core.text import parse_float, parse_int
from ..language.command import Words
from .structure import Connections, Structure

_ROW = re.compile(r"^[^\S\n]*[^\s#][^\n#]*", re.MULTILINE)


@dataclass(frozen=True)
class Section:
    """A section's title, the comment beside it, and its text from the title's line end on."""

    title: str
    comment: str
    source: Source
    text: str
    count: int | None = None  # the rows that the header promises

    def _lines(self) -> Iterator[tuple[int, list[str], str]]:
        for number, line in enumerate(io.StringIO(self.text), self.source.line or 1):
            data, _, comment = line.partition("#")
            if words := data.split():
                yield number, words, comment

    def rows(self) -> Iterator[tuple[Words, str]]:
        """Each row's words and comment. The rows must be as many as the header says."""
        self._check_count(sum(1 for _ in self._lines()))
        for number, words, comment in self._lines():
            yield Words(words, Source(self.source.path, number), self.title), comment.strip()

    def first_row(self) -> list[str]:
        """The words of the first row, if there is one."""
        row = _ROW.search(self.text)
        return row[0].split() if row else []

    def error(self, row: int, column: int, cause: str, hint: str | None = None) -> InputError:
        """An error that blames one word of the table."""
        number, words, _ = next(islice(self._lines(), row, None))
        word = words[min(column, len(words) - 1)]
        return Source(self.source.path, number).error(cause, word, hint)

    def require(self, good: NDArray[np.bool_], column: int, cause: str) -> None:
        """Refuses the first row where `good` is false."""
        if not good.all():
            raise self.error(int(np.argmin(good)), column, cause)

    def table(
        self, columns: str, labels: Mapping[str, int] | None = None, optional: int = 0
    ) -> list[NDArray[Any]]:
        """The columns, one for each letter: "i" integer, "f" number, "t" type or its label.

        A row may lack the last `optional` columns, which are then zero.
        """
        labels = labels or {}
        given = columns
        if optional and len(self.first_row()) < len(columns):
            given = columns[:-optional]
        try:
            table = self._read_clean(given, labels)
            table += [np.zeros(len(table[0]), np.int64) for _ in columns[len(given) :]]
        except (ValueError, OverflowError, Warning):
            self._check_count(sum(1 for _ in self._lines()), only_if_short=True)
            table = self._read_carefully(columns, labels, optional)
        self._check_count(len(table[0]))
        return table

    def _read_clean(self, columns: str, labels: Mapping[str, int]) -> list[NDArray[Any]]:
        dtype = [(f"c{i}", "f8" if kind == "f" else "i8") for i, kind in enumerate(columns)]
        converters: Any = {}
        if labels and "t" in columns:
            converters[columns.index("t")] = lambda word: labels.get(word) or parse_int(word, None)
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # some NumPy versions only warn of 1.5 as an integer
            stream = io.BytesIO(self.text.encode("ascii", "replace" if not labels else "strict"))
            table = np.loadtxt(stream, dtype, converters=converters, ndmin=1, encoding="ascii")
        result = [table[name] for name, _ in dtype]
        if not all(np.isfinite(column).all() for column in result):
            raise ValueError("not finite")
        return result

    def _read_carefully(
        self, columns: str, labels: Mapping[str, int], optional: int
    ) -> list[NDArray[Any]]:
        table: list[list[float]] = [[] for _ in columns]
        for number, words, _ in self._lines():
            source = Source(self.source.path, number)
            if len(words) not in (len(columns), len(columns) - optional):
                wanted = f"{len(columns) - optional} or " if optional else ""
                raise source.error(
                    f"a row of {self.title} needs {wanted}{len(columns)} words, not {len(words)}",
                    words[min(len(columns), len(words) - 1)],
                    "does atom_style match the file?" if self.title == "Atoms" else None,
                )
            for column, kind, word in zip(table, columns, words + ["0"] * optional, strict=False):
                if kind == "f":
                    column.append(parse_float(word, source))
                elif kind == "t" and word in labels:
                    column.append(labels[word])
                elif kind == "t" and word[0].isalpha():
                    raise source.error("no type has this label", word, suggest(word, labels))
                else:
                    column.append(parse_int(word, source))
        return [
            np.array(column, np.float64 if kind == "f" else np.int64)
            for column, kind in zip(table, columns, strict=True)
        ]

    def _check_count(self, found: int, only_if_short: bool = False) -> None:
        if self.count is None or found == self.count or (only_if_short and found > self.count):
            return
        cause = f"the header promises {self.count} rows in this section, but it has {found}"
        if found > self.count:
            raise self.error(self.count, 0, cause.replace("this section", self.title))
        last = max((number for number, _, _ in self._lines()), default=self.source.line)
        raise self.source.error(cause, self.title, f"is it cut short after line {last}?")

    def indices(self, ids: Ints, column: int, structure: Structure) -> Ints:
        """The indices of the atoms whose IDs stand in a column."""
        known = structure.ids
        if len(known) and known[-1] == len(known):
            found = np.clip(ids - 1, 0, len(known) - 1)
        else:
            found = np.minimum(np.searchsorted(known, ids), len(known) - 1)
        self.require(known[found] == ids, column, "no atom has this ID")
        return found

    def connections(
        self,
        width: int,
        type_count: int,
        structure: Structure,
        labels: Mapping[str, int] | None = None,
    ) -> Connections:
        """Rows of a serial number, a type and `width` atom IDs."""
        _, types, *ids = self.table("it" + "i" * width, labels)
        self.require((types >= 1) & (types <= type_count), 1, f"types run from 1 to {type_count}")
        atoms = [self.indices(column, 2 + i, structure) for i, column in enumerate(ids)]
        for i in range(width):
            for earlier in atoms[:i]:
                self.require(atoms[i] != earlier, 2 + i, "the atom appears twice in one term")
        return Connections(np.ascontiguousarray(types), np.stack(atoms, axis=1))
