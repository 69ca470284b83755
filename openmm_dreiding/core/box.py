"""Periodic cells, and the form in which OpenMM takes them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints


@dataclass
class Box:
    """The cell. The rows of `vectors` are (lx, 0, 0), (xy, ly, 0) and (xz, yz, lz)."""

    origin: Floats
    vectors: Floats
    periodic: tuple[bool, ...]
    triclinic: bool = False

    @property
    def volume(self) -> float:
        """The cell's volume."""
        return float(np.prod(np.diag(self.vectors)))

    def fractions(self, vectors: Floats) -> Floats:
        """Cartesian vectors in multiples of the cell's edges."""
        return np.asarray(vectors @ np.linalg.inv(self.vectors))

    def wrap(self, positions: Floats) -> tuple[Floats, Ints]:
        """Positions moved into the cell, and the image flags that undo the move."""
        images = np.floor(self.fractions(positions - self.origin)) * self.periodic
        return positions - images @ self.vectors, images.astype(np.int64)

    def crossings(self, separations: Floats) -> Ints:
        """The cell edges to subtract from short separations to reach the nearest image."""
        return np.asarray(np.rint(self.fractions(separations)) * self.periodic, dtype=np.int64)

    def widths(self) -> Floats:
        """The distances between opposite faces; infinite where the box is not periodic."""
        across = 1 / np.linalg.norm(np.linalg.inv(self.vectors), axis=0)
        return np.where(self.periodic, across, np.inf)


def reduced(vectors: Floats) -> Floats:
    """The same lattice, with the tilts of at most half an edge that OpenMM requires."""
    vectors = vectors.copy()
    for row, axis in ((2, 1), (2, 0), (1, 0)):
        vectors[row] -= vectors[axis] * round(vectors[row, axis] / vectors[axis, axis])
        # A tilt of exactly half an edge must stay within the limit when units are converted.
        limit = 0.5 * vectors[axis, axis] * (1 - 1e-14)
        vectors[row, axis] = min(max(vectors[row, axis], -limit), limit)
    return vectors
