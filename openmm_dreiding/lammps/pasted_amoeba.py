"""An AmoebaForce or a HippoForce from pasted lines of a deck."""

from __future__ import annotations

from collections.abc import Iterable
from operator import index
from typing import Any, TypeVar

import numpy as np
from openmm import app

from ..forces._convert import LENGTH, Bonds, numbers
from .pasted import _PAIR_COMMANDS, _WHOLE, Lines, _only_force, _read
from .structure import Box
from .styles import amoeba_pair

_Force = TypeVar("_Force")


def polarizable_force(
    kind: type[_Force], style: str, lines: Lines, atom_types: Iterable[int], bonds: Bonds, box: Any
) -> _Force:
    """See `AmoebaForce.fromLammps`."""
    types = np.array([index(number) for number in atom_types], float)
    builder = _read(lines, [1] * len(types), bonds, None, _PAIR_COMMANDS)
    deck, structure = builder.deck, builder.structure
    members = [terms for terms in builder.pair_terms if terms.coeffs.name == style]
    if not members or not members[0].coeffs.entries:
        raise _WHOLE.error(f"there is no pair_style {style} with its pair_coeff line")
    structure.properties["amtype"] = types
    if deck.special.source is None:  # LAMMPS's manual has it in every such deck
        deck.special.one_five = True
    if box is None and isinstance(bonds, app.Topology):
        box = bonds.getPeriodicBoxVectors()
    stated = members[0].coeffs.entries[-1].values.settings.numbers
    edges = [stated.get(f"{axis}-axis", 0.0) for axis in "abc"]
    if box is not None:
        vectors = np.array([numbers(row, LENGTH, "boxVectors") for row in box]) / builder.length
        if vectors.shape != (3, 3) or not (
            np.isfinite(vectors).all() and vectors.diagonal().min() > 0
        ):
            raise ValueError(f"boxVectors is {box}, but must be the three vectors of a box")
        structure.box = Box(np.zeros(3), vectors, (True,) * 3)
    elif max(edges) > 0:
        structure.box = Box(np.zeros(3), np.diag([x or max(edges) for x in edges]), (True,) * 3)
    elif any(structure.box.periodic):
        raise ValueError("the lines are periodic, so boxVectors must be given")
    amoeba_pair.build(builder, members)
    return _only_force(builder, kind)
