"""One command of a deck, and a cursor that reads its words."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from ...core.diagnostics import UNKNOWN_WORD, Origin, Unknown
from ...core.errors import InputError, Source, suggest
from ...core.text import is_integer, is_number, parse_float, parse_int

_TYPE_RANGE = re.compile(r"([0-9]{0,18})\*([0-9]{0,18})")
_LARGEST = 1e50  # its sixth power is still finite
_BOOLEANS = {
    **dict.fromkeys(("yes", "on", "true", "1"), True),
    **dict.fromkeys(("no", "off", "false", "0"), False),
}


@dataclass(frozen=True)
class Command:
    """A command with its variables substituted and its quotes removed."""

    name: str
    args: tuple[str, ...]
    source: Source

    @property
    def is_known(self) -> bool:
        """Whether no word stands for a value that a dry run lacks."""
        return not any(UNKNOWN_WORD in word for word in self.args)

    def require_known(self) -> None:
        """Raises `Unknown` unless it `is_known`."""
        if not self.is_known:
            raise Unknown

    def origin(self, word: str) -> Origin:
        """One of its words, to blame later."""
        return Origin(self.source, word)

    def words(self, start: int = 0) -> Words:
        """A cursor over the arguments, from the one at index `start`."""
        return Words(self.args[start:], self.source, self.name)

    def error(self, cause: str, word: str | None = None, hint: str | None = None) -> InputError:
        """An error at this command, blaming `word` or else the command's name."""
        return self.source.error(cause, self.name if word is None else word, hint)


class Words:
    """Takes words from the front of a list. Each method raises a located `InputError`.

    The cursor is true while words remain. In a dry run a word may be unknown: then `number` gives
    NaN, `integer` the least that it allows, and the other typed methods raise `Unknown`.
    """

    def __init__(self, words: Sequence[str], source: Source, owner: str) -> None:
        self._words = words
        self._next = 0
        self.source = source
        self.owner = owner

    def __len__(self) -> int:
        return len(self._words) - self._next

    @property
    def last(self) -> str:
        """The word taken most recently."""
        return self._words[self._next - 1] if self._next else self.owner

    def error(self, cause: str, hint: str | None = None) -> InputError:
        """An error that blames the word taken most recently."""
        return self.source.error(cause, self.last, hint)

    def peek(self) -> str | None:
        """The next word, which is left in place."""
        return self._words[self._next] if self else None

    def number_follows(self) -> bool:
        """Whether the next word is a number."""
        return bool(self) and (is_number(word := self._words[self._next]) or UNKNOWN_WORD in word)

    def word(self, what: str = "another word") -> str:
        """Any word."""
        if self._next == len(self._words):
            raise self.error(f"{self.owner} needs {what} after this")
        self._next += 1
        return self._words[self._next - 1]

    def known(self, what: str) -> str:
        """Any word that is not unknown."""
        if UNKNOWN_WORD in self.word(what):
            raise Unknown
        return self.last

    def number(self, what: str = "a number", low: float | None = None) -> float:
        """A finite number, no less than `low`."""
        if UNKNOWN_WORD in self.word(what):
            return math.nan
        value = parse_float(self.last, self.source, what)
        if abs(value) > _LARGEST:
            raise self.error("the number is too large")
        if low is not None and value < low:
            raise self.error(f"{what} cannot be less than {low:g}")
        return value

    def positive(self, what: str = "a number") -> float:
        """A number above zero."""
        value = self.number(what)
        if value <= 0:
            raise self.error(f"{what} must be above zero")
        return value

    def between(self, what: str, low: float, high: float) -> float:
        """A number from `low` to `high`."""
        value = self.number(what)
        if value < low or value > high:
            raise self.error(f"{what} must lie between {low:g} and {high:g}")
        return value

    def integer(
        self, what: str = "an integer", low: int | None = None, high: int | None = None
    ) -> int:
        """An integer from `low` to `high`."""
        if UNKNOWN_WORD in self.word(what):
            return low or 0
        value = parse_int(self.last, self.source, what)
        if low is not None and value < low:
            raise self.error(f"{what} cannot be less than {low}")
        if high is not None and value > high:
            raise self.error(f"{what} is above the limit of {high:,}")
        return value

    def boolean(self) -> bool:
        """yes, no, or one of their synonyms."""
        if self.known("yes or no") not in _BOOLEANS:
            raise self.error("expected yes or no")
        return _BOOLEANS[self.last]

    def choice(self, what: str, known: Collection[str]) -> str:
        """One of the `known` words; `what` is a noun, such as "pair style"."""
        word = self.known(f"the {what}")
        if word not in known:
            hint = suggest(word, known) or "supported: " + ", ".join(sorted(known))
            raise self.error(f"unsupported {what}", hint)
        return word

    def types(self, kind: str, count: int, labels: Mapping[str, int]) -> range:
        """A type, a type label, or a range of types written with ``*``. Types count from 1."""
        word = self.known(f"the {kind} type")
        if word in labels:
            first = last = labels[word]
        elif is_integer(word):
            first = last = int(word)
        elif match := _TYPE_RANGE.fullmatch(word):
            first, last = int(match[1] or 1), int(match[2] or count)
        else:
            raise self.error(f"expected the {kind} type or its label", suggest(word, labels))
        if not 1 <= first <= last <= count:
            raise self.error(f"{kind} types run from 1 to {count}")
        return range(first, last + 1)

    def taken(self) -> tuple[str, ...]:
        """All words so far."""
        return tuple(self._words[: self._next])

    def ahead(self) -> tuple[str, ...]:
        """All remaining words, which are left in place."""
        return tuple(self._words[self._next :])

    def rest(self) -> tuple[str, ...]:
        """All remaining words."""
        rest = self.ahead()
        self._next = len(self._words)
        return rest

    def end(self) -> None:
        """Refuses any word that remains."""
        if self:
            self.word()
            raise self.error(f"{self.owner} takes no more words here")
