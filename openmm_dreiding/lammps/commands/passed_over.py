"""Commands that tune how LAMMPS works. The few words of them that change a result are refused."""

from __future__ import annotations

from ..deck.deck import Deck
from ..deck.registry import PASSED_OVER, command
from ..language.command import Command


@command(PASSED_OVER, "balance", "box", "comm_style", "echo", "neighbor", "newton")
@command(PASSED_OVER, "package", "processors", "suffix")
def tuning(deck: Deck, command: Command) -> None:
    """No word of these changes more than the speed, the rounding or the log's echo."""


@command(PASSED_OVER, "atom_modify", changes=("model",))
def atom_modify(deck: Deck, command: Command) -> None:
    """Concerns how atoms are stored."""
    words = command.words()
    while words:
        key = words.choice("atom_modify keyword", ("id", "map", "first", "sort"))
        if key != "id":
            for _ in range(2 if key == "sort" else 1):
                words.word("a value")
        elif not words.boolean():
            raise command.error("atoms without IDs are not supported", key)


@command(PASSED_OVER, "comm_modify", changes=("model",))
def comm_modify(deck: Deck, command: Command) -> None:
    """Concerns which images each processor holds. We use all that are within a cutoff."""
    words = command.words()
    counts = {"mode": 1, "cutoff": 1, "cutoff/multi": 2, "cutoff/multi/old": 2, "vel": 1}
    while words:
        key = words.choice("comm_modify keyword", (*counts, "reduce/multi", "group"))
        for _ in range(counts.get(key, 0)):
            words.word("a value")
        if key == "group" and words.word("a group") != "all":
            raise command.error("leaving out the images of other atoms is not supported", key)


@command(PASSED_OVER, "info")
def info(deck: Deck, command: Command) -> None:
    """Describes LAMMPS's own state."""
    if {"append", "overwrite"} & set(command.args):
        deck.files.skip_named(command)
        deck.unwritten(command.source, "this file is not written", command.name)


@command(PASSED_OVER, "lattice")
def lattice(deck: Deck, command: Command) -> None:
    """Notes a unit of length that other commands must then refuse."""
    deck.has_lattice = True
    words = command.words()
    if words.word("a style") in ("none", "sc") and len(words) == 1:
        deck.has_lattice = abs(words.positive("the lattice constant") - 1) > 0
