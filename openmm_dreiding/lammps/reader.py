"""Applies a deck's commands to a `Deck`, one at a time."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from ..core.errors import InputError, Source, suggest
from . import edits, quantities, regions, settings
from .data.structure import BONDED_KINDS
from .deck import Consequence, Deck
from .language.command import Command
from .language.script import LANGUAGE_COMMANDS, Script
from .language.variables import Quantities
from .model import bonded, pairs
from .model.tables import FIX_STYLES
from .read_data import read_data
from .replicate import replicate

Handler = Callable[[Deck, Command], None]


def _bonded_coefficients(deck: Deck, command: Command) -> None:
    bonded.set_coefficients(deck, command.name.removesuffix("_coeff"), command.words())


# These can change the System.
MODEL_COMMANDS: dict[str, Handler] = {
    "atom_style": settings.atom_style,
    "boundary": settings.boundary,
    "dielectric": settings.dielectric,
    "dimension": settings.dimension,
    "group": edits.group,
    "kspace_modify": settings.kspace_modify,
    "kspace_style": settings.kspace_style,
    "labelmap": edits.labelmap,
    "mass": edits.mass,
    "neigh_modify": settings.neigh_modify,
    "pair_coeff": lambda deck, command: pairs.set_coefficients(deck, command.words()),
    "pair_modify": pairs.modify,
    "pair_style": pairs.set_style,
    "replicate": replicate,
    "set": edits.set_,
    "special_bonds": settings.special_bonds,
    "units": settings.units,
    **{f"{kind}_style": bonded.set_style for kind in BONDED_KINDS},
    **{f"{kind}_coeff": _bonded_coefficients for kind in BONDED_KINDS},
}
STATE_COMMANDS: dict[str, Handler] = {
    "fix": settings.fix,
    "region": regions.define,
    "reset_timestep": settings.reset_timestep,
    "run_style": settings.run_style,
    "timestep": settings.timestep,
    **dict.fromkeys(("compute", "dump"), settings.define),
    **dict.fromkeys(("unfix", "uncompute", "undump"), settings.remove),
    **dict.fromkeys(("fix_modify", "compute_modify", "dump_modify"), settings.modify),
}
STAGE_COMMANDS = ("run", "minimize")
# These are left to whoever carries out the stages.
RECORDED_COMMANDS = (
    *("velocity", "min_style", "min_modify", "thermo", "thermo_style", "thermo_modify", "log"),
    *("restart", "write_restart", "write_data", "write_dump", "write_coeff"),
    *("pair_write", "bond_write", "angle_write", "dihedral_write", "group2ndx"),
)
# These concern only how LAMMPS itself works.
PASSED_COMMANDS = (
    *("atom_modify", "balance", "box", "comm_modify", "comm_style", "echo", "info", "lattice"),
    *("neighbor", "newton", "package", "processors", "suffix", "timer"),
)
COMMANDS = (
    *("read_data", "clear", *MODEL_COMMANDS, *STATE_COMMANDS, *STAGE_COMMANDS),
    *(*RECORDED_COMMANDS, *PASSED_COMMANDS, *LANGUAGE_COMMANDS),
)
_FORBIDDEN = {"shell": "a shell", "python": "Python", "plugin": "a plugin"}
_MAKE_ATOMS = ("read_restart", "create_box", "create_atoms")
_EDIT_ATOMS = (
    *("change_box", "create_bonds", "delete_atoms", "delete_bonds", "displace_atoms"),
    *("molecule", "read_dump", "reset_atoms"),
)
_OVER_ALL_ATOMS = ("group", "set", "velocity", "replicate", "read_data")


class Reader:
    """Iterates over a deck's commands, and yields each one after applying it to `deck`.

    If `problems` is a list, errors are added to it and reading goes on. `live` supplies the values
    that only a simulation knows to formulas. Loops may repeat only so much between one stage and
    the next, or in all if `dry` is set.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        variables: Mapping[str, str | Sequence[str]] | None = None,
        problems: list[InputError] | None = None,
    ) -> None:
        self.deck = Deck(Path(path))
        self.live: Quantities | None = None
        self.dry = False
        self._problems = problems
        self._reported: set[str] = set()
        self._validated = -1
        self.script = Script(self.deck.path, variables or {}, self._quantity, self.report)

    def __iter__(self) -> Iterator[Command]:
        for command in self.script:
            try:
                self._apply(command)
            except InputError as error:
                self.deck.failed.add("read_data" if command.name in _MAKE_ATOMS else command.name)
                self.report(error)
            else:
                self.deck.latest[command.name] = command
                yield command

    def report(self, error: InputError) -> None:
        """Raises an error, or else adds it to the problems."""
        if self._problems is None:
            raise error
        if not isinstance(error, Consequence) and str(error) not in self._reported:
            self._reported.add(str(error))
            self._problems.append(error)

    def validate(self) -> None:
        """Reports whatever keeps the deck's present state from being built."""
        deck = self.deck
        if self._validated == deck.revision:
            return
        self._validated = deck.revision
        checks = [partial(bonded.validate, deck, kind) for kind in BONDED_KINDS]
        for check in (partial(_validate_masses, deck), partial(pairs.validate, deck), *checks):
            try:
                check()
            except InputError as error:
                self.report(error)
            if deck.structure is None:
                return

    def _apply(self, command: Command) -> None:
        deck, name = self.deck, command.name
        if name in MODEL_COMMANDS:
            deck.revision += 1
            if name.endswith("_style"):
                deck.failed.discard(name)
            MODEL_COMMANDS[name](deck, command)
        elif name in STATE_COMMANDS:
            before = _model_fixes(deck)
            STATE_COMMANDS[name](deck, command)
            deck.revision += before != _model_fixes(deck)
        elif name in STAGE_COMMANDS:
            deck.atoms(command)
            self.validate()
            if not self.dry:
                self.script.repeats = 0
        elif name == "read_data":
            deck.revision += 1
            read_data(deck, command, self.report)
            self.script.spend(100 + len(deck.atoms()))
        elif name == "clear":
            self.deck = Deck(deck.path, warnings=deck.warnings, revision=deck.revision + 1)
        elif name in _FORBIDDEN:
            raise command.error(f"a deck is never allowed to run {_FORBIDDEN[name]}")
        elif name in (*_MAKE_ATOMS, *_EDIT_ATOMS):
            raise command.error(
                "unsupported command", hint="prepare the system in LAMMPS and use write_data"
            )
        elif name not in COMMANDS:
            raise command.error("unsupported command", hint=suggest(name.lower(), COMMANDS))
        if name in _OVER_ALL_ATOMS and deck.structure is not None:
            self.script.spend(2 + len(deck.structure) / 1000)

    def _quantity(self, name: str, args: list[str] | None, source: Source) -> float | None:
        value = self.live(name, args, source) if self.live else None
        if value is not None:
            return value
        if "read_data" in self.deck.failed:
            raise self.deck.missing("read_data", source, name)
        if args is None:
            return quantities.keyword(self.deck, name)
        return quantities.function(self.deck, name, args, source)


def _model_fixes(deck: Deck) -> list[tuple[Command, bool]]:
    return [(fix.command, fix.energy) for fix in deck.fixes.values() if fix.style in FIX_STYLES]


def _validate_masses(deck: Deck) -> None:
    structure = deck.atoms()
    unset = structure.types[np.isnan(structure.atom_masses)]
    if len(unset) and "mass" not in deck.failed:
        name = structure.type_name("atom", int(unset[0]))
        raise deck.latest["read_data"].error(
            f"the mass of atom type {name} is not set", hint=f"add 'mass {name} ...'"
        )


def read_first_stage(
    path: str | os.PathLike[str],
    variables: Mapping[str, str | Sequence[str]] | None = None,
    problems: list[InputError] | None = None,
    observe: Callable[[Deck, Command], None] | None = None,
) -> Deck:
    """The deck at its first run or minimize, or else at its end. `observe` sees each command."""
    reader = Reader(path, variables, problems)
    for command in reader:
        if command.name in STAGE_COMMANDS:
            break
        if observe is not None:
            observe(reader.deck, command)
    reader.validate()
    return reader.deck
