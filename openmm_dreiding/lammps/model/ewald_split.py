"""The Ewald splitting parameter g that LAMMPS chooses, on which its ecoul and elong depend.

The method is that of Deserno and Holm, J. Chem. Phys. 109, 7694 (1998): estimate the RMS force
errors of the direct sum and of the grid, and take the g at which they are equal. The estimate for
the grid is their equation 38, with the coefficients of their table II. That for the direct sum is
from Kolafa and Perram, Mol. Simul. 9, 351 (1992).

The papers leave some choices open, and each moves g. Those marked "LAMMPS's" are that program's,
so that our columns equal its own. They have no effect on the accuracy of our sum.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from ...core.arrays import Floats
from ...core.box import Box
from ...core.stock import fft_size
from ..data.structure import Structure
from .model import Model

# Table II: the coefficients of (g h)^0, (g h)^2 and so on, for each order of assignment.
_GRID_ERROR_SERIES = {
    2: (1 / 50, 5 / 294),
    3: (1 / 588, 7 / 1440, 21 / 3872),
    4: (1 / 4320, 3 / 1936, 7601 / 2271360, 143 / 28800),
    5: (1 / 23232, 7601 / 13628160, 143 / 69120, 517231 / 106536960, 106640677 / 11737571328),
    6: (
        *(691 / 68140800, 13 / 57600, 47021 / 35512320, 9694607 / 2095994880),
        *(733191589 / 59609088000, 326190917 / 11700633600),
    ),
    7: (
        *(1 / 345600, 3617 / 35512320, 745739 / 838397952, 56399353 / 12773376000),
        *(25091609 / 1560084480, 1755948832039 / 36229939200000, 4887769399 / 37838389248),
    ),
}
# LAMMPS's: g times the cutoff, as a polynomial in ln(accuracy), where even g = 0 would be accurate.
_DILUTE_FIT = (1.35, -0.15)
# LAMMPS's: the errors count as equal within this force, in the deck's units. That is loose, so g
# is not the root itself but the first of Newton's iterates that comes this close.
_BALANCED = 1e-5
_MOST_ITERATES = 100
_MOST_POINTS = 2**31


@dataclass(frozen=True)
class _Errors:
    """The papers' estimates, for charges at random. Each comes with its derivative by g."""

    strength: float  # the sum of the squared charges, times the Coulomb constant
    count: int
    box: Box
    cutoff: float
    order: int

    def direct(self, g: float) -> tuple[float, float]:
        peak = 2 * self.strength / math.sqrt(self.count * self.cutoff * self.box.volume)
        error = peak * math.exp(-((g * self.cutoff) ** 2))
        return error, -2 * g * self.cutoff**2 * error

    def axis_variance(self, g: float, axis: int, spacing: float) -> tuple[float, float]:
        """The square of equation 38, which is for a cube: here one with this axis's edge."""
        series = np.array(_GRID_ERROR_SERIES[self.order])
        powers = 2 * (self.order + np.arange(len(series)))
        scale = self.strength**2 * math.sqrt(2 * math.pi) / self.count
        terms = scale / self.box.vectors[axis, axis] ** 3 * series * (g * spacing) ** powers
        return float(g * terms.sum()), float(terms @ (powers + 1))

    def grid(self, g: float, spacings: Floats) -> tuple[float, float]:
        variances = [self.axis_variance(g, *each) for each in enumerate(spacings)]
        variance, slope = np.mean(variances, axis=0)
        error = math.sqrt(variance)
        return error, float(slope) / (2 * error)


def lammps_splitting(model: Model, structure: Structure, cutoff: float, accuracy: float) -> float:
    """g_ewald, in the deck's units, for a relative `accuracy`."""
    assert model.kspace is not None
    if model.kspace.gewald:
        return model.kspace.gewald
    order, mesh = model.kspace.order, model.kspace.mesh
    strength = float(structure.charges @ structure.charges) * model.units.coulomb / model.dielectric
    errors = _Errors(strength, len(structure), structure.box, cutoff, order)
    allowed = accuracy * model.units.coulomb

    g = _least_splitting(errors, allowed)
    if g <= 0:
        return 1 / cutoff
    if model.kspace.command.args[0].startswith("ewald") or strength == 0:
        return g
    sizes = [fft_size(size) for size in (mesh if any(mesh) else _mesh(errors, g, allowed))]
    return _balanced(errors, g, 1 / np.linalg.solve(structure.box.vectors, sizes))


def _least_splitting(errors: _Errors, allowed: float) -> float:
    """The g at which the direct sum has the allowed error."""
    excess = errors.direct(0)[0] / allowed
    product = math.sqrt(math.log(excess)) if excess > 1 else polyval(math.log(allowed), _DILUTE_FIT)
    return float(product) / errors.cutoff


def _mesh(errors: _Errors, g: float, allowed: float) -> list[int]:
    """Points along each axis that keep the grid within the allowed error."""
    edges = np.diag(errors.box.vectors)

    def points(axis: int) -> int:
        def suffices(spacing: float) -> bool:
            return errors.axis_variance(g, axis, spacing)[0] <= allowed**2

        # LAMMPS's: no spacing reaches 1/g, and a grid that must be finer gets a point to spare.
        fewest = int(edges[axis] * g) + 1
        if suffices(1 / g):
            return fewest
        sizes = range(fewest + 1, _MOST_POINTS)
        return sizes[bisect_left(sizes, True, key=lambda n: suffices(edges[axis] / n))] + 1

    mesh = np.array([points(axis) for axis in range(3)])
    if errors.box.triclinic:
        # LAMMPS's: a tilted edge takes the points of its three projections, and one more.
        mesh = (np.abs(errors.box.vectors) @ (mesh / edges)).astype(int) + 1
    return [int(size) for size in mesh]


def _balanced(errors: _Errors, g: float, spacings: Floats) -> float:
    """Moves g towards equal errors, by at least one step of Newton's method."""
    for done in range(_MOST_ITERATES):
        gap, slope = np.subtract(errors.direct(g), errors.grid(g, spacings))
        if done and abs(gap) < _BALANCED:
            break
        g -= float(gap / slope)
    return g
