"""The velocity command."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Mask
from ..lammps.deck import Deck
from ..lammps.language.command import Command, Words
from . import park_miller
from .constraints import find_constraints


@dataclass
class _Options:
    dist: str = "uniform"
    loop: str = "all"
    units: str = "lattice"
    sum: bool = False
    mom: bool = True
    rot: bool = False


def kinetic_energy(deck: Deck, velocities: Floats, group: Mask) -> float:
    """A group's kinetic energy, in the deck's units."""
    squares = np.einsum("ij,ij->i", velocities, velocities)
    return float(0.5 * deck.units.kinetic * (deck.atoms().atom_masses * squares)[group].sum())


def temperature(deck: Deck, energy: float, degrees_of_freedom: float) -> float:
    """The temperature that goes with a kinetic energy."""
    if degrees_of_freedom <= 0:
        return 0.0
    return 2 * energy / (degrees_of_freedom * deck.units.boltzmann)


def apply_velocity(deck: Deck, command: Command) -> None:
    """Carries out a velocity command on the deck's atoms."""
    structure = deck.atoms(command)
    words = command.words()
    group = deck.group(words.word("a group"), command.source)
    style = words.choice("velocity style", ("create", "set", "scale", "zero"))
    if np.isnan(structure.atom_masses).any():
        raise command.error("every mass must be set first")
    velocities = structure.velocities.copy()
    if style == "set":
        _set(deck, velocities, group, words)
    elif not group.any():
        raise command.error("the group is empty", command.args[0])
    elif style == "zero":
        linear = words.choice("kind of momentum", ("linear", "angular")) == "linear"
        _read_options(words, deck, command.args[0])
        (_stop_drift if linear else _stop_rotation)(deck, velocities, group)
    elif style == "scale":
        target = words.number("the temperature", 0)
        _read_options(words, deck, command.args[0])
        _rescale(deck, velocities, group, target, command)
    else:
        _create(deck, velocities, group, words, command)
    structure.velocities = velocities


def _read_options(words: Words, deck: Deck, group_name: str | None) -> _Options:
    options = _Options()
    choices = {
        "dist": ("uniform", "gaussian"),
        "loop": ("all", "local", "geom"),
        "units": ("box", "lattice"),
    }
    while words:
        key = words.choice("velocity keyword", (*choices, "sum", "mom", "rot", "temp", "bias"))
        if key in choices:
            setattr(options, key, words.choice(f"value of {key}", choices[key]))
        elif key == "temp":
            compute = deck.computes.get(words.word("a compute"))
            plain = compute and compute.style == "temp" and not compute.modifiers
            if not (compute and plain and compute.group == group_name):
                raise words.error("only an unmodified compute temp of the same group can be used")
        elif key == "bias":
            if words.boolean():
                raise words.error("velocity biases are not supported")
        else:
            setattr(options, key, words.boolean())
    return options


def _set(deck: Deck, velocities: Floats, group: Mask, words: Words) -> None:
    values: dict[int, float] = {}
    for axis in range(3):
        if words.peek() == "NULL":
            words.word()
        else:
            values[axis] = words.number("a velocity")
    options = _read_options(words, deck, None)
    lattice = deck.latest.get("lattice")
    if lattice and options.units == "lattice" and any(values.values()):
        raise words.source.error("lattice units are not supported", "set", "add 'units box'")
    for axis, value in values.items():
        velocities[group, axis] = value + options.sum * velocities[group, axis]


def _create(deck: Deck, velocities: Floats, group: Mask, words: Words, command: Command) -> None:
    structure = deck.atoms()
    target = words.number("the temperature", 0)
    seed = words.integer("the seed", 1, park_miller.MODULUS - 1)
    options = _read_options(words, deck, command.args[0])

    def draw(seeds: object, count: int, skip: int) -> Floats:
        if options.dist == "gaussian":
            return park_miller.gaussian(np.atleast_1d(np.array(seeds)), count, skip).reshape(-1, 3)
        return park_miller.uniform(np.atleast_1d(np.array(seeds)), count, skip).reshape(-1, 3) - 0.5

    if options.loop == "all":
        drawn = draw(seed, 3 * len(structure), 0)[group]
    elif options.loop == "local":
        drawn = draw(seed, 3 * int(group.sum()), 100)
    else:
        wrapped = structure.box.wrap(structure.positions[group])[0]
        drawn = draw(park_miller.seeds_from_positions(seed, wrapped), 3, 5)
    earlier = velocities[group]
    velocities[group] = drawn / np.sqrt(structure.atom_masses[group])[:, None]
    if options.mom:
        _stop_drift(deck, velocities, group)
    if options.rot:
        _stop_rotation(deck, velocities, group)
    _rescale(deck, velocities, group, target, command)
    if options.sum:
        velocities[group] += earlier


def _rescale(deck: Deck, velocities: Floats, group: Mask, target: float, command: Command) -> None:
    freedom = find_constraints(deck).degrees_of_freedom(group)
    current = temperature(deck, kinetic_energy(deck, velocities, group), freedom)
    if current == 0:
        raise command.error("a temperature of zero cannot be scaled", command.args[1])
    velocities[group] *= np.sqrt(target / current)


def _stop_drift(deck: Deck, velocities: Floats, group: Mask) -> None:
    masses = deck.atoms().atom_masses[group]
    velocities[group] -= masses @ velocities[group] / masses.sum()


def _stop_rotation(deck: Deck, velocities: Floats, group: Mask) -> None:
    masses = deck.atoms().atom_masses[group]
    arms = deck.atoms().positions[group]
    arms = arms - masses @ arms / masses.sum()
    moments = (masses[:, None] * arms).T @ arms
    inertia = np.trace(moments) * np.eye(3) - moments
    momentum = masses @ np.cross(arms, velocities[group])
    velocities[group] -= np.cross(np.linalg.pinv(inertia, 1e-12) @ momentum, arms)
