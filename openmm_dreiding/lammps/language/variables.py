"""A deck's variables, and their substitution into text."""

from __future__ import annotations

import math
import os
import re
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ...core.diagnostics import UNKNOWN_WORD, DefinitionError, Diagnostics, Unknown
from ...core.errors import InputError, Source, suggest
from ...core.text import parse_float
from . import formula, limits
from .command import Command, Words
from .files import Files

# Takes a thermo keyword, a compute reference or a function's name, the function's arguments
# (None for the others) and the place. It returns None for a name that it does not know.
Quantities = Callable[[str, "list[str] | None", Source], "float | None"]

_LISTS = ("index", "loop", "world", "universe", "uloop", "file")
_FORMULAS = ("equal", "internal")
_PER_ATOM = ("atom", "vector", "atomfile")
STYLES = (*_LISTS, *_FORMULAS, *_PER_ATOM, "string", "getenv", "format", "delete")
QUOTED = r'''""".*?"""|"[^"]*"|'[^']*\''''
_REFERENCE = re.compile(r"\$")
_REFERENCE_OR_QUOTED = re.compile(rf"\$|{QUOTED}", re.DOTALL)
_PARENTHESIS = re.compile(r"[()]")
_NUMBER_FORMAT = re.compile(r"%[-+ 0]?[0-9]{0,3}(\.[0-9]{0,3})?[efgEFG]")


@dataclass
class _Variable:
    style: str
    values: Sequence[str] | range
    position: int = 0
    width: int = 0


