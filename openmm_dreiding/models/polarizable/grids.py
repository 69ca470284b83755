"""Torsion-torsion energy grids and their bicubic splines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.errors import Source

_MAX_POINTS_PER_AXIS = 721
_TOLERANCE = 1e-6
# Takes (f(0), f(1), f'(0), f'(1)) to the cubic's coefficients, constant first.
_HERMITE = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [-3, 3, -2, -1], [2, -2, 1, 1]], dtype=float)


@dataclass(frozen=True, eq=False)
class TorsionGrid:
    """Energies in kcal/mol on evenly spaced values of two torsions, in degrees."""

    first: Floats
    second: Floats
    energies: Floats  # [first, second]

    @property
    def cyclic(self) -> bool:
        """Whether both axes span a full turn."""
        return all(abs(a[-1] - a[0] - 360) < _TOLERANCE for a in (self.first, self.second))

    def patches(self) -> Floats:
        """c[i, j, m, n], so that cell (i, j) holds the sum of c tᵐ uⁿ for t and u in [0, 1]."""
        along_first, along_second = (_cubics(size, self.cyclic) for size in self.energies.shape)
        patches: Floats = np.einsum(
            "imp,pq,jnq->ijmn", along_first, self.energies, along_second, optimize=True
        )
        return patches


def _cubics(size: int, cyclic: bool) -> Floats:
    """The linear map from a spline's values to each interval's cubic: [interval, power, knot]."""
    # With unit spacing, s[i-1] + 4 s[i] + s[i+1] = 3 (f[i+1] - f[i-1]) gives the slopes s.
    identity, above, below = np.eye(size), np.eye(size, k=1), np.eye(size, k=-1)
    left, right = 4 * identity + above + below, 3 * (above - below)
    if cyclic:
        left[0, -2] += 1
        right[0, -2] -= 3
        left[-1], right[-1] = identity[-1] - identity[0], 0
    else:  # no curvature at the ends
        left[0, 0] = left[-1, -1] = 2
        right[0, 0], right[-1, -1] = -3, 3
    slopes = np.linalg.solve(left, right)
    cubics: Floats = _HERMITE @ np.stack([identity[:-1], identity[1:], slopes[:-1], slopes[1:]], 1)
    return cubics


def grid_from_points(
    numbers: Sequence[float], columns: int, rows: int, source: Source
) -> TorsionGrid:
    """A grid from (first angle, second angle, energy) triples in any order."""
    if not all(4 <= size <= _MAX_POINTS_PER_AXIS for size in (columns, rows)):
        raise source.error(
            f"a grid needs 4 to {_MAX_POINTS_PER_AXIS} points on each axis", f"{columns} {rows}"
        )
    if len(numbers) != 3 * columns * rows:
        raise source.error(
            f"expected {columns * rows} grid points of three numbers each, "
            f"found {len(numbers)} numbers"
        )
    triples = np.reshape(numbers, (-1, 3))
    points = triples[np.lexsort((triples[:, 1], triples[:, 0]))].reshape(columns, rows, 3)
    first = np.linspace(points[0, 0, 0], points[-1, 0, 0], columns)
    second = np.linspace(points[0, 0, 1], points[0, -1, 1], rows)
    expected = np.stack(np.meshgrid(first, second, indexing="ij"), axis=-1)
    spacing = min(first[1] - first[0], second[1] - second[0])
    if not (spacing > _TOLERANCE and np.abs(points[..., :2] - expected).max() < _TOLERANCE):
        raise source.error("the points do not form an evenly spaced grid")
    grid = TorsionGrid(first, second, points[..., 2])
    edges = grid.energies[0] - grid.energies[-1], grid.energies[:, 0] - grid.energies[:, -1]
    if grid.cyclic and max(np.abs(edge).max() for edge in edges) > _TOLERANCE:
        raise source.error("the grid spans 360 degrees, but its opposite edges differ")
    return grid
