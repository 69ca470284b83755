"""Commands that select or change atoms: group, set, mass and labelmap."""

from __future__ import annotations

import operator
import re
from typing import Any

import numpy as np

from ...core.arrays import Ints, Mask
from ...core.errors import Source
from ..data.datafile import ATOM_STYLES, check_label
from ..data.structure import BONDED_KINDS, TYPE_KINDS, Connections
from ..deck.deck import Deck
from ..deck.registry import SYSTEM, command
from ..deck.system import initialize
from ..fixes.shake import Shake
from ..language.command import Command, Words
from . import regions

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
# The field of the atoms that each keyword of `set` changes.
_SET_FIELDS = {
    "type": "types",
    "charge": "charges",
    "mol": "molecules",
    **dict.fromkeys(("x", "y", "z"), "positions"),
    **dict.fromkeys(("vx", "vy", "vz"), "velocities"),
    **dict.fromkeys(BONDED_KINDS, "connections"),
}


@command(SYSTEM, "group")
def group(deck: Deck, command: Command) -> None:
    """Adds to a group, which need not exist yet."""
    words = command.words()
    name = words.known("a name")
    excludes = any(name in rule.operands for rule in deck.model.exclusions)
    subjects = (f"group {name}", *["model"] * excludes)
    deck.model.revision += excludes
    with deck.diagnostics.attempt(*subjects):
        groups = dict(deck.atoms(command).groups)
        style = words.choice("group style", _GROUP_STYLES)
        if style in ("clear", "delete"):
            _check_removal(deck, name, style == "delete", excludes, command)
            groups[name] = np.zeros(len(deck.atoms()), bool)
        elif style == "subtract":
            groups[name] = _subtracted(deck, name, words)
        else:
            added = _chosen(deck, name, style, words)
            groups[name] = groups[name] | added if name in groups else added
        words.end()
        if style == "delete" or name == "all":
            del groups[name]
        deck.state.edit(groups=groups)
        deck.group_revisions[name] = deck.state.revision
    if not command.is_known:
        deck.diagnostics.forget(*subjects, cause=deck.diagnostics.latest_cause)


def _check_removal(deck: Deck, name: str, deletes: bool, excludes: bool, command: Command) -> None:
    if deck.check_group(name, command.source) == "all":
        raise command.error("this group cannot be changed", name)
    users = [user.kind for user in deck.definitions() if user.group == name]
    if deletes and (users or excludes):
        raise command.error(f"a {users[0] if users else 'neigh_modify'} still uses the group", name)
    deck.diagnostics.learn(f"group {name}")


def _chosen(deck: Deck, name: str, style: str, words: Words) -> Mask:
    structure = deck.atoms()
    if style in ("type", "id", "molecule"):
        deck.diagnostics.require("atoms")
        values = {"type": structure.types, "id": structure.ids, "molecule": structure.molecules}
        if any(word[:1].isalpha() for word in words.ahead()):
            deck.diagnostics.require("labelmap")
        return _matching(values[style], words, structure.labels["atom"] if style == "type" else {})
    if style == "region":
        return regions.select(deck, words)
    nobody = np.zeros(len(structure), bool)
    if style == "include":
        words.choice("thing to include", ("molecule",))
        deck.diagnostics.require("atoms")
        molecules, members = structure.molecules, structure.groups.get(name, nobody)
        return np.isin(molecules, molecules[members & (molecules != 0)])
    if style == "empty":
        return nobody
    combine = np.logical_or if style == "union" else np.logical_and
    return np.asarray(combine.reduce(_operands(deck, words)))


def _operands(deck: Deck, words: Words) -> list[Mask]:
    names = [deck.check_group(n, words.source) for n in (words.word("a group"), *words.rest())]
    return [deck.group(name, words.source) for name in names]


def _subtracted(deck: Deck, name: str, words: Words) -> Mask:
    """As in LAMMPS, earlier members are subtracted from too, and the group itself leaves none."""
    itself = name in words.ahead()[1:]
    first, *others = _operands(deck, words)
    members = first | deck.atoms().groups.get(name, False)
    return np.asarray(members & ~np.any(others, axis=0) & (not itself))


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
    span = deck.types("atom", words) if style == "type" else words.types(style, _LARGEST_ID, {})
    deck.diagnostics.require("atoms")
    values = {"atom": structure.ids, "type": structure.types, "mol": structure.molecules}
    return _within(values[style], span)


