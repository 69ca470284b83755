"""What is found wrong with an input, and what is therefore, or as yet, unknown."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from .errors import InputError, Source
from .text import is_number

UNKNOWN_WORD = "\0"
"""Stands in text for a value that is not known. No input can hold it."""

EVERYTHING = "everything"
_NUMBER = re.compile(r"(?<![\w.])[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?")


class Unknown(Exception):
    """Something cannot be found out, because it depends on a result or on a refused line."""

    def __init__(self, cause: InputError | None = None) -> None:
        super().__init__(cause)
        self.cause = cause


class DefinitionError(InputError):
    """A definition is missing or at fault. That is one error, however many lines use the name."""


@dataclass(frozen=True)
class Origin:
    """The word of an input that asked for something."""

    source: Source
    word: str

    def error(self, cause: str, hint: str | None = None) -> InputError:
        """An error that blames the word."""
        return self.source.error(cause, self.word, hint)


class Diagnostics:
    """Errors, warnings, and the subjects ("positions", "pair_style") that are unknown.

    Errors are raised, unless `collect` is set. Whatever depends on an unknown subject raises
    `Unknown` and is not judged, so that one fault gives one message.
    """

    def __init__(self, collect: bool = False) -> None:
        self.errors: list[InputError] = []
        self.warnings: list[InputError] = []
        self.latest_cause: InputError | None = None  # of the last value that was unknown
        self.collect = collect
        self._told: set[object] = set()
        self._unknown: dict[str, InputError | None] = {}

    def _is_news(self, kind: str, problem: InputError) -> bool:
        """A line in a loop has the same fault with each of its numbers."""
        word, key = problem.word or "", (kind, problem.source, problem.cause, problem.word)
        if isinstance(problem, DefinitionError):
            key = (kind, None, problem.cause, word)
        elif kind == "error" or is_number(word):
            key = (kind, problem.source, problem.cause, _NUMBER.sub("", word))
        if key in self._told or UNKNOWN_WORD in word + problem.cause:
            return False
        self._told.add(key)
        return True

    def warn(self, source: Source, cause: str, word: str | None, hint: str | None = None) -> None:
        """Notes something suspect or approximated, once."""
        if self._is_news("warning", warning := source.error(cause, word, hint)):
            self.warnings.append(warning)

    def report(self, error: InputError) -> None:
        """Notes an error, once."""
        if not self.collect:
            raise error
        if self._is_news("error", error):
            self.errors.append(error)

    def forget(self, *subjects: str, cause: InputError | None = None) -> None:
        """Makes subjects unknown. The first cause of each is kept."""
        for subject in subjects:
            self._unknown[subject] = self._unknown.get(subject) or cause

    def learn(self, *subjects: str) -> None:
        """Makes subjects known again."""
        for subject in subjects:
            self._unknown.pop(subject, None)

    def learn_all(self, but: tuple[str, ...] = ()) -> None:
        """Makes the subjects known again, apart from those that start with one of `but`."""
        self._unknown = {n: cause for n, cause in self._unknown.items() if n.startswith(but)}

    def knows(self, *subjects: str) -> bool:
        """Whether all of the subjects are known."""
        return self._unknown.keys().isdisjoint((EVERYTHING, *subjects))

    def doubts(self, subject: str) -> bool:
        """Whether this very subject was made unknown, rather than everything at once."""
        return subject in self._unknown

    def require(self, *subjects: str) -> None:
        """Raises `Unknown` unless all of the subjects are known."""
        if not self.knows(*subjects):
            raise Unknown(self.cause(*subjects))

    def cause(self, *subjects: str) -> InputError | None:
        """The earliest error that made one of the subjects unknown."""
        causes = [c for name in (EVERYTHING, *subjects) if (c := self._unknown.get(name))]
        return next((e for e in self.errors if e in causes), causes[0] if causes else None)

    @contextmanager
    def attempt(self, *subjects: str) -> Iterator[None]:
        """Ends the block at an error or an unknown, and makes `subjects` unknown in that case."""
        try:
            yield
        except InputError as error:
            self.report(error)
            self.note_cause(error)
            self.forget(*subjects, cause=self.latest_cause)
        except Unknown as unknown:
            if not self.collect:
                raise
            self.note_cause(unknown.cause)
            self.forget(*subjects, cause=self.latest_cause)

    @contextmanager
    def unless_unknown(self) -> Iterator[None]:
        """Ends the block at an unknown. Errors pass."""
        try:
            yield
        except Unknown as unknown:
            self.note_cause(unknown.cause)

    def note_cause(self, cause: InputError | None) -> None:
        """Remembers why a value is unknown, for whatever is done with that value next."""
        if cause is not None and UNKNOWN_WORD not in (cause.word or ""):
            self.latest_cause = cause
