"""The input language: lines, quotes, variables, includes and jumps. It yields plain commands."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...core.diagnostics import EVERYTHING, UNKNOWN_WORD, Diagnostics, Unknown
from ...core.errors import Source
from . import formula, limits
from .command import Command
from .files import Files
from .variables import QUOTED, Variables

Chooser = Callable[[Source, Sequence[Sequence[str]]], int]
"""Picks one of the blocks of commands that an `if` may lead to, when its condition is unknown."""

LANGUAGE_COMMANDS = ("if", "include", "jump", "label", "next", "quit", "variable")
_COMMENT_OR_QUOTE = re.compile(rf"""{QUOTED}|\\['"]|[#'"]""", re.DOTALL)
_WORD = re.compile(r'''"""(.*?)"""|"([^"]*)"|'([^']*)'|(\S+)''', re.DOTALL)


@dataclass
class _File:
    path: Path
    lines: list[tuple[Source, str]]
    revision: int = 0  # of the files, when it was read
    reached: int = 0  # how many of its lines have been passed at least once
    labels: dict[str, int] = field(default_factory=dict)  # the first line of each


@dataclass
class _Frame:
    file: _File
    position: int = 0
    queue: list[tuple[Source, str]] = field(default_factory=list)  # an if's commands, last first


def _refuse_to_choose(source: Source, blocks: Sequence[Sequence[str]]) -> int:
    raise Unknown


class Script:
    """Iterates over a deck's commands, carrying out those of the language itself.

    A print command comes with its text substituted.
    """

    def __init__(
        self, path: Path, text: str, variables: Variables, files: Files, diagnostics: Diagnostics
    ) -> None:
        self.variables, self._files, self._diagnostics = variables, files, diagnostics
        self.choose: Chooser = _refuse_to_choose
        self.repeats = 0.0  # work that loops have repeated; a caller that makes progress zeroes it
        self.advances = 0  # how many `next` commands there have been
        self.exit_status = 0
        self.lost_at: Command | None = None  # the first command whose effect on the flow is unknown
        top = _split(path, text)
        self._loaded = {files.key(path.name): top}
        self._frames = [_Frame(top)]
        self._skip_jump = False
        self._repeating = False

    def __iter__(self) -> Iterator[Command]:
        while (line := self._next_line()) is not None:
            source, text = line
            steps, command = self.variables.total_steps, None
            self._diagnostics.latest_cause = None
            with self._diagnostics.attempt(*_subjects_of(text)):
                command = self._carry_out(self._parse(source, text))
            self.spend(1 + len(text) / 200 + (self.variables.total_steps - steps) / 3)
            if self.repeats > limits.REPEATED_COMMANDS:
                cause = f"a loop repeats past the limit of {limits.REPEATED_COMMANDS:,} commands"
                self.stop()
                with self._diagnostics.attempt(EVERYTHING):
                    raise source.error(cause, text.split()[0], "does it ever end?")
            elif command is not None:
                yield command

    def stop(self) -> None:
        """Ends the deck after the present command."""
        self._frames.clear()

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

    def _load(self, name: str, named_at: Source) -> _File:
        files, key = self._files, self._files.key(name)
        old = self._loaded.get(key)
        if old is None or files.is_own(name) and old.revision != files.revision:
            self._loaded[key] = _split(*files.read(name, named_at))
            self._loaded[key].revision = files.revision
        return self._loaded[key]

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

    def _carry_out(self, command: Command | None) -> Command | None:
        if command is None:
            return None
        if command.name == "print":
            text = self.variables.substitute(command.words().word("a text"), command.source)
            return Command("print", (text, *command.args[1:]), command.source)
        if command.name not in LANGUAGE_COMMANDS and UNKNOWN_WORD not in command.name:
            return command
        try:
            self._steer(command)
        except Unknown:
            self.lost_at = self.lost_at or command
            self.stop()
            raise
        return None

    def _steer(self, command: Command) -> None:
        name, words = command.name, command.words()
        if name == "variable":
            self.variables.define(command)
        elif name == "next":
            self._advance(command)
        elif name == "if":
            self._branch(command)
        elif name == "include":
            self._include(command)
        elif name == "jump":
            self._jump(command)
        elif name == "label":
            words.word("a name")
            words.end()
        elif name == "quit":
            self.exit_status = words.integer("the exit status") if words else 0
            self.stop()
        else:
            raise Unknown

    def _advance(self, command: Command) -> None:
        """A loop whose length is unknown, or whose variable is at fault, is gone through once."""
        self.advances += 1
        skip, self._skip_jump = self._skip_jump, True
        with self._diagnostics.attempt("step", "time", "model", "script"):
            self._skip_jump = self.variables.advance(command) or skip
            return
        self._files.uncertain = True

    def _branch(self, command: Command) -> None:
        possible: list[Sequence[str]] = []
        for condition, block in _clauses(command):
            text = self.variables.substitute(condition, command.source)
            tree = formula.parse(text, command.source, condition=True)
            if value := formula.evaluate(tree, None, command.source):
                possible.append(block)
                if not math.isnan(value):
                    break
        else:
            possible.append(())
        chosen = possible[self.choose(command.source, possible) if possible[1:] else 0]
        if self._frames:
            self._frames[-1].queue += [(command.source, text) for text in chosen[::-1] if text]

    def _include(self, command: Command) -> None:
        words = command.words()
        name = self.variables.substitute(words.word("a file"), command.source)
        words.end()
        file = self._load(name, command.source)
        chain = [frame.file for frame in self._frames]
        if any(other is file for other in chain):
            names = " -> ".join(other.path.name for other in [*chain, file])
            raise words.error(f"the includes form a cycle: {names}")
        if len(chain) > limits.INCLUDE_DEPTH:
            raise words.error(f"the includes nest past the limit of {limits.INCLUDE_DEPTH} levels")
        self._frames.append(_Frame(file))

    def _jump(self, command: Command) -> None:
        words = command.words()
        name = words.known("a file or SELF")
        label = words.known("a label") if words else None
        words.end()
        if self._skip_jump:
            self._skip_jump = False
            return
        frame = self._frames[-1]
        file = frame.file
        if name != "SELF":
            file = self._load(name, command.source)
        position = 0 if label is None else self._find_label(file, label, command)
        if file is frame.file and position < frame.position and not self._diagnostics.knows():
            return  # the line that ends this loop may be the one at fault
        frame.file, frame.position = file, position

    def _find_label(self, file: _File, label: str, command: Command) -> int:
        if label not in file.labels:
            self._diagnostics.require()
            raise command.error(f"{file.path.name} has no such label", label)
        return file.labels[label]


def _subjects_of(line: str) -> tuple[str, ...]:
    """What is unknown if a line cannot be expanded, or its command of the language fails."""
    name, *rest = line.split(maxsplit=2)
    if name == "variable" and rest:
        return (f"variable {rest[0]}", "script")
    return ("script",) if name in ("print", "label") else (EVERYTHING,)


def _clauses(command: Command) -> list[tuple[str, list[str]]]:
    """The conditions of an `if`, each with its commands. That of `else` is always true."""
    words, clauses = command.words(), []
    condition = words.word("a condition")
    words.choice("word after the condition", ("then",))
    while True:
        block = [words.word("a command in quotes")]
        while words and words.peek() not in ("elif", "else"):
            block.append(words.word())
        clauses.append((condition, block))
        if not words:
            return clauses
        condition = words.word("a condition") if words.word() == "elif" else "1"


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
