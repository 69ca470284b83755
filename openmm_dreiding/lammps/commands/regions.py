"""Regions, as far as they select atoms."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...core.arrays import Floats, Mask
from ..deck.deck import Deck, Region
from ..deck.registry import SYSTEM, command
from ..language.command import Command, Words


@command(SYSTEM, "region")
def region(deck: Deck, command: Command) -> None:
    """Defines or deletes a region."""
    words = command.words()
    name = words.known("an ID")
    deck.regions.pop(name, None)
    deck.diagnostics.learn(f"region {name}")
    with deck.diagnostics.attempt(f"region {name}"):
        style = words.choice("region style", (*_SHAPES, "delete"))
        if style == "delete":
            return
        shape = _SHAPES[style](deck, words)
        outside, scaled = False, deck.has_lattice
        while words:
            if words.choice("region keyword", ("side", "units")) == "side":
                outside = words.choice("side", ("in", "out")) == "out"
            else:
                scaled = words.choice("unit", ("box", "lattice")) == "lattice" and deck.has_lattice
        if scaled and style not in ("union", "intersect"):
            raise command.error("lattice units are not supported", name, "add 'units box'")
        command.require_known()
        deck.regions[name] = lambda positions: shape(positions) != outside


def _find(deck: Deck, words: Words) -> Region:
    name = words.word("a region")
    if name not in deck.regions:
        raise deck.no_such("region", name, words.source, list(deck.regions))
    return deck.regions[name]


def select(deck: Deck, words: Words) -> Mask:
    """Takes the name of a region, and gives the atoms in it."""
    structure, region = deck.atoms(words), _find(deck, words)
    deck.diagnostics.require("positions", "box")
    return region(structure.box.wrap(structure.positions)[0])


def _bound(deck: Deck, words: Words, axis: int, upper: bool) -> float:
    if words.peek() not in ("INF", "EDGE"):
        return words.number("a bound")
    if words.word() == "INF":
        return math.inf if upper else -math.inf
    box = deck.atoms(words).box
    deck.diagnostics.require("box")
    edges = box.vectors[:, axis]
    return float(box.origin[axis] + edges[edges > 0 if upper else edges < 0].sum())


def _slab(deck: Deck, words: Words, axes: list[int]) -> Region:
    """An EDGE is where the box was at the time, so the bounds belong to the State."""
    state, key = deck.state, f"region {words.taken()[0]}"
    bounds = [[_bound(deck, words, axis, upper) for upper in (False, True)] for axis in axes]
    state.variables[key] = {"bounds": np.array(bounds)}

    def contains(positions: Floats) -> Mask:
        low, high = state.variables[key]["bounds"].T
        return np.asarray(((positions[:, axes] >= low) & (positions[:, axes] <= high)).all(axis=1))

    return contains


def _sphere(deck: Deck, words: Words) -> Region:
    centre = [words.number("a coordinate") for _ in range(3)]
    radius = words.number("a radius", 0)
    return lambda positions: np.linalg.norm(positions - centre, axis=1) <= radius


def _cylinder(deck: Deck, words: Words) -> Region:
    axis = "xyz".index(words.choice("axis", ("x", "y", "z")))
    centre = [words.number("a coordinate") for _ in range(2)]
    radius = words.number("a radius", 0)
    between_ends = _slab(deck, words, [axis])
    return lambda positions: (
        between_ends(positions)
        & (np.linalg.norm(np.delete(positions, axis, axis=1) - centre, axis=1) <= radius)
    )


def _combined(combine: np.ufunc) -> Callable[[Deck, Words], Region]:
    def parse(deck: Deck, words: Words) -> Region:
        parts = [_find(deck, words) for _ in range(words.integer("a count of regions", 2))]
        return lambda positions: combine.reduce([part(positions) for part in parts])

    return parse


_SHAPES: dict[str, Callable[[Deck, Words], Region]] = {
    "block": lambda deck, words: _slab(deck, words, [0, 1, 2]),
    "sphere": _sphere,
    "cylinder": _cylinder,
    "union": _combined(np.logical_or),
    "intersect": _combined(np.logical_and),
}
