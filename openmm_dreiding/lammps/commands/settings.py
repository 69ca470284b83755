"""Commands that must come before the atoms."""

from __future__ import annotations

from ..data.datafile import ATOM_STYLES
from ..data.units import UNITS
from ..deck.deck import Deck
from ..deck.registry import SYSTEM, command
from ..language.command import Command, Words
from ..model.tables import plain_name

_SIDES = ("p", "pp", *"fsm", *(low + high for low in "fsm" for high in "fsm"))


def _before_atoms(deck: Deck, command: Command) -> Words:
    if deck.state.has_atoms:
        deck.diagnostics.require("clear")
        raise command.error("this must come before read_data")
    deck.diagnostics.learn(command.name)
    return command.words()


@command(SYSTEM, "units", changes=("model",))
def units(deck: Deck, command: Command) -> None:
    """Chooses the units, which also resets the time step."""
    words, model = _before_atoms(deck, command), deck.model
    model.units, model.has_units = UNITS[words.choice("unit system", UNITS)], True
    deck.state.clock.set_timestep(model.units.timestep)
    if model.pair:
        model.pair.predates_units = True
    words.end()


@command(SYSTEM, "atom_style", changes=("model",))
def atom_style(deck: Deck, command: Command) -> None:
    """Chooses the columns of the data file."""
    args = _before_atoms(deck, command).rest()
    words = Words([plain_name(word) for word in args], command.source, command.name)
    deck.model.atom_style = words.choice("atom style", ATOM_STYLES)
    words.end()


@command(SYSTEM, "boundary", changes=("model",))
def boundary(deck: Deck, command: Command) -> None:
    """Says which sides are periodic."""
    words = _before_atoms(deck, command)
    sides = [words.choice("boundary", _SIDES).replace("pp", "p") for _ in range(3)]
    deck.model.boundary = tuple(sides)
    words.end()


@command(SYSTEM, "dimension", changes=("model",))
def dimension(deck: Deck, command: Command) -> None:
    """Accepts three dimensions."""
    words = command.words()
    words.choice("dimension", ("3",))
    words.end()


@command(SYSTEM, "clear")
def clear(deck: Deck, command: Command) -> None:
    """Forgets all but the variables and the log."""
    deck.driver.clear()
    command.words().end()
