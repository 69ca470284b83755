"""The pair_style, pair_coeff and pair_modify commands, and which style acts on which types."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Ints, Mask
from ...core.errors import suggest
from ..data.structure import Structure
from ..language.command import Command, Words
from .model import Model, PairSetup
from .scope import Scope
from .tables import (
    PAIR_STYLES,
    PairCoeffs,
    PairEntry,
    PairStyle,
    PairTerms,
    plain_name,
    split_styles,
)

_HYBRIDS = ("hybrid", "hybrid/overlay")
_MIXING_RULES = ("geometric", "arithmetic", "sixthpower")
# How LAMMPS tabulates functions and keeps its lists; we evaluate the functions themselves.
_TUNING = ("table", "table/disp", "tabinner", "tabinner/disp", "neigh/trim", "compute/tally")
_STRIP = 256  # rows of a matrix over types whose transpose fits in the cache


def set_style(model: Model, command: Command, table: Mapping[str, PairStyle] = PAIR_STYLES) -> None:
    """Carries out pair_style. Naming the same plain style again keeps its coefficients."""
    old, model.pair = model.pair, None
    name = plain_name(command.words().word("a style"))
    if name == "none":
        return
    hybrid = name in _HYBRIDS
    parts = []
    for part, style, words in split_styles(command, table, hybrid):
        settings = style.settings(words)
        words.end()
        parts.append(PairCoeffs(part, style, settings, command.source, style.mix or "geometric"))
    if old and old.mode == "single" and not hybrid and old.parts[0].name == name:
        old.command, old.parts[0].source = command, command.source
        old.parts[0].settings = parts[0].settings
        model.pair = old
    else:
        model.pair = PairSetup(command, name if hybrid else "single", parts)


def _setup(model: Model, scope: Scope, words: Words) -> PairSetup:
    if model.pair is None:
        raise scope.missing("pair_style", words.source, words.owner)
    return model.pair


def _sub_style(setup: PairSetup, words: Words) -> PairCoeffs:
    name = plain_name(words.word("a sub-style"))
    found = [part for part in setup.parts if part.name == name]
    if not found:  # the manual's examples leave out this ending
        found = [part for part in setup.parts if part.name == name + "/angleoffset"]
    if not found:
        names = [part.name for part in setup.parts]
        hint = suggest(name, names) or "its sub-styles are " + ", ".join(names)
        raise words.error(f"not a sub-style of pair_style {setup.mode}", hint)
    if len(found) == 1:
        return found[0]
    return found[words.integer(f"which of the {len(found)} {name} is meant", 1, len(found)) - 1]


def set_coefficients(model: Model, scope: Scope, words: Words) -> None:
    """Reads one line of pair coefficients."""
    first = scope.types("atom", words)
    plain = "*" not in words.last
    second = scope.types("atom", words)
    if plain and "*" not in words.last and second.start < first.start:
        first, second = second, first
    if second.stop <= first.start:
        raise words.error("the line covers no pair", "a range needs the lower type first")
    setup = _setup(model, scope, words)
    if setup.mode != "single" and words.peek() == "none":
        setup.lines.append((None, PairEntry(first, second, None, words.source)))
        return
    part = setup.parts[0] if setup.mode == "single" else _sub_style(setup, words)
    typed = words.ahead()
    entry = PairEntry(first, second, part.style.parse(words, scope, part), words.source, typed)
    words.end()
    part.entries.append(entry)
    setup.lines.append((part, entry))


def modify(model: Model, scope: Scope, command: Command) -> None:
    """Carries out pair_modify."""
    words = command.words()
    setup = _setup(model, scope, words)
    parts = setup.parts
    if words.peek() == "pair" and setup.mode != "single":
        words.word()
        parts = [_sub_style(setup, words)]
    while words:
        keyword = words.choice(
            "pair_modify keyword",
            ("mix", "shift", "tail", "compute", "special", "nofdotr", *_TUNING),
        )
        changes: dict[str, object] = {}
        if keyword == "mix":
            changes[keyword] = words.choice("mixing rule", _MIXING_RULES)
        elif keyword in ("shift", "tail", "compute"):
            changes[keyword] = words.boolean()
            setup.tail = bool(changes.get("tail", setup.tail))
        elif keyword == "special":
            if parts is setup.parts:
                raise words.error("this needs a sub-style", "use 'pair_modify pair STYLE special'")
            which = words.choice("kind of weight", ("lj", "coul", "lj/coul"))
            weights = tuple(words.between("a weight", 0, 1) for _ in range(3))
            changes = {f"special_{name}": weights for name in which.split("/")}
        elif keyword in ("neigh/trim", "compute/tally"):
            words.boolean()
        elif keyword != "nofdotr":
            words.number("a value", 0)
        for part in parts:
            vars(part).update(changes)


def _block(entry: PairEntry) -> tuple[slice, slice]:
    return (
        slice(entry.first.start - 1, entry.first.stop - 1),
        slice(entry.second.start - 1, entry.second.stop - 1),
    )


def _mirror(table: np.ndarray) -> None:
    """Copies the upper triangle to the lower, in place: with many types a copy is large."""
    for start in range(0, len(table), _STRIP):
        rows = slice(start, start + _STRIP)
        table[rows, :start] = table[:start, rows].T
        corner = table[rows, rows]
        corner[...] = np.where(np.tri(len(corner), dtype=bool), corner.T, corner)


def latest_entries(coeffs: PairCoeffs, count: int) -> Ints:
    """For each pair of types (from 0), the index of the last entry that covers it, or -1."""
    table = np.full((count, count), -1, np.min_scalar_type(-1 - len(coeffs.entries)))
    for index, entry in enumerate(coeffs.entries):
        table[_block(entry)] = index
    _mirror(table)
    return table


def first_pair(pairs: Mask) -> tuple[int, int]:
    """The row and column of the first true value."""
    return divmod(int(pairs.argmax()), len(pairs))


def assign(model: Model, structure: Structure, needed: Mask | None = None) -> list[PairTerms]:
    """The pairs of types that each style acts on. Unset pairs among `needed` types are refused."""
    setup = model.pair
    if setup is None:
        return []
    count = structure.type_counts["atom"]
    active = np.zeros((len(setup.parts), count, count), bool)
    named = np.zeros((count, count), bool)
    for part, entry in setup.lines:
        block = _block(entry)
        named[block] = True
        if part is None or setup.mode == "hybrid":
            active[(slice(None), *block)] = False
        if part is not None:
            active[(setup.parts.index(part), *block)] = True
    for table in (named, *active):
        _mirror(table)

    # An unset pair is mixed only if both types have the same, single style with themselves.
    own = active.diagonal(axis1=1, axis2=2).copy()
    own &= own.sum(axis=0) == 1
    unset = ~named
    for part, table, alone in zip(setup.parts, active, own, strict=True):
        if part.style.mix or not part.style.needs_every_pair:
            mixed = ~named & np.outer(alone, alone)
            table |= mixed
            unset &= ~mixed
    if needed is not None:
        unset &= np.outer(needed, needed)
    optional = setup.mode == "single" and not setup.parts[0].style.needs_every_pair
    if unset.any() and not (optional and setup.lines):
        _refuse_unset(structure, setup, unset)
    return [PairTerms(part, table) for part, table in zip(setup.parts, active, strict=True)]


def _refuse_unset(structure: Structure, setup: PairSetup, unset: Mask) -> None:
    lacking = np.flatnonzero(unset.diagonal())
    pair = (lacking[0],) * 2 if len(lacking) else first_pair(unset)
    first, second = (structure.type_name("atom", int(i) + 1) for i in pair)
    hint = f"add 'pair_coeff {first} {second} ...'"
    if not len(lacking) and setup.mode != "single":
        hint += "; hybrid styles mix only types that each have the same, single sub-style"
    raise setup.command.error(
        f"the pair coefficients of types {first} and {second} are not set", hint=hint
    )


def validate_kspace(model: Model, structure: Structure) -> None:
    """Refuses half of an Ewald sum, or one without a box."""
    parts = model.pair.parts if model.pair else []
    long_range = next((part for part in parts if part.style.uses_kspace), None)
    if model.kspace is None and long_range:
        hint = "add 'kspace_style pppm 1e-5'"
        raise long_range.source.error("the pair style needs a kspace_style", long_range.name, hint)
    if model.kspace is not None:
        command = model.kspace.command
        if not long_range:
            raise command.error("this needs a pair style with coul/long", command.args[0])
        if not all(structure.box.periodic):
            raise command.error("this needs a box that is periodic on all sides", command.args[0])
