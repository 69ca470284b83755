"""Commands that select or change atoms: group, set, mass and labelmap."""

from __future__ import annotations

import operator
import re

import numpy as np

from ..core.arrays import Ints, Mask
from . import regions
from .data.datafile import ATOM_STYLES, check_label
from .data.structure import BONDED_KINDS, TYPE_KINDS
from .deck import Deck
from .language.command import Command, Words

_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_SEQUENCE = re.compile(r"(-?[0-9]{1,18})(?::(-?[0-9]{1,18})(?::([1-9][0-9]{0,17}))?)?")
_GROUP_STYLES = (
    *("type", "id", "molecule", "region", "include"),
    *("union", "intersect", "subtract", "empty", "clear", "delete"),
)
_LARGEST_ID = 10**18


def group(deck: Deck, command: Command) -> None:
    """Carries out a group command, which adds to a group that exists."""
    structure = deck.atoms(command)
    words = command.words()
    name = words.word("a name")
    style = words.choice("group style", _GROUP_STYLES)
    members = structure.groups.get(name, np.zeros(len(structure), bool))
    if style in ("type", "id", "molecule"):
        values = {"type": structure.types, "id": structure.ids, "molecule": structure.molecules}
        labels = structure.labels["atom"] if style == "type" else {}
        members = members | _matching(values[style], words, labels)
    elif style == "region":
        members = members | regions.select(deck, words)
    elif style == "include":
        words.choice("thing to include", ("molecule",))
        molecules = structure.molecules
        members = members | np.isin(molecules, molecules[members & (molecules != 0)])
    elif style in ("union", "intersect", "subtract"):
        first = deck.group(words.word("a group"), command.source)
        others = [deck.group(other, command.source) for other in words.rest()]
        if style == "subtract":
            others = [~other for other in others]
        combine = np.logical_or if style == "union" else np.logical_and
        members = members | combine.reduce([first, *others])
    elif style != "empty":
        members = np.zeros_like(deck.group(name, command.source))
        if name == "all":
            raise command.error("this group cannot be changed", name)
    words.end()
    if style == "delete":
        if any(fix.group == name for fix in deck.fixes.values()):
            raise command.error("a fix still uses the group", name)
        del structure.groups[name]
    elif name != "all":
        structure.groups[name] = members


def _matching(values: Ints, words: Words, labels: dict[str, int]) -> Mask:
    def integer() -> int:
        return labels[words.word()] if words.peek() in labels else words.integer()

    if words.peek() in _COMPARISONS:
        return np.asarray(_COMPARISONS[words.word()](values, integer()))
    if words.peek() == "<>":
        words.word()
        return (values >= integer()) & (values <= integer())
    listed, found = [], np.zeros(len(values), bool)
    for word in (words.word("a value"), *words.rest()):
        match = _SEQUENCE.fullmatch(str(labels.get(word, word)))
        if not match:
            raise words.source.error("expected a number, or a sequence such as 1:10", word)
        first = int(match[1])
        if match[2] is None:
            listed.append(first)
        else:
            stride = int(match[3] or 1)
            found |= (
                (values >= first) & (values <= int(match[2])) & ((values - first) % stride == 0)
            )
    return found | np.isin(values, listed)


def _within(values: Ints, span: range) -> Mask:
    return (values >= span.start) & (values < span.stop)


def _selection(deck: Deck, words: Words) -> Mask:
    structure = deck.atoms(words)
    style = words.choice("selection", ("atom", "type", "mol", "group", "region"))
    if style == "group":
        return deck.group(words.word("a group"), words.source)
    if style == "region":
        return regions.select(deck, words)
    if style == "type":
        return _within(structure.types, deck.types("atom", words))
    values = structure.ids if style == "atom" else structure.molecules
    return _within(values, words.types(style, _LARGEST_ID, {}))


def _one_type(deck: Deck, kind: str, words: Words) -> int:
    types = deck.types(kind, words)
    if "*" in words.last:
        raise words.error("expected one type")
    return types.start


def set_(deck: Deck, command: Command) -> None:
    """Carries out a set command."""
    structure = deck.atoms(command)
    words = command.words()
    chosen = _selection(deck, words)
    keywords = ("type", "charge", "mol", "x", "y", "z", "vx", "vy", "vz", *BONDED_KINDS)
    while True:
        keyword = words.choice("set keyword", keywords)
        column = {"charge": "charge", "mol": "molecule"}.get(keyword)
        if column and column not in ATOM_STYLES[deck.atom_style]:
            raise words.error(f"atom_style {deck.atom_style} has no {column}")
        if keyword == "type":
            structure.types[chosen] = _one_type(deck, "atom", words)
        elif keyword == "charge":
            structure.charges[chosen] = words.number("a charge")
        elif keyword == "mol":
            structure.molecules[chosen] = words.integer("a molecule ID", 0)
        elif keyword in BONDED_KINDS:
            terms = structure.connections[keyword]
            terms.types[chosen[terms.atoms].all(axis=1)] = _one_type(deck, keyword, words)
        elif keyword[0] == "v":
            structure.velocities[chosen, "xyz".index(keyword[1])] = words.number("a velocity")
        else:
            axis = "xyz".index(keyword)
            wrapped = structure.box.wrap(structure.positions)[0]
            structure.positions[chosen, axis] += words.number("a position") - wrapped[chosen, axis]
        if not words:
            return


def mass(deck: Deck, command: Command) -> None:
    """Carries out a mass command."""
    words = command.words()
    types = deck.types("atom", words)
    deck.atoms().masses[types.start : types.stop] = words.positive("a mass")
    words.end()


def labelmap(deck: Deck, command: Command) -> None:
    """Carries out a labelmap command."""
    structure = deck.atoms(command)
    words = command.words()
    kind = words.choice("labelmap option", (*TYPE_KINDS, "clear", "write"))
    if kind == "clear":
        structure.labels = {kind: {} for kind in TYPE_KINDS}
    while kind in TYPE_KINDS and words:
        number = words.integer(f"the {kind} type", 1, structure.type_counts[kind])
        label = check_label(words)
        labels = {k: v for k, v in structure.labels[kind].items() if v != number}
        if label in labels:
            raise words.error(f"{kind} type {labels[label]} already has this label")
        structure.labels[kind] = {**labels, label: number}
