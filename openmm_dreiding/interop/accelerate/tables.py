"""The Lennard-Jones term of a stock force, as a table over types."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import openmm
from numpy.typing import NDArray

from ...core.openmm_private import bare
from ...core.stock import rows
from .edit import Irreproducible

Pair = tuple[int, int]

# The expressions of ForceField, CharmmPsfFile and ParmEd, and the power of acoef that is c12.
_LOOKUPS = "a=acoef(type1,type2);b=bcoef(type1,type2)"
_EXPRESSIONS = {
    "acoef(type1,type2)/r^12-bcoef(type1,type2)/r^6": 1,
    f"(a/r6)^2-b/r6;r6=r^6;{_LOOKUPS}": 2,
    f"(a/r6)^2-b/r6;r6=r2*r2*r2;r2=r^2;{_LOOKUPS}": 2,
}
_PAIR_EXPRESSION = re.compile(r"([0-9.]+)\*epsilon\*\(\(sigma/r\)\^12-\(sigma/r\)\^6\)")
_QUADRATURE_POINTS = 32


@dataclass
class Table:
    """E = c12/r^12 - c6/r^6 between the types of two particles, unless they are excluded."""

    types: NDArray[np.int_]
    c12: NDArray[np.float64]
    c6: NDArray[np.float64]
    excluded: set[Pair]
    periodic: bool
    cutoff: float
    switch: float | None
    corrected: bool

    def wells(self) -> list[tuple[int, int, float, float]]:
        """Two types, sigma and epsilon, for each pair of types."""
        found: list[Any] = []
        for i, j in zip(*np.triu_indices(len(self.c6)), strict=True):
            c12, c6 = self.c12[i, j], self.c6[i, j]
            well = ((c12 / c6) ** (1 / 6), c6 * c6 / (4 * c12)) if c6 else (1.0, 0.0)
            found.append((int(i), int(j), *well))
        return found

    def correction(self) -> float:
        """The stock dispersion correction, times the volume."""
        counts = np.bincount(self.types, minlength=len(self.c6)).astype(float)
        pairs = np.outer(counts, counts) + np.diag(counts)  # stock pairs a particle with itself too
        integral = self.c12 * self._removed(12) - self.c6 * self._removed(6)
        return float(2 * math.pi * np.sum(pairs * integral) * counts.sum() / (counts.sum() + 1))

    def _removed(self, power: int) -> float:
        """The integral of r^(2 - power) over what the switch and the cutoff take away."""
        total = self.cutoff ** (3 - power) / (power - 3)
        if self.switch is not None:
            nodes, weights = np.polynomial.legendre.leggauss(_QUADRATURE_POINTS)
            x, width = (nodes + 1) / 2, self.cutoff - self.switch
            removed = x**3 * (10 - 15 * x + 6 * x**2) * (self.switch + x * width) ** (2 - power)
            total += float(width / 2 * weights @ removed)
        return total


def ordered(i: int, j: int) -> Pair:
    return (i, j) if i < j else (j, i)


def _expression(force: Any) -> str:
    return "".join(force.getEnergyFunction().split()).rstrip(";")


def _range(force: Any, corrected: bool) -> tuple[bool, float, float | None, bool]:
    periodic = force.usesPeriodicBoundaryConditions()
    if force.getNonbondedMethod() == force.NoCutoff:
        return periodic, math.inf, None, False
    switch = bare(force.getSwitchingDistance()) if force.getUseSwitchingFunction() else None
    return periodic, bare(force.getCutoffDistance()), switch, corrected and periodic


def read_custom(force: openmm.CustomNonbondedForce) -> Table:
    """The table of an NBFIX force."""
    power = _EXPRESSIONS.get(_expression(force))
    if power is None:
        raise Irreproducible("its expression is not that of CHARMM's tabulated Lennard-Jones force")
    if force.getNumInteractionGroups():
        raise Irreproducible("it has interaction groups")
    if force.getNumGlobalParameters() or force.getNumComputedValues():
        raise Irreproducible("it has global parameters or computed values")
    names = list(map(force.getPerParticleParameterName, range(force.getNumPerParticleParameters())))
    types = np.rint([row[names.index("type")] for row in rows(force, "Particle")]).astype(int)
    used, types = np.unique(types, return_inverse=True)
    tables = {}
    for index in range(force.getNumTabulatedFunctions()):
        function = force.getTabulatedFunction(index)
        if not isinstance(function, openmm.Discrete2DFunction):
            raise Irreproducible("its tables are not Discrete2DFunctions")
        columns, count, values = function.getFunctionParameters()
        table = np.reshape(values, (count, columns))[np.ix_(used, used)]
        if not np.allclose(table, table.T, rtol=1e-12, atol=0):
            raise Irreproducible("its tables are not symmetric")
        tables[force.getTabulatedFunctionName(index)] = table
    c12, c6 = tables["acoef"] ** power, tables["bcoef"]
    if (np.sign(c12) != np.sign(c6)).any() or (c6 < 0).any():
        raise Irreproducible("some of its pairs have no sigma and epsilon")
    excluded = {ordered(*force.getExclusionParticles(i)) for i in range(force.getNumExclusions())}
    return Table(types, c12, c6, excluded, *_range(force, force.getUseLongRangeCorrection()))


def read_nonbonded(force: openmm.NonbondedForce) -> Table:
    """The table that the Lorentz-Berthelot rule gives."""
    particles = np.reshape(rows(force, "Particle"), (-1, 3))
    wells, types = np.unique(particles[:, 1:], axis=0, return_inverse=True)
    sigma6 = (np.add.outer(wells[:, 0], wells[:, 0]) / 2) ** 6
    c6 = 4 * np.sqrt(np.outer(wells[:, 1], wells[:, 1])) * sigma6
    excluded = {ordered(*row[:2]) for row in rows(force, "Exception")}
    reach = _range(force, force.getUseDispersionCorrection())
    return Table(types.ravel(), c6 * sigma6, c6, excluded, *reach)


def read_pairs(force: openmm.CustomBondForce) -> list[tuple[Pair, float, float]] | None:
    """Each pair with sigma and epsilon, if this is ForceField's force for 1-4 Lennard-Jones."""
    match = _PAIR_EXPRESSION.fullmatch(_expression(force))
    names = list(map(force.getPerBondParameterName, range(force.getNumPerBondParameters())))
    if not match or names != ["sigma", "epsilon"] or force.getNumGlobalParameters():
        return None
    scale = float(match[1]) / 4
    return [(ordered(i, j), sigma, scale * eps) for i, j, (sigma, eps) in rows(force, "Bond")]
