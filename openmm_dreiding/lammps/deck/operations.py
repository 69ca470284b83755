"""What every fix, compute and dump is. Each is parsed once, by its constructor."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from ...core.arrays import Mask
from ...core.diagnostics import DefinitionError, Origin
from ...core.errors import InputError, Source
from ...engine.files import OutputFiles
from ...engine.operations import Operation, Stage
from ..data.sections import Section
from ..data.structure import Structure
from ..language.command import Command, Words
from ..model.builder import Builder
from ..model.scope import Scope
from .motion import Motion

DEGREE_KEYWORDS = ("extra/dof", "extra", "dynamic/dof", "dynamic")


@dataclass(frozen=True)
class Header:
    """The words that every fix, compute and dump starts with."""

    id: str
    group: str
    style: str  # without an accelerator's suffix
    command: Command


class Definition(Operation):
    """An operation that a deck has named."""

    kind: ClassVar[str]
    unavailable: InputError | None = None  # why it cannot be carried out

    def __init__(self, header: Header, scope: Scope) -> None:
        super().__init__(f"{self.kind} {header.id}", scope.state)
        self.id, self.group, self.style = header.id, header.group, header.style
        self.command, self.scope = header.command, scope
        self.origin = Origin(header.command.source, header.style)
        self.modifiers: tuple[Command, ...] = ()  # the fix_modify commands or the like so far

    @property
    def members(self) -> Mask:
        """The atoms of its group now."""
        return self.scope.group(self.group, self.origin.source)

    def warn(self, cause: str, word: str | None = None, hint: str | None = None) -> None:
        """Notes a difference from LAMMPS at its line, blaming `word` or else its style."""
        self.scope.diagnostics.warn(self.origin.source, cause, word or self.style, hint)

    def enter(self) -> None:
        """Called once its line has been read without fault."""

    def modify(self, words: Words) -> None:
        """Takes one keyword of a fix_modify or the like, with its values."""
        words.word()
        raise words.error(f"unsupported keyword for {self.kind} {self.style}")

    def files(self) -> list[tuple[str, bool]]:
        """The files that it keeps open, and whether it appends to each."""
        return []

    def rehearse(self, stage: Stage | None) -> None:
        """Raises what it would raise in a stage, without acting. None is one of unknown length."""


class Fix(Definition):
    """A fix. A subclass overrides what concerns it; see also `Operation`."""

    kind = "fix"
    role = "no effect on the atoms"  # its row in the manual's table
    in_dynamics: ClassVar[bool] = True
    in_minimization = False
    changes_energy = False  # whether the first energy depends on it
    changes_box = False
    holds_atom_data = False  # which `replicate` could not copy

    def modify(self, words: Words) -> None:
        """Takes the keywords that any fix has, where they change nothing."""
        key = words.peek()
        if key not in ("energy", "virial", "dynamic/dof", "respa"):
            super().modify(words)
        words.word()
        if key == "respa":  # run_style respa is refused
            words.integer("a level")
        elif words.boolean() and key != "dynamic/dof":  # no group changes during a stage
            raise words.source.error(f"fix {self.style} has no {key} to count", key)

    def own_computes(self) -> list[tuple[str, ...]]:
        """The arguments of the compute commands that come with it."""
        return []

    def contribute(self, motion: Motion) -> None:
        """Says what it asks of the integrator or the minimizer."""

    def add_forces(self, builder: Builder) -> None:
        """Adds its share of the System."""

    def lost_freedom(self, group: Mask) -> int:
        """The degrees of freedom that it takes from a group."""
        return 0

    def check_value(self, index: int | None, source: Source) -> None:
        """Refuses f_ID or f_ID[index] if there is no such value."""
        raise source.error(f"the output of fix {self.style} is not available", f"f_{self.id}")

    def value(self, index: int | None) -> float:
        """What `check_value` has let through. It counts as extensive."""
        raise NotImplementedError


class DataFix(Fix):
    """A fix that owns sections of a data file."""

    role = "force field"
    in_minimization = changes_energy = True

    def __init__(self, header: Header, scope: Scope) -> None:
        super().__init__(header, scope)
        self.sections: list[tuple[str, str, str]] = []  # the header's line, the title and the text

    def take(self, section: Section, structure: Structure, header: str) -> None:
        """Reads a section, and keeps it for write_data. `header` is its line of the header."""
        self.read(section, structure)
        self.sections.append((header, section.title, section.text))
        self.holds_atom_data = True

    def read(self, section: Section, structure: Structure) -> None:
        """Takes a section that ``read_data ... fix`` assigns to it, while the file is read."""
        raise NotImplementedError


class Compute(Definition):
    """A compute, whose values are functions of a snapshot of the atoms."""

    kind = "compute"
    extensive: ClassVar[bool] = False
    has_scalar = True
    length = 0  # of its vector

    def modify(self, words: Words) -> None:
        """As in LAMMPS, any compute takes these, though only a temperature has a use for them."""
        if words.choice("compute_modify keyword", DEGREE_KEYWORDS).startswith("extra"):
            words.number("a number of degrees of freedom")
        else:
            words.boolean()

    def is_extensive(self, index: int | None) -> bool:
        """Whether `thermo_modify norm` divides a column of this value."""
        return self.extensive

    def degrees_of_freedom(self) -> float:
        """Those of a temperature."""
        raise NotImplementedError

    def initialize(self) -> None:
        """See `system.initialize`."""

    def prepare(self) -> None:
        """Called before each stage."""

    def check_value(self, index: int | None, source: Source) -> None:
        """Refuses c_ID or c_ID[index] if there is no such value."""
        if self.unavailable:
            error = self.unavailable
            raise DefinitionError(error.cause, source, f"c_{self.id}", error.hint)
        if index is None and not self.has_scalar:
            word = f"c_{self.id}"
            raise source.error(f"compute {self.style} is a vector", word, f"write {word}[1]")
        if index is not None and not 1 <= index <= self.length:
            raise source.error(f"compute {self.style} has no entry {index} here", f"c_{self.id}")

    def members_among(self, atoms: Structure) -> Mask:
        """Its group as a snapshot has it."""
        present = self.members
        return atoms.group(self.group) if self.group in ("all", *atoms.groups) else present

    def look_at(self, atoms: Structure, scalar: bool) -> Structure:
        """The snapshot that its scalar, or else its vector, takes of the present atoms."""
        return atoms

    def value(self, atoms: Structure, index: int | None) -> float:
        """Its scalar, or an entry of its vector, counted from 1."""
        raise NotImplementedError


class Dump(Definition):
    """A dump."""

    kind = "dump"

    def write(self, files: OutputFiles) -> None:
        """Writes the present state, unless this step is already written."""
