"""The replicate command."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..data.geometry import term_crossings
from ..data.structure import Boundary, Connections
from ..deck.deck import Deck
from ..deck.registry import FIRST_ENERGY, SYSTEM, command
from ..language import limits
from ..language.command import Command


@command(SYSTEM, "replicate", changes=(*FIRST_ENERGY, "atoms", "velocities", "group"))
def replicate(deck: Deck, command: Command) -> None:
    """Tiles the structure. IDs advance through the copies along x first, as in LAMMPS."""
    old = deck.atoms(command)
    words = command.words()
    shape = []
    for _ in range(3):
        shape.append(words.integer("a number of copies", 1))
        copies = math.prod(shape)
        terms = max(map(len, old.connections.values()))
        if copies * len(old) > limits.ATOMS or copies * terms > limits.TERMS:
            raise words.error(
                f"the result would pass the limit of {limits.ATOMS:,} atoms "
                f"or {limits.TERMS:,} terms of one kind"
            )
    keywords = set()
    while words:
        keywords.add(words.choice("replicate keyword", ("bbox", "bond/periodic")))
    if any(fix.holds_atom_data for fix in deck.fixes.values()):
        raise command.error("the data that a fix keeps for each atom cannot be replicated")
    if copies * max(int(old.ids[-1]), int(abs(old.molecules).max())) >= 1 << 62:
        raise command.error("the IDs would become too large")
    command.require_known()

    cells = np.stack(np.unravel_index(np.arange(copies), shape, order="F"), axis=1)
    rejoin = "bond/periodic" in keywords
    if rejoin:
        old = replace(old, positions=old.box.wrap(old.positions)[0])
    connections = {}
    for kind, terms_of_kind in old.connections.items():
        crossings = term_crossings(old, terms_of_kind.atoms)
        if not rejoin and (crossings % shape).any():
            term = terms_of_kind.atoms[np.argmax((crossings % shape).any(axis=(1, 2)))]
            raise command.error(
                f"the {kind} of atoms {', '.join(map(str, old.ids[term]))} spans the box, "
                "so its copies would be torn apart",
                hint="add bond/periodic, or correct the image flags",
            )
        # Each atom of a term comes from the copy that lies nearest to the term's first atom.
        homes = sum(
            (cells[:, None, None, axis] - crossings[..., axis]) % shape[axis] * stride
            for axis, stride in enumerate((1, shape[0], shape[0] * shape[1]))
        )
        atoms = terms_of_kind.atoms + homes * len(old)
        connections[kind] = Connections(
            np.tile(terms_of_kind.types, copies), atoms.reshape(-1, atoms.shape[-1])
        )
    serial = np.arange(copies)[:, None]
    molecules = old.molecules + serial * old.molecules.max() * (old.molecules > 0)
    box = replace(old.box, vectors=old.box.vectors * np.array(shape)[:, None])
    new = replace(
        old,
        box=box,
        boundary=Boundary(old.boundary.sides, box),
        ids=(old.ids + serial * old.ids[-1]).ravel(),
        types=np.tile(old.types, copies),
        molecules=molecules.ravel(),
        charges=np.tile(old.charges, copies),
        positions=(old.positions + (cells @ old.box.vectors)[:, None]).reshape(-1, 3),
        velocities=np.tile(old.velocities, (copies, 1)),
        connections=connections,
        groups={name: np.tile(mask, copies) for name, mask in old.groups.items()},
    )
    deck.state.load(new.padded())
    deck.state.edit(positions=new.positions)  # so that the next stage fits the box to them
