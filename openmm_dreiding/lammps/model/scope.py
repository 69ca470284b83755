"""What the words of a command can refer to: atoms, their types and groups, and files."""

from __future__ import annotations

from pathlib import Path

from ...core.arrays import Mask
from ...core.diagnostics import UNKNOWN_WORD, DefinitionError, Diagnostics, Unknown
from ...core.errors import InputError, Source, suggest
from ...engine.state import State
from ..data.structure import Structure
from ..language.command import Command, Words
from ..language.files import Files


class Scope:
    """Looks names up. A name whose definition was refused raises `Unknown`, not a second error."""

    def __init__(
        self, path: Path, state: State[Structure], files: Files, diagnostics: Diagnostics
    ) -> None:
        self.path, self.state, self.files, self.diagnostics = path, state, files, diagnostics

    def unwritten(
        self, source: Source, cause: str, word: str | None, hint: str | None = None
    ) -> None:
        """Warns of output that is left out, unless the reader wants none anyway."""
        if self.files.wanted:
            self.diagnostics.warn(source, cause, word, hint)

    def missing(self, needed: str, source: Source, word: str | None) -> InputError:
        """The error for something that needs an earlier command."""
        self.diagnostics.require(needed)
        return source.error(f"a {needed} command must come first", word)

    def no_such(self, kind: str, name: str, source: Source, known: list[str]) -> InputError:
        """The error for the name of a group, a region, a fix, a compute or a dump."""
        self.diagnostics.require(kind, f"{kind} {name}")
        if UNKNOWN_WORD in name:
            raise Unknown
        return DefinitionError(f"no such {kind}", source, name, suggest(name, known))

    def atoms(self, asker: Command | Words | None = None) -> Structure:
        """The structure; without one, an error that blames `asker`."""
        if self.state.has_atoms:
            return self.state.atoms
        if asker is None:
            self.diagnostics.require("read_data")
            raise Source(str(self.path)).error("the deck reads no atoms", hint="use read_data")
        word = asker.name if isinstance(asker, Command) else asker.owner
        raise self.missing("read_data", asker.source, word)

    def check_group(self, name: str, source: Source) -> str:
        """Refuses the name of a group that does not exist. Its members may be unknown."""
        if name != "all" and not self.diagnostics.doubts(f"group {name}"):
            groups = self.atoms(Words((), source, name)).groups
            if name not in groups:
                raise self.no_such("group", name, source, list(groups))
        return name

    def group(self, name: str, source: Source) -> Mask:
        """Which atoms are in a group."""
        self.check_group(name, source)
        if name != "all":
            self.diagnostics.require("group", f"group {name}")
        return self.atoms(Words((), source, name)).group(name)

    def types(self, kind: str, words: Words) -> range:
        """Takes a type, a label or a range of types from `words`."""
        structure = self.atoms(words)
        if (words.peek() or "")[:1].isalpha() and words.peek() not in structure.labels[kind]:
            self.diagnostics.require("labelmap")
        return words.types(kind, structure.type_counts[kind], structure.labels[kind])
