"""thermo, thermo_style and thermo_modify."""

from __future__ import annotations

import re

from ...core.text import is_integer
from ...engine.table import FLOAT_FORMAT, float_format
from ..computes.pressure import Pressure
from ..computes.temperature import Temperature
from ..deck.deck import Deck
from ..deck.registry import OUTPUT, command
from ..deck.settings import THERMO_STYLES, ThermoStyle
from ..language.command import Command, Words

_WILDCARD = re.compile(r"c_(\w+)\[([0-9]{0,9})\*([0-9]{0,9})\]")
_CONVERSION = re.compile(r"(%[-+ 0]?[0-9]{0,2}(?:\.[0-9]{0,2})?)l*([a-zA-Z])")
# Each takes one value. We lose no atom, and write each row at once.
_WITHOUT_EFFECT = ("lost", "lost/bond", "warn", "flush")


@command(OUTPUT, "thermo")
def thermo(deck: Deck, command: Command) -> None:
    """Sets the steps between rows."""
    words = command.words()
    if (words.peek() or "").startswith("v_"):
        deck.unwritten(command.source, "a variable interval is not followed", words.word())
        deck.thermo_interval = 0
    else:
        deck.thermo_interval = words.integer("the interval", 0)
    words.end()


@command(OUTPUT, "thermo_style")
def thermo_style(deck: Deck, command: Command) -> None:
    """Chooses the columns, and forgets earlier thermo_modify commands."""
    deck.diagnostics.learn(command.name)
    words = command.words()
    style = words.choice("thermo style", (*THERMO_STYLES, "custom"))
    if style == "custom":
        named = (words.word("a column"), *words.rest())
        keywords = [keyword for word in named for keyword in _expanded(deck, word)]
    else:
        keywords = THERMO_STYLES[style].split()
    words.end()
    deck.thermo = ThermoStyle(command.source, keywords, style == "custom")
    _set_layout(deck, "one" if style == "custom" else style, command)


def _set_layout(deck: Deck, layout: str, command: Command) -> None:
    deck.thermo.layout = layout
    if layout != "one":
        deck.unwritten(command.source, "the table keeps its layout of one row to a line", layout)


def _expanded(deck: Deck, word: str) -> list[str]:
    match = _WILDCARD.fullmatch(word)
    length = deck.computes[match[1]].length if match and match[1] in deck.computes else 0
    if not (match and length):
        return [word]
    indices = range(int(match[2] or 1), min(int(match[3] or length), length) + 1)
    return [f"c_{match[1]}[{index}]" for index in indices]


@command(OUTPUT, "thermo_modify")
def thermo_modify(deck: Deck, command: Command) -> None:
    """Changes what the columns mean, or how they are written."""
    words, style = command.words(), deck.thermo
    known = ("norm", "temp", "press", "format", "colname", "line", "every", "triclinic/general")
    while words:
        key = words.choice("thermo_modify keyword", (*known, *_WITHOUT_EFFECT))
        if key == "norm":
            style.per_atom = words.boolean()
        elif key in ("temp", "press"):
            _choose_compute(deck, key, words)
        elif key == "line":
            _set_layout(deck, words.choice("layout", THERMO_STYLES), command)
        elif key == "format":
            _read_format(deck, words)
        elif key == "colname" and words.peek() in ("default", "auto"):
            words.word()
            style.headings.clear()
        elif key == "colname":
            columns = _columns(deck, words)
            style.headings |= dict.fromkeys(columns, words.word("a heading"))
        elif key == "triclinic/general":
            if words.boolean():
                raise words.error("general triclinic boxes are not supported")
        else:
            words.word("a value")
            if key == "every":
                deck.unwritten(command.source, "a variable interval is not followed", key)


def _choose_compute(deck: Deck, key: str, words: Words) -> None:
    compute, style = deck.compute(words.word("a compute"), words.source), deck.thermo
    if not (compute.unavailable or isinstance(compute, Temperature if key == "temp" else Pressure)):
        raise words.error(
            f"compute {compute.style} is no compute {key.replace('press', 'pressure')}"
        )
    if key == "press":
        style.pressure = compute.id
        return
    style.temperature = compute.id
    gauge = deck.computes.get(style.pressure)
    if isinstance(gauge, Pressure):  # as in LAMMPS, this outlasts the thermo_style
        gauge.thermometer = compute.id


def _columns(deck: Deck, words: Words) -> range:
    """Takes a column's keyword, its number from either end, or a range."""
    deck.diagnostics.require("thermo_style")
    keywords, word = deck.thermo.keywords, words.peek() or ""
    if is_integer(word) and -len(keywords) <= int(word) < 0:
        first = len(keywords) + words.integer()
        return range(first, first + 1)
    numbers = words.types("column", len(keywords), {k: n for n, k in enumerate(keywords, 1)})
    return range(numbers.start - 1, numbers.stop - 1)


def _read_format(deck: Deck, words: Words) -> None:
    style, kind = deck.thermo, words.peek()
    if kind not in ("none", "line", "int", "float"):
        columns = _columns(deck, words)
        style.forms |= dict.fromkeys(columns, next(iter(_forms(words)), style.form))
        return
    words.word()
    if kind == "none":
        style.form, style.forms, style.line = FLOAT_FORMAT, {}, []
    elif kind == "float":
        style.form = float_format(words.word("a format"), words.source)
    elif kind == "line":
        style.line = _forms(words)
    else:
        words.word("a format")


def _forms(words: Words) -> list[str]:
    """Takes a format, and gives its conversions. Counts are always written in full."""
    found = _CONVERSION.findall(words.word("a format"))
    return [start + letter if letter in "efgEFG" else FLOAT_FORMAT for start, letter in found]
