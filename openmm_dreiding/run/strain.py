"""The energy of a strained system. OpenMM has no virial, so its slope is our pressure."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
import openmm

from ..forces.ljcoulomb import LJCoulombForce
from ..lammps.structure import Floats, Ints

_BAR_PER_ENERGY_DENSITY = 16.60539  # in kJ/mol/nm^3
COMPONENTS = {"x": (0, 0), "y": (1, 1), "z": (2, 2), "xy": (1, 0), "xz": (2, 0), "yz": (2, 1)}


def strain_mode(names: Sequence[str]) -> Floats:
    """The matrix M for which ``r @ (1 + e M)`` applies a strain e to the named components."""
    mode = np.zeros((3, 3))
    for name in names:
        mode[COMPONENTS[name]] = 1.0
    return mode


def reduced(box: Floats) -> Floats:
    """The same lattice, with the small tilts that OpenMM requires."""
    box = box.copy()
    for row, by in ((2, 1), (2, 0), (1, 0)):
        box[row] -= box[by] * round(box[row, by] / box[by, by])
    return box


def pair_forces(system: openmm.System) -> list[LJCoulombForce]:
    """The System's LJCoulombForces."""
    return [LJCoulombForce.cast(f) for f in system.getForces() if LJCoulombForce.isinstance(f)]


def truncated_forces(system: openmm.System) -> list[LJCoulombForce]:
    """Those whose energy jumps when a pair crosses the Lennard-Jones cutoff."""
    return [f for f in pair_forces(system) if f.getLJModifier() == LJCoulombForce.Truncated]


def jump_constant(force: LJCoulombForce) -> float:
    """C (kJ/mol nm^3) such that a uniform fluid's jumps at the cutoff add up to C / V."""
    counts = np.bincount(force.getParticleTypes())
    total = 0.0
    for first, second in force.getTypePairs():
        if max(first, second) >= len(counts) or not counts[first] * counts[second]:
            continue
        parameters = force.getTypePairParameters(first, second)
        p = {key: value._value for key, value in parameters.items() if value is not None}
        r = p.get("ljCutoff", force.getLJCutoff()._value)
        if r == 0:
            continue
        if "rho" in p:
            energy = p["a"] * math.exp(-r / p["rho"]) - p["c"] / r**6
        else:
            energy = 4 * p["epsilon"] * ((p["sigma"] / r) ** 12 - (p["sigma"] / r) ** 6)
        pairs = float(counts[first]) * counts[second] * (0.5 if first == second else 1.0)
        total += pairs * 4 / 3 * math.pi * r**3 * energy
    return total


def is_double_precision(context: openmm.Context) -> bool:
    """Whether forces are computed in double precision."""
    platform = context.getPlatform()
    if "Precision" in platform.getPropertyNames():
        return bool(platform.getPropertyValue(context, "Precision") == "double")
    return bool(platform.getName() == "Reference")


class SmoothEnergy:
    """An energy whose slopes are LAMMPS's forces and pressure, in OpenMM's units.

    LAMMPS's virial knows nothing of the jump at a truncated cutoff, so such forces are shifted
    here, in a Context of their own. Its tail correction to the pressure holds the mean jump.
    """

    def __init__(
        self, context: openmm.Context, create: Callable[[openmm.System], openmm.Context]
    ) -> None:
        system = context.getSystem()
        self.periodic = bool(system.usesPeriodicBoundaryConditions())
        self.double = is_double_precision(context)
        truncated = truncated_forces(system)
        self._tail = sum(jump_constant(f) for f in truncated if f.getUseTailCorrection())
        self.context = context
        if truncated:
            try:
                for force in truncated:
                    force.setLJModifier(LJCoulombForce.Shifted)
                self.context = create(system)
            finally:
                for force in truncated:
                    force.setLJModifier(LJCoulombForce.Truncated)

    def __call__(
        self, positions: Floats, box: Floats, forces: bool = False
    ) -> tuple[float, Floats]:
        """The energy and, if asked for, the forces."""
        if self.periodic:
            self.context.setPeriodicBoxVectors(*reduced(box))
        self.context.setPositions(positions)
        state = self.context.getState(energy=True, forces=forces)
        energy = state.getPotentialEnergy()._value + self._tail / np.prod(np.diag(box))
        return float(energy), state.getForces(asNumpy=True)._value if forces else np.zeros(0)

    def slope(self, positions: Floats, box: Floats, mode: Floats, anchors: Floats) -> float:
        """dE/de for the strain `mode`, with each atom moving as its anchor point does."""
        # The step balances rounding in the energy against the curvature of stiff bonds.
        step = 1e-4 if self.double else 1e-3
        above, below = (
            self(positions + e * anchors @ mode, box + e * box @ mode)[0] for e in (step, -step)
        )
        return (above - below) / (2 * step)


def cluster_means(values: Floats, masses: Floats, clusters: Ints) -> Floats:
    """For each atom, the mass-weighted mean of `values` over its cluster."""
    totals = np.bincount(clusters, masses)[clusters]
    sums = [np.bincount(clusters, masses * column)[clusters] for column in values.T]
    return np.asarray(np.stack(sums, axis=1) / totals[:, None])


def mean_jump_pressure(forces: Sequence[LJCoulombForce], volume: float) -> float:
    """The pressure (bar) in a volume (nm^3) that -dE/dV has and LAMMPS's virial lacks."""
    jumping = [
        f for f in forces if f.getLJModifier() == f.Truncated and not f.getUseTailCorrection()
    ]
    return sum(map(jump_constant, jumping)) / volume**2 * _BAR_PER_ENERGY_DENSITY
