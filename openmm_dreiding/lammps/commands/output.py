"""print and log, and the output that we do not write."""

from __future__ import annotations

from ...core.errors import InputError
from ..deck.deck import Deck
from ..deck.registry import OUTPUT, command
from ..language.command import Command
from ..language.printing import Destination

_FILE_ARGUMENT = {
    **dict.fromkeys(("write_coeff", "group2ndx"), 0),
    **dict.fromkeys(("angle_write", "dihedral_write"), 2),
    "bond_write": 4,
    "pair_write": 6,
}


@command(OUTPUT, "print")
def print_(deck: Deck, command: Command) -> None:
    """Writes a line, whose variables the script has substituted."""
    try:
        destination = Destination.read(command.words(1), titled=False)
    except InputError:
        deck.files.skip_named(command)
        raise
    if destination.file:
        deck.check_unshared(destination.file, destination.appends, command.source)
        deck.files.open(destination.file, command.source, destination.appends)
    destination.write(command.args[0], deck.files)


@command(OUTPUT, "log")
def log(deck: Deck, command: Command) -> None:
    """Sends the log elsewhere."""
    words = command.words()
    name = words.word("a file")
    appends = bool(words) and bool(words.choice("log keyword", ("append",)))
    words.end()
    deck.check_unshared(name, appends, command.source, "the log")
    deck.files.log(None if name == "none" else name, command.source, appends)


@command(OUTPUT, "restart", "write_restart")
def restart(deck: Deck, command: Command) -> None:
    """Warns that it is not written."""
    for name in command.args[command.name == "restart" :][:2]:
        deck.files.skip(name, command.source)
    if command.args != ("0",):
        hint = "the run keeps its own checkpoint, and write_data serves LAMMPS"
        deck.unwritten(command.source, "LAMMPS's restart files are not written", command.name, hint)


@command(OUTPUT, *_FILE_ARGUMENT)
def unwritten(deck: Deck, command: Command) -> None:
    """Warns that it is not written."""
    for name in command.args[_FILE_ARGUMENT[command.name] :][:1]:
        deck.files.skip(name, command.source)
    deck.unwritten(command.source, "this file is not written", command.name)
