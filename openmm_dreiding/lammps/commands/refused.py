"""LAMMPS's commands that we refuse, each with what it would have changed."""

from __future__ import annotations

from ...core.diagnostics import EVERYTHING
from ..deck.deck import Deck
from ..deck.registry import FIRST_ENERGY, REFUSED, command
from ..language.command import Command

_ATOMS = (*FIRST_ENERGY, "atoms", "velocities", "group", "physics")
_MOTION = ("positions", "box", "velocities", "step", "time", "physics")
_LEAVES_FILES_ALONE = ("mkdir", "rmdir")


@command(REFUSED, "read_restart", changes=(EVERYTHING,))
@command(REFUSED, "create_box", changes=(*_ATOMS, "read_data"))
@command(REFUSED, "create_atoms", "delete_atoms", "reset_atoms", changes=_ATOMS)
@command(REFUSED, "create_bonds", "delete_bonds", changes=("model", "atoms"))
@command(REFUSED, "change_box", changes=("positions", "box", "model"))
@command(REFUSED, "displace_atoms", changes=("positions",))
@command(REFUSED, "read_dump", changes=(*_ATOMS, *_MOTION))
@command(REFUSED, "molecule", changes=("physics",))
@command(REFUSED, "ndx2group", changes=("group", "physics"))
def preparation(deck: Deck, command: Command) -> None:
    """Builds or edits the system."""
    hint = "prepare the system in LAMMPS and use write_data"
    raise command.error("unsupported command", hint=hint)


@command(REFUSED, "rerun", "neb", "prd", "tad", "hyper", "temper", "temper/npt", changes=_MOTION)
@command(REFUSED, "dynamical_matrix", "third_order", changes=("physics",))
@command(REFUSED, "kim", "mdi", "partition", "geturl", changes=(EVERYTHING,))
def method(deck: Deck, command: Command) -> None:
    """Has no counterpart here."""
    raise command.error("unsupported command")


@command(REFUSED, "python", "plugin", changes=(EVERYTHING,))
def foreign_code(deck: Deck, command: Command) -> None:
    """An input never runs code."""
    what = "Python" if command.name == "python" else "a plugin"
    raise command.error(f"a deck is never allowed to run {what}")


@command(REFUSED, "shell", changes=("physics",))
def shell(deck: Deck, command: Command) -> None:
    """A program could have written any file that is read later."""
    error = command.error("a deck is never allowed to run a shell")
    if command.args[:1] and command.args[0] not in _LEAVES_FILES_ALONE:
        deck.files.uncertain = True
        deck.diagnostics.forget("model", cause=error)
    raise error
