"""Problems in a user's input files, located by file, line and word."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

_LONGEST_WORD_SHOWN = 80


@dataclass(frozen=True)
class Source:
    """A place in an input file. Lines count from 1; None means the file as a whole."""

    path: str
    line: int | None = None

    def __str__(self) -> str:
        return self.path if self.line is None else f"{self.path}:{self.line}"

    def error(self, cause: str, word: str | None = None, hint: str | None = None) -> InputError:
        """An error at this place, for the caller to raise."""
        return InputError(cause, self, word, hint)


def _shortened(word: str) -> str:
    """A long word without its middle: the end of a path is the name of the file."""
    if len(word) <= _LONGEST_WORD_SHOWN:
        return word
    quarter = _LONGEST_WORD_SHOWN // 4
    return f"{word[:quarter]}...{word[-3 * quarter :]}"


class InputError(ValueError):
    """An input that is malformed, or that asks for something we cannot honour.

    It prints as ``file:line: 'word': cause (hint)``.
    """

    def __init__(
        self,
        cause: str,
        source: Source | None = None,
        word: str | None = None,
        hint: str | None = None,
    ) -> None:
        super().__init__(cause, source, word, hint)
        self.cause = cause
        self.source = source
        self.word = word
        self.hint = hint

    def __str__(self) -> str:
        parts = [] if self.source is None else [str(self.source)]
        if self.word is not None:
            parts.append(repr(_shortened(self.word)))
        text = ": ".join([*parts, self.cause])
        return f"{text} ({self.hint})" if self.hint else text


class InputWarning(UserWarning):
    """An input that is accepted, but is probably not what its author meant or is approximated."""


def closest(word: str, known: Iterable[str]) -> str | None:
    """The known word closest to a mistyped one, if any is close."""
    word, names = word[:_LONGEST_WORD_SHOWN], list(known)
    close = difflib.get_close_matches(word, names, n=1, cutoff=0.75)
    close = close or [name for name in names if len(name) == 3 and sorted(name) == sorted(word)]
    return close[0] if close else None


def suggest(word: str, known: Iterable[str]) -> str | None:
    """A hint that names the `closest` word."""
    meant = closest(word, known)
    return None if meant is None else f"did you mean '{meant}'?"
