"""The jump in the energy at a truncated Lennard-Jones cutoff.

Whatever works from energies feels it as a pressure, and a virial does not.
"""

from __future__ import annotations

import math

import numpy as np
import openmm

from ..core.openmm_private import bare
from ..forces.ljcoulomb import LJCoulombForce

COMPENSATION_GROUP = 31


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
        p = {key: bare(value) for key, value in parameters.items() if value is not None}
        r = p.get("ljCutoff", bare(force.getLJCutoff()))
        if r == 0:
            continue
        if "rho" in p:
            energy = p["a"] * math.exp(-r / p["rho"]) - p["c"] / r**6
        else:
            energy = 4 * p["epsilon"] * ((p["sigma"] / r) ** 12 - (p["sigma"] / r) ** 6)
        pairs = float(counts[first]) * counts[second] * (0.5 if first == second else 1.0)
        total += pairs * 4 / 3 * math.pi * r**3 * energy
    return total


def compensation(system: openmm.System) -> openmm.Force | None:
    """A term that hides the mean jump from a Monte Carlo barostat. It is zero in the first box.

    A tail correction needs none, since the pressure then holds the mean jump.
    """
    constant = sum(
        jump_constant(f) for f in truncated_forces(system) if not f.getUseTailCorrection()
    )
    if not constant:
        return None
    volume = math.prod(bare(v[i]) for i, v in enumerate(system.getDefaultPeriodicBoxVectors()))
    force = openmm.CustomVolumeForce(f"({float(constant)!r}) * (1 / {volume!r} - 1 / v)")
    force.setName("CutoffJumpCompensation")
    force.setForceGroup(COMPENSATION_GROUP)
    return force
