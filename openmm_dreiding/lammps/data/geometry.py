"""Whole molecules, and boxes in the form that OpenMM takes."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.bond_graph import spanning_forest
from ...core.box import Box, reduced
from .structure import Structure

_OPEN_SIDE_MARGIN = 200.0  # length units of vacuum that stand in for a non-periodic direction


def term_crossings(structure: Structure, atoms: Ints) -> Ints:
    """For each atom of each term, the cell edges to subtract to bring it beside the first."""
    steps = structure.box.crossings(np.diff(structure.positions[atoms], axis=1))
    return np.concatenate([np.zeros((len(atoms), 1, 3), np.int64), steps.cumsum(axis=1)], axis=1)


def whole_positions(structure: Structure) -> tuple[Floats, bool]:
    """Positions with each molecule in one piece, and whether some bond still spans the box.

    One does in a network that is bonded to its own image.
    """
    positions, box = structure.positions, structure.box
    links = [
        terms.atoms[:, column : column + 2]
        for terms in structure.connections.values()
        for column in range(terms.atoms.shape[1] - 1)
    ]

    def torn(positions: Floats) -> bool:
        return any(box.crossings(positions[x[:, 1]] - positions[x[:, 0]]).any() for x in links)

    if not any(box.periodic) or not torn(positions):
        return positions.copy(), False
    parents = spanning_forest(len(structure), np.concatenate(links))
    shifts = box.crossings(positions - positions[parents])
    # Pointer doubling sums the shifts along each atom's path to its root.
    while (parents != parents[parents]).any():
        shifts += shifts[parents]
        parents = parents[parents]
    joined = positions - shifts @ box.vectors
    return (positions.copy(), True) if torn(joined) else (joined, False)


def openmm_vectors(box: Box, positions: Floats) -> Floats:
    """The same lattice in OpenMM's reduced form.

    OpenMM is periodic on all sides or on none, so an open direction between periodic ones is
    widened until its images are out of reach.
    """
    vectors = box.vectors.copy()
    if any(box.periodic):
        for axis in (axis for axis in range(3) if not box.periodic[axis]):
            height = vectors[axis, axis]
            span = max(1.0, float(np.ptp(box.fractions(positions)[:, axis])))
            vectors[axis] *= 2 * span + _OPEN_SIDE_MARGIN / height
    return reduced(vectors)
