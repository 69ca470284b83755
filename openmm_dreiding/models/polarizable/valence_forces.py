"""The valence forces of AMOEBA and HIPPO, for LAMMPS decks and Tinker systems alike.

Lengths are in Å and angles in radians. `energy` is the size of the energy unit in kJ/mol.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import openmm
from numpy.typing import ArrayLike

from ...core import native
from ...core.units import ANGSTROM, KCAL
from .grids import TorsionGrid
from .settings import PolarizableSettings

TORSION_FOLDS = 6

_E, _L = np.array([1, 0]), np.array([0, 1])
_PURE = 0 * _E
# Each parameter's powers of energy and length. The kernels' valence.inc says what they are.
_DIMENSIONS = {
    "Stretch": [_L, _E - 2 * _L, _E - 3 * _L, _E - 4 * _L],
    "Bend": [_PURE] + [_E] * 5,
    "InPlaneBend": [_PURE] + [_E] * 5,
    "StretchBend": [_PURE, _L, _L, _E - _L, _E - _L],
    "AllingerBend": [_E] * 5,
    "WilsonBend": [_E] * 5,
    "Torsion": [_E] * (1 + 2 * TORSION_FOLDS),
    "PiTorsion": [_E],
    "StretchTorsion": ([_L] + [_E - _L] * 7) * 3,
    "AngleTorsion": ([_PURE] + [_E] * 7) * 2,
    "TorsionTorsion": [_PURE] * 8,
}


def valence_force(
    kind: str, atoms: ArrayLike, rows: ArrayLike, energy: float = KCAL, table: ArrayLike = ()
) -> openmm.Force:
    """A force with one term for each row of `atoms` and of parameters."""
    scales = np.prod(np.array([energy, ANGSTROM]) ** np.array(_DIMENSIONS[kind]), axis=1)
    force = native.ValenceForce()
    force.setTerms(
        getattr(native.ValenceForce, kind),
        np.ravel(atoms).tolist(),
        (np.reshape(rows, (-1, len(scales))) * scales).ravel().tolist(),
        (np.ravel(table) * energy).tolist(),
    )
    force.setName(kind)
    return force


def cosine_series(terms: Sequence[tuple[float, int, float]], folds: int) -> list[float]:
    """The kernels' coefficients for a sum of k (1 + cos(n φ - d)), given (k, n, d in degrees)."""
    series = [0.0] * (1 + 2 * folds)
    for k, n, phase in terms:
        cosine, sine = math.cos(math.radians(phase)), math.sin(math.radians(phase))
        series[0] += k if n else k * (1 + cosine)
        if n:
            series[2 * n - 1] += k * cosine
            series[2 * n] += k * sine
    return series


def anharmonic_series(settings: PolarizableSettings, prefix: str) -> np.ndarray:
    """1 and the cubic to sextic factors of "angle" or "opbend", for angles in radians."""
    names = ("cubic", "quartic", "pentic", "sextic")
    factors = [1.0] + [settings.numbers.get(f"{prefix}-{name}", 0.0) for name in names]
    return np.array(factors) * math.degrees(1) ** np.arange(5)


def torsion_torsion_force(
    chains: Sequence[Sequence[int]],
    grids: Sequence[TorsionGrid],
    neighbors: Sequence[Sequence[int]],
    ranks: Sequence[tuple[int, int]],
    energy: float = KCAL,
) -> openmm.Force:
    """A map for each chain of five atoms. `ranks` holds each atom's element and Tinker type."""
    distinct = list(dict.fromkeys(grids))
    patches = [grid.patches().reshape(-1, 16) for grid in distinct]
    starts = dict(zip(distinct, np.cumsum([0, *map(len, patches)]), strict=False))
    atoms, rows = [], []
    for chain, grid in zip(chains, grids, strict=True):
        # A centre with two unlike substituents is chiral; the higher-ranking one gives its hand.
        others = [atom for atom in neighbors[chain[2]] if atom not in (chain[1], chain[3])]
        chiral = len(neighbors[chain[2]]) == 4 and ranks[others[0]] != ranks[others[1]]
        atoms.append([*chain, max(others[:2], key=ranks.__getitem__) if chiral else chain[2]])
        axes = [
            (math.radians(axis[0]), math.radians(axis[1] - axis[0]), len(axis) - 1)
            for axis in (grid.first, grid.second)
        ]
        rows.append([chiral, starts[grid], *axes[0], *axes[1]])
    return valence_force("TorsionTorsion", atoms, rows, energy, np.concatenate(patches))
