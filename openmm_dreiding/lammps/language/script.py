"""The input language: lines, quotes, variables, includes and jumps. It yields plain commands."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...core.errors import InputError, Source
from ...core.text import clean, read_text
from ..deck import resolve
from . import expression, limits
from .command import Command
from .variables import QUOTED, Quantities, Variables

LANGUAGE_COMMANDS = ("if", "include", "jump", "label", "next", "print", "quit", "variable")
_COMMENT_OR_QUOTE = re.compile(rf"""{QUOTED}|\\['"]|[#'"]""", re.DOTALL)
_WORD = re.compile(r'''"""(.*?)"""|"([^"]*)"|'([^']*)'|(\S+)''', re.DOTALL)


@dataclass
class _File:
    path: Path
    lines: list[tuple[Source, str]]
    reached: int = 0  # how many of its lines have been passed at least once
    labels: dict[str, int] = field(default_factory=dict)  # the first line of each


@dataclass
class _Frame:
    file: _File
    position: int = 0
    queue: list[tuple[Source, str]] = field(default_factory=list)  # an if's commands, last first


class Script:
    """Iterates over a deck's commands, carrying out those of the language itself.

    Of these it yields only `print`, with its text substituted. `report` is handed each error, and
    reading goes on if it returns. `text` stands in for the contents of `path`.
    """

    def __init__(
        self,
        path: Path,
        variables: Mapping[str, str | Sequence[str]],
        quantities: Quantities,
        report: Callable[[InputError], None],
        text: str | None = None,
    ) -> None:
        self._folder = path.parent
        self._report = report
        self._files: dict[str, _File] = {}
        self._top = self._load(path, None) if text is None else _split(path, clean(text))
        self._frames = [_Frame(self._top)]
        self._skip_jump = False
        self._repeating = False
        self.repeats = 0.0  # work that loops have repeated; a caller that makes progress zeroes it
        self.variables = Variables(self._folder, variables, quantities)

    def __iter__(self) -> Iterator[Command]:
        while (line := self._next_line()) is not None:
            source, text = line
            steps = self.variables.total_steps
            try:
                command = self._parse(source, text)
                if command is not None and command.name in LANGUAGE_COMMANDS:
                    command = self._carry_out(command)
            except InputError as error:
                self._report(error)
                command = None
            self.spend(1 + len(text) / 200 + (self.variables.total_steps - steps) / 3)
            if self.repeats > limits.REPEATED_COMMANDS:
                self._frames.clear()
                cause = f"a loop repeats past the limit of {limits.REPEATED_COMMANDS:,} commands"
                self._report(source.error(cause, text.split()[0], "does it ever end?"))
            elif command is not None:
                yield command

    def spend(self, cost: float) -> None:
        """Counts the current command as `cost` simple ones, if a loop is repeating it."""
        if self._repeating:
            self.repeats += cost

    def _next_line(self) -> tuple[Source, str] | None:
        while self._frames:
            frame = self._frames[-1]
            if frame.queue:
                return frame.queue.pop()
            if frame.position < len(frame.file.lines):
                self._repeating = frame.position < frame.file.reached
                frame.position += 1
                frame.file.reached = max(frame.file.reached, frame.position)
                return frame.file.lines[frame.position - 1]
            self._frames.pop()
        return None

    def _load(self, path: Path, named_at: Source | None) -> _File:
        key = os.path.realpath(path)
        if key not in self._files:
            self._files[key] = _split(path, read_text(path, named_at))
        return self._files[key]

    def _parse(self, source: Source, text: str) -> Command | None:
        if len(text) > limits.LINE_LENGTH:
            raise source.error(f"the line is over {limits.LINE_LENGTH:,} characters long", text)
        text = _without_comment(text, source)
        if "$" in text:
            text = self.variables.substitute(text, source, skip_quoted=True)
        if '"' in text or "'" in text:
            words = [match[match.lastindex or 0] for match in _WORD.finditer(text)]
        else:
            words = text.split()
        return Command(words[0], tuple(words[1:]), source) if words else None

    def _carry_out(self, command: Command) -> Command | None:
        name = command.name
        if name == "print":
            text = self.variables.substitute(command.words().word("a text"), command.source)
            return Command(name, (text, *command.args[1:]), command.source)
        if name == "variable":
            self.variables.define(command)
        elif name == "next":
            self._skip_jump |= self.variables.advance(command)
        elif name == "if":
            self._branch(command)
        elif name == "include":
            self._include(command)
        elif name == "jump":
            self._jump(command)
        elif name == "quit":
            self._frames.clear()
        return None

    def _branch(self, command: Command) -> None:
        words = command.words()
        condition: str | None = words.word("a condition")
        words.choice("word after the condition", ("then",))
        while True:
            block = [words.word("a command in quotes")]
            while words and words.peek() not in ("elif", "else"):
                block.append(words.word())
            if condition is None or expression.is_true(
                self.variables.substitute(condition, command.source), command.source
            ):
                self._frames[-1].queue += [(command.source, text) for text in block[::-1] if text]
                return
            if not words:
                return
            condition = words.word("a condition") if words.word() == "elif" else None

    def _include(self, command: Command) -> None:
        words = command.words()
        name = self.variables.substitute(words.word("a file"), command.source)
        words.end()
        file = self._load(resolve(self._folder, name), command.source)
        chain = [frame.file for frame in self._frames]
        if any(other is file for other in chain):
            names = " -> ".join(other.path.name for other in [*chain, file])
            raise words.error(f"the includes form a cycle: {names}")
        if len(chain) > limits.INCLUDE_DEPTH:
            raise words.error(f"the includes nest past the limit of {limits.INCLUDE_DEPTH} levels")
        self._frames.append(_Frame(file))

    def _jump(self, command: Command) -> None:
        words = command.words()
        name = words.word("a file or SELF")
        label = words.word() if words else None
        words.end()
        if self._skip_jump:
            self._skip_jump = False
            return
        frame = self._frames[-1]
        file = frame.file
        if name != "SELF":
            file = self._load(resolve(self._folder, name), command.source)
        position = 0 if label is None else self._find_label(file, label, command)
        frame.file, frame.position = file, position

    def _find_label(self, file: _File, label: str, command: Command) -> int:
        if label not in file.labels:
            raise command.error(f"{file.path.name} has no such label", label)
        return file.labels[label]