def _one_type(deck: Deck, kind: str, words: Words) -> int:
    types = deck.types(kind, words)
    if "*" in words.last:
        raise words.error("expected one type")
    return types.start


def _read_settings(deck: Deck, words: Words) -> list[tuple[str, float]]:
    settings: list[tuple[str, float]] = []
    while words or not settings:
        keyword = words.choice("set keyword", _SET_FIELDS)
        column = {"charge": "charge", "mol": "molecule"}.get(keyword)
        if column and column not in ATOM_STYLES[deck.model.atom_style]:
            raise words.error(f"atom_style {deck.model.atom_style} has no {column}")
        if keyword == "type" or keyword in BONDED_KINDS:
            value: float = _one_type(deck, "atom" if keyword == "type" else keyword, words)
        elif keyword == "mol":
            value = words.integer("a molecule ID", 0)
        else:
            value = words.number(f"a number for {keyword}")
        settings.append((keyword, value))
    return settings


def _set(deck: Deck, chosen: Mask, keyword: str, value: float, source: Source) -> None:
    atoms, field = deck.atoms(), _SET_FIELDS[keyword]
    new: Any = getattr(atoms, field).copy()
    if field == "connections":
        terms = new[keyword]
        changed = chosen[terms.atoms].all(axis=1)
        for fix in deck.fixes.values():
            if isinstance(fix, Shake) and fix.holds_any(keyword, changed):
                cause = f"fix {fix.style} holds such a {keyword}, whose force LAMMPS would turn on"
                raise source.error(cause, keyword, "unfix it first")
        new[keyword] = Connections(np.where(changed, int(value), terms.types), terms.atoms)
    elif field == "positions":
        axis = "xyz".index(keyword)
        new[chosen, axis] += value - atoms.box.wrap(atoms.positions)[0][chosen, axis]
    elif field == "velocities":
        new[chosen, "xyz".index(keyword[1])] = value
    else:
        new[chosen] = value
    deck.state.edit(**{field: new})


@command(SYSTEM, "set")
def set_(deck: Deck, command: Command) -> None:
    """Changes properties of some atoms."""
    fields = {_SET_FIELDS.get(word, "atoms") for word in command.args[2::2]}
    moves = fields & {"positions", "velocities"}
    subjects = (*moves, *(("atoms", "model") if fields - moves or not fields else ()))
    with deck.diagnostics.attempt(*subjects):
        deck.atoms(command)
        if len(command.args) < 2:
            _selection(deck, command.words())
        settings = _read_settings(deck, command.words(2))
        chosen = _selection(deck, command.words())
        command.require_known()
        for keyword, value in settings:
            if keyword in BONDED_KINDS:  # as in LAMMPS, it sees what earlier keywords have done
                initialize(deck)
                chosen = _selection(deck, command.words())
            _set(deck, chosen, keyword, value, command.source)


@command(SYSTEM, "mass", changes=("masses", "model"))
def mass(deck: Deck, command: Command) -> None:
    """Sets the mass of some types."""
    words = command.words()
    types, masses = deck.types("atom", words), deck.atoms().masses.copy()
    masses[types.start : types.stop] = words.positive("a mass")
    words.end()
    deck.state.edit(masses=masses)


@command(SYSTEM, "labelmap", changes=("model",))
def labelmap(deck: Deck, command: Command) -> None:
    """Names types."""
    structure = deck.atoms(command)
    words, table = command.words(), dict(structure.labels)
    kind = words.choice("labelmap option", (*TYPE_KINDS, "clear", "write"))
    if kind == "clear":
        table = {kind: {} for kind in TYPE_KINDS}
    elif kind == "write":
        deck.files.skip(words.word("a file"), command.source)
        deck.unwritten(command.source, "this file is not written", words.last)
    while kind in TYPE_KINDS and words:
        number = words.integer(f"the {kind} type", 1, structure.type_counts[kind])
        label = check_label(words)
        labels = {k: v for k, v in table[kind].items() if v != number}
        if label in labels:
            raise words.error(f"{kind} type {labels[label]} already has this label")
        table[kind] = {**labels, label: number}
    words.end()
    command.require_known()
    deck.state.edit(labels=table)
