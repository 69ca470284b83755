"""Regions, as far as they select atoms."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..core.arrays import Floats, Mask
from ..core.errors import suggest
from .deck import Deck
from .language.command import Command, Words

Region = Callable[[Floats], Mask]


def define(deck: Deck, command: Command) -> None:
    """Carries out a region command."""
    words = command.words()
    name = words.word("an ID")
    style = words.choice("region style", (*_SHAPES, "delete"))
    if style == "delete":
        deck.regions.pop(name, None)
        return
    shape = _SHAPES[style](deck, words)
    outside, scaled = False, "lattice" in deck.latest
    while words:
        if words.choice("region keyword", ("side", "units")) == "side":
            outside = words.choice("side", ("in", "out")) == "out"
        elif words.choice("unit", ("box", "lattice")) == "box":
            scaled = False
    if scaled and style not in ("union", "intersect"):
        raise command.error("lattice units are not supported", name, "add 'units box'")
    deck.regions[name] = lambda positions: shape(positions) != outside


def find(deck: Deck, words: Words) -> Region:
    """Takes the name of a region."""
    name = words.word("a region")
    if name not in deck.regions:
        if "region" in deck.failed:
            raise deck.missing("region", words.source, name)
        raise words.error("no such region", suggest(name, deck.regions))
    return deck.regions[name]


def select(deck: Deck, words: Words) -> Mask:
    """Takes the name of a region, and gives the atoms in it."""
    structure = deck.atoms(words)
    return find(deck, words)(structure.box.wrap(structure.positions)[0])


def _bounds(deck: Deck, words: Words, axis: int) -> tuple[float, float]:
    bounds = []
    for side in (0, 1):
        if words.peek() not in ("INF", "EDGE"):
            bounds.append(words.number("a bound"))
        elif words.word() == "INF":
            bounds.append(math.inf if side else -math.inf)
        else:
            box = deck.atoms(words).box
            edges = box.vectors[:, axis]
            bounds.append(box.origin[axis] + edges[edges > 0 if side else edges < 0].sum())
    return bounds[0], bounds[1]


def _block(deck: Deck, words: Words) -> Region:
    low, high = np.transpose([_bounds(deck, words, axis) for axis in range(3)])
    return lambda positions: ((positions >= low) & (positions <= high)).all(axis=1)


def _sphere(deck: Deck, words: Words) -> Region:
    centre = [words.number("a coordinate") for _ in range(3)]
    radius = words.number("a radius", 0)
    return lambda positions: np.linalg.norm(positions - centre, axis=1) <= radius


def _cylinder(deck: Deck, words: Words) -> Region:
    axis = "xyz".index(words.choice("axis", ("x", "y", "z")))
    centre = [words.number("a coordinate") for _ in range(2)]
    radius = words.number("a radius", 0)
    low, high = _bounds(deck, words, axis)
    return lambda positions: (
        (np.linalg.norm(np.delete(positions, axis, axis=1) - centre, axis=1) <= radius)
        & (positions[:, axis] >= low)
        & (positions[:, axis] <= high)
    )


def _combined(combine: np.ufunc) -> Callable[[Deck, Words], Region]:
    def parse(deck: Deck, words: Words) -> Region:
        parts = [find(deck, words) for _ in range(words.integer("a count of regions", 2))]
        return lambda positions: combine.reduce([part(positions) for part in parts])

    return parse


_SHAPES: dict[str, Callable[[Deck, Words], Region]] = {
    "block": _block,
    "sphere": _sphere,
    "cylinder": _cylinder,
    "union": _combined(np.logical_or),
    "intersect": _combined(np.logical_and),
}