def _split(path: Path, text: str) -> _File:
    """Joins the lines that ``&`` or triple quotes continue, and drops the empty ones."""
    file = _File(path, [])
    name = str(path)
    pieces: list[str] = []
    start, quoted = 1, False
    for number, line in enumerate(text.split("\n"), 1):
        if not pieces:
            start = number
        line = line.rstrip()
        if '"""' in line and (pieces or not line.lstrip().startswith("#")):
            quoted ^= line.count('"""') % 2 == 1
        if quoted or line.endswith("&"):
            pieces.append(line + "\n" if quoted else line[:-1])
            continue
        _add_line(file, Source(name, start), "".join([*pieces, line]))
        pieces = []
    _add_line(file, Source(name, start), "".join(pieces))
    return file


def _add_line(file: _File, source: Source, text: str) -> None:
    words = text.partition("#")[0].split(maxsplit=2)
    if len(words) > 1 and words[0] == "label":
        file.labels.setdefault(words[1], len(file.lines))
    if words:
        file.lines.append((source, text))


def _without_comment(text: str, source: Source) -> str:
    if '"' not in text and "'" not in text:
        return text.partition("#")[0]
    for match in _COMMENT_OR_QUOTE.finditer(text):
        if match[0] == "#":
            return text[: match.start()]
        if len(match[0]) == 1:
            raise source.error("the quote is never closed", text[match.start() :].split()[0])
    return text
