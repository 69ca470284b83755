"""Torsion-torsion energy grids and their bicubic splines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core.errors import Source
from ..core.text import parse_float, parse_int, read_text

Array = NDArray[np.float64]
_MAX_POINTS_PER_AXIS = 721
_TOLERANCE = 1e-6
# Takes (f(0), f(1), f'(0), f'(1)) to the cubic's coefficients, constant first.
_HERMITE = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [-3, 3, -2, -1], [2, -2, 1, 1]], dtype=float)


@dataclass(frozen=True, eq=False)
class TorsionGrid:
    """Energies in kcal/mol on evenly spaced values of two torsions, in degrees."""

    first: Array
    second: Array
    energies: Array  # [first, second]

    @property
    def cyclic(self) -> bool:
        """Whether both axes span a full turn."""
        return all(abs(a[-1] - a[0] - 360) < _TOLERANCE for a in (self.first, self.second))

    def patches(self) -> Array:
        """c[i, j, m, n], so that cell (i, j) holds the sum of c tᵐ uⁿ for t and u in [0, 1]."""
        along_first, along_second = (_cubics(size, self.cyclic) for size in self.energies.shape)
        patches: Array = np.einsum(
            "imp,pq,jnq->ijmn", along_first, self.energies, along_second, optimize=True
        )
        return patches


def _cubics(size: int, cyclic: bool) -> Array:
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
    cubics: Array = _HERMITE @ np.stack([identity[:-1], identity[1:], slopes[:-1], slopes[1:]], 1)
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


def read_bitorsion_file(path: Path, named_at: Source) -> list[TorsionGrid]:
    """The grids of LAMMPS's ``fix amoeba/bitorsion``: a title, a count, then each grid."""
    lines = enumerate(read_text(path, named_at).split("\n")[1:], 2)
    rows = ((Source(str(path), number), line.split()) for number, line in lines if line.strip())

    def next_row(needed: int) -> tuple[Source, list[str]]:
        source, words = next(rows, (Source(str(path)), []))
        if len(words) < needed:
            cause = f"expected {needed} numbers" if words else "the file ends early"
            raise source.error(cause, words[-1] if words else None)
        return source, words[:needed]

    source, words = next_row(1)
    grids = []
    for _ in range(parse_int(words[0], source, "the number of grids")):
        header, words = next_row(3)
        columns, count = (parse_int(word, header, "a grid's size") for word in words[1:])
        numbers = []
        for _ in range(columns * count):
            source, words = next_row(3)
            numbers += [parse_float(word, source) for word in words]
        grids.append(grid_from_points(numbers, columns, count, header))
    return grids
