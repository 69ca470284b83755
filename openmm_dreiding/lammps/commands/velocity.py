"""The velocity command."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats, Mask
from ...engine.momentum import without_drift, without_rotation
from ..computes.temperature import Temperature, find_thermometer
from ..deck.deck import Deck
from ..deck.operations import Header
from ..deck.registry import STAGES, command
from ..language.command import Command, Words
from . import park_miller

_CHOICES = {
    "dist": ("uniform", "gaussian"),
    "loop": ("all", "local", "geom"),
    "units": ("box", "lattice"),
}


@dataclass
class _Options:
    thermometer: Temperature
    dist: str = "uniform"
    loop: str = "all"
    units: str = "lattice"
    sum: bool = False
    mom: bool = True
    rot: bool = False


@command(STAGES, "velocity", changes=("velocities",))
def velocity(deck: Deck, command: Command) -> None:
    """Creates, sets, scales or stills the velocities of a group."""
    atoms, words = deck.atoms(command), command.words()
    name = deck.check_group(words.word("a group"), command.source)
    style = words.choice("velocity style", ("create", "set", "scale", "zero"))
    if style == "set":
        values = [_component(words) for _ in range(3)]
    elif style == "zero":
        linear = words.choice("kind of momentum", ("linear", "angular")) == "linear"
    else:
        target = words.number("the temperature", 0)
    seed = words.integer("the seed", 1, park_miller.MODULUS - 1) if style == "create" else 0
    options = _read_options(deck, words, command)
    if style == "set" and deck.has_lattice and options.units == "lattice" and any(values):
        raise command.error("lattice units are not supported", "set", "add 'units box'")
    deck.diagnostics.require("masses", "atoms")
    if np.isnan(atoms.atom_masses).any():
        raise command.error("every mass must be set first")
    group = deck.group(name, command.source)
    if style != "set" and not group.any():
        raise command.error("the group is empty", name)
    command.require_known()

    velocities, masses = atoms.velocities.copy(), atoms.atom_masses[group]
    if style == "set":
        for axis, value in enumerate(values):
            if value is not None:
                velocities[group, axis] = value + options.sum * velocities[group, axis]
    elif style == "create":
        velocities[group] = _draw(deck, group, seed, options, command)
        velocities[group] *= _scale(deck, velocities, target, options, command)
        velocities[group] += options.sum * atoms.velocities[group]
    elif style == "scale":
        deck.diagnostics.require("velocities")
        velocities[group] *= _scale(deck, velocities, target, options, command)
    elif linear:
        velocities[group] = without_drift(masses, velocities[group])
    else:
        deck.diagnostics.require("positions")
        velocities[group] = without_rotation(masses, atoms.positions[group], velocities[group])
    deck.state.edit(velocities=velocities)
    whole = style == "create" or style == "set" and None not in values
    if whole and group.all() and not options.sum:
        deck.diagnostics.learn("velocities")


def _component(words: Words) -> float | None:
    if words.peek() == "NULL":
        words.word()
        return None
    return words.number("a velocity")


def _read_options(deck: Deck, words: Words, command: Command) -> _Options:
    header = Header("(velocity)", command.args[0], "temp", command)
    options = _Options(Temperature(header, words, deck))
    while words:
        key = words.choice("velocity keyword", (*_CHOICES, "sum", "mom", "rot", "temp", "bias"))
        if key in _CHOICES:
            setattr(options, key, words.choice(f"value of {key}", _CHOICES[key]))
        elif key == "temp":
            options.thermometer = find_thermometer(deck, words.word("a compute"), words.source)
        elif key == "bias":
            if words.boolean():
                raise words.error("velocity biases are not supported")
        else:
            setattr(options, key, words.boolean())
    return options


def _draw(deck: Deck, group: Mask, seed: int, options: _Options, command: Command) -> Floats:
    """The group's new velocities, before they are scaled."""
    atoms, loop = deck.atoms(), options.loop
    if loop == "local" or loop == "geom" and not _has_positions_as_read(deck):
        basis = "order of atoms in memory" if loop == "local" else "last bit of each position"
        cause = f"these may be other random numbers than LAMMPS's, which depend on the {basis}"
        deck.unwritten(command.source, cause, loop, "use 'loop all'")
    if options.rot or loop == "geom":
        deck.diagnostics.require("positions")
    seeds, count = np.array([seed]), len(atoms) if loop == "all" else int(group.sum())
    if loop == "geom":
        wrapped = atoms.box.wrap(atoms.positions[group])[0]
        seeds, count = park_miller.seeds_from_positions(seed, wrapped), 1
    if options.dist == "gaussian":
        drawn = park_miller.gaussian(seeds, 3 * count, park_miller.DISCARDED[loop])
    else:
        drawn = park_miller.uniform(seeds, 3 * count, park_miller.DISCARDED[loop]) - 0.5
    masses = atoms.atom_masses[group]
    drawn = drawn.reshape(-1, 3)[group if loop == "all" else slice(None)] / np.sqrt(masses)[:, None]
    if options.mom:
        drawn = without_drift(masses, drawn)
    return without_rotation(masses, atoms.positions[group], drawn) if options.rot else drawn


def _has_positions_as_read(deck: Deck) -> bool:
    """Whether no arithmetic has touched them, here or in LAMMPS."""
    atoms, state = deck.atoms(), deck.state
    moved = deck.stage is not None or state.revision_of("positions") > state.revision_of("ids")
    moved |= any(output.is_data for output in deck.files.outputs.values())  # and perhaps read back
    return not (moved or atoms.box.triclinic or atoms.box.wrap(atoms.positions)[1].any())


def _scale(
    deck: Deck, velocities: Floats, target: float, options: _Options, command: Command
) -> float:
    """The factor that would bring the thermometer's atoms to the target."""
    thermometer = options.thermometer
    if thermometer.group != command.args[0]:
        deck.diagnostics.require("velocities")
    trial = replace(deck.atoms(), velocities=velocities.copy())
    thermometer.prepare()
    if thermometer.id in deck.computes:  # as in LAMMPS, the compute keeps this reading
        thermometer.look_at(trial, scalar=True)
    if (thermometer, True) in deck.snapshots:
        deck.snapshots[thermometer, True] = trial
    current = thermometer.temperature(trial, thermometer.count_freedom())
    if current == 0:
        raise command.error("a temperature of zero cannot be scaled", command.args[1])
    return float(np.sqrt(target / current))
