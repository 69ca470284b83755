"""Reading stock OpenMM forces, and the rules by which they choose their settings."""

from __future__ import annotations

import math
from typing import Any

import openmm

from .openmm_private import bare

# Stock OpenMM's tolerance is relative to the typical force on an atom, and LJCoulombForce's to the
# force between unit charges 1 Angstrom apart, which is about this many times larger.
EWALD_TOLERANCE_RATIO = 20


def rows(force: Any, noun: str, count: int | None = None) -> list[Any]:
    """`getNounParameters(i)` for every i, without units."""
    count = getattr(force, f"getNum{noun}s")() if count is None else count
    getter = getattr(force, f"get{noun}Parameters")
    return [bare(getter(index)) for index in range(count)]


def pme_parameters(
    system: openmm.System, force: Any, dispersion: bool = False
) -> tuple[float, int, int, int]:
    """The Ewald coefficient and the grid of a stock force, as its Reference kernel has them."""
    alpha, nx, ny, nz = bare(force.getDPMEParameters() if dispersion else force.getPMEParameters())
    tolerance = force.getEwaldErrorTolerance()
    if alpha and nx:
        return alpha, nx, ny, nz
    alpha = math.sqrt(-math.log(2 * tolerance)) / bare(force.getCutoffDistance())
    density = (1 if dispersion else 2) * alpha / (3 * tolerance**0.2)
    box = bare(system.getDefaultPeriodicBoxVectors())
    nx, ny, nz = (max(6, math.ceil(density * box[axis][axis])) for axis in range(3))
    return alpha, nx, ny, nz


def fft_size(size: int) -> int:
    """The next size whose factors are 2, 3 and 5."""
    while pow(30, size.bit_length(), size):
        size += 1
    return size