class Variables:
    """The variables defined so far. `initial` holds those given on the command line."""

    def __init__(
        self,
        files: Files,
        diagnostics: Diagnostics,
        initial: Mapping[str, str | Sequence[str]],
        quantities: Quantities,
    ) -> None:
        self._files, self._diagnostics = files, diagnostics
        self._quantities = quantities
        self._table = {
            name: _Variable("index", [value] if isinstance(value, str) else list(value))
            for name, value in initial.items()
        }
        self._steps = 0
        self.total_steps = 0
        self.checksum = 0  # of all definitions so far

    def define(self, command: Command) -> None:
        """Carries out a `variable` command. If that fails, the variable is unknown."""
        words = command.words()
        name = words.known("a name")
        self.checksum = zlib.crc32(repr(command.args).encode(), self.checksum)
        self._diagnostics.learn(f"variable {name}")
        with self._diagnostics.attempt(f"variable {name}", "script"):
            self._define(name, words, command)

    def _define(self, name: str, words: Words, command: Command) -> None:
        if not re.fullmatch(r"\w+", name):
            raise words.error("a variable's name holds only letters, digits and underscores")
        if words.peek() == "python":
            raise command.error("a deck is never allowed to run Python", "python")
        style = words.choice("variable style", STYLES)
        old = self._table.get(name)
        if style == "delete":
            words.end()
            self._table.pop(name, None)
        elif style in _LISTS:
            if old is None:
                self._table[name] = self._list(style, words)
        elif old is not None and old.style != style:
            raise command.error(
                f"the variable already has style {old.style}", name, "delete it first"
            )
        else:
            values = [words.word("a value") for _ in range(2 if style == "format" else 1)]
            if words:
                words.word()
                raise words.error("too many words", "put a value that holds spaces in quotes")
            if style == "string":
                values = [self.substitute(values[0], command.source)]
            self._table[name] = _Variable(style, values)

    def _list(self, style: str, words: Words) -> _Variable:
        if style in ("loop", "uloop"):
            first, last = 1, words.integer("the loop's end", 0)
            if words and words.peek() != "pad":
                first, last = last, words.integer("the loop's end")
            if UNKNOWN_WORD in "".join(words.taken()):
                raise Unknown
            if last < first:
                raise words.error("the loop is empty")
            padded = bool(words) and words.choice("loop keyword", ("pad",))
            words.end()
            return _Variable(style, range(first, last + 1), width=len(str(last)) if padded else 0)
        if style == "file":
            text = self._files.read(words.word("a file"), words.source)[1]
            words.end()
            lines = [line.partition("#")[0].strip() for line in text.split("\n")]
            if not any(lines):
                raise words.error("the file holds no values")
            return _Variable(style, [line for line in lines if line])
        return _Variable(style, [words.word("a value"), *words.rest()])

    def advance(self, command: Command) -> bool:
        """Carries out a `next` command, and says whether a variable ran out."""
        exhausted = False
        for name in dict.fromkeys((command.words().word("a variable"), *command.args)):
            variable = self._find(name, command.source)
            if variable.style not in _LISTS:
                raise command.error(f"a variable of style {variable.style} has no next value", name)
            variable.position += 1
            if variable.position == len(variable.values):
                del self._table[name]
                exhausted = True
        return exhausted

    def substitute(self, text: str, source: Source, skip_quoted: bool = False) -> str:
        """Replaces ``$x``, ``${name}`` and ``$(formula)``."""
        pattern = _REFERENCE_OR_QUOTED if skip_quoted else _REFERENCE
        self._steps = position = 0
        while match := pattern.search(text, position):
            if match[0] != "$":
                position = match.end()
                continue
            position = match.start()
            end = _end_of_reference(text, position, source)
            value = self._expand(text[position + 1 : end], source)
            # The value is scanned again, since it may hold references of its own.
            text = text[:position] + value + text[end:]
            self._spend(1 + len(text) // 1000, source)
            if len(text) > limits.LINE_LENGTH:
                cause = f"the line grows past the limit of {limits.LINE_LENGTH:,} characters"
                raise source.error(cause, text.replace(UNKNOWN_WORD, "?"))
        return text

    def _expand(self, reference: str, source: Source) -> str:
        """The text for what follows a dollar sign. A fault is reported, and the rest is read on."""
        with self._diagnostics.attempt():
            if not reference.startswith("("):
                return self._text(reference.strip("{}"), source, 0)
            text, colon, form = reference[1:-1].partition(":%")
            return _format(
                "%" + form if colon else "%.20g", self._evaluate(text, source, 0), source
            )
        if self._steps > limits.EXPRESSION_STEPS:
            raise Unknown
        return UNKNOWN_WORD

    def evaluate(self, text: str, source: Source) -> float:
        """A formula's value now, or NaN if that is unknown."""
        self._steps = 0
        return self._evaluate(text, source, 0)

    def _evaluate(self, text: str, source: Source, depth: int) -> float:
        tree = formula.parse(text, source)
        self._spend(tree.size, source)
        return formula.evaluate(tree, self, source, depth)

    def _find(self, name: str, source: Source) -> _Variable:
        if name not in self._table:
            self._diagnostics.require("variable", f"variable {name}")
            hint = suggest(name, self._table) or f"define it, or pass -var {name} VALUE"
            raise DefinitionError("no such variable", source, name, hint)
        if self._diagnostics.doubts(f"variable {name}"):
            self._diagnostics.require(f"variable {name}")
        return self._table[name]

    def _number(self, name: str, source: Source, depth: int) -> float:
        variable = self._find(name, source)
        if depth > limits.EXPRESSION_DEPTH - 8:
            raise source.error("the variable refers to itself, or nests too deeply", name)
        if variable.style in _FORMULAS:
            try:
                value = self._evaluate(str(variable.values[0]), source, depth)
            except InputError as error:
                raise DefinitionError(*error.args) from None
            # As in LAMMPS, an equal-style value is handed on as text.
            return float(f"{value + 0.0:.15g}") if variable.style == "equal" else value
        text = self._text(name, source, depth)
        return (
            math.nan if UNKNOWN_WORD in text else parse_float(text, source, f"a number in {name}")
        )

    def _text(self, name: str, source: Source, depth: int) -> str:
        variable = self._find(name, source)
        value = str(variable.values[variable.position])
        if variable.style in _FORMULAS:
            return _format("%.15g", self._number(name, source, depth + 1), source)
        if variable.style == "format":
            return _format(str(variable.values[1]), self._number(value, source, depth + 1), source)
        if variable.style == "getenv":
            return os.environ.get(value, "")
        if variable.style in _PER_ATOM:
            raise source.error(f"variables of style {variable.style} cannot be evaluated", name)
        return value.zfill(variable.width)

    def value(self, name: str, source: Source, depth: int) -> float:
        """See `formula.Names`."""
        try:
            if name.startswith("v_"):
                return self._number(name[2:], source, depth)
            value = self._quantities(name, None, source)
        except Unknown as unknown:
            self._diagnostics.note_cause(unknown.cause)
            return math.nan
        if value is None:
            hint = f"write v_{name}" if name in self._table else None
            raise source.error("the value is unknown or not available here", name, hint)
        return value

    def call(self, name: str, args: list[str], source: Source, depth: int) -> float:
        """See `formula.Names`."""
        if name == "is_defined" and len(args) == 2 and args[0] == "variable":
            known = not self._diagnostics.doubts(f"variable {args[1]}")
            return float(args[1] in self._table) if known else math.nan
        try:
            value = self._quantities(name, args, source)
        except Unknown as unknown:
            self._diagnostics.note_cause(unknown.cause)
            return math.nan
        if value is None:
            raise source.error("unsupported function", name, suggest(name, formula.FUNCTIONS))
        return value

    def _spend(self, steps: int, source: Source) -> None:
        self._steps += steps
        self.total_steps += steps
        if self._steps > limits.EXPRESSION_STEPS:
            raise source.error(
                f"the line's variables take more than {limits.EXPRESSION_STEPS:,} steps to expand",
                "$",
                "does one refer to itself?",
            )


def _end_of_reference(text: str, start: int, source: Source) -> int:
    opening = text[start + 1 : start + 2]
    if opening == "{":
        if (end := text.find("}", start)) < 0:
            raise source.error("the closing brace is missing", text[start:])
        return end + 1
    if opening != "(":
        return start + 2
    level = 0
    for match in _PARENTHESIS.finditer(text, start):
        level += 1 if match[0] == "(" else -1
        if level == 0:
            return match.end()
    raise source.error("the closing parenthesis is missing", text[start:])


def _format(form: str, value: float, source: Source) -> str:
    if not _NUMBER_FORMAT.fullmatch(form):
        raise source.error("expected a format such as %.3f", form)
    return UNKNOWN_WORD if math.isnan(value) else form % (value + 0.0)  # -0 is written as 0
