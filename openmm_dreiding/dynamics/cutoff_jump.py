"""The jump in the energy at a truncated Lennard-Jones cutoff.

Whatever works from energies feels it as a pressure, and LAMMPS's virial does not.
"""

from __future__ import annotations

import math

import numpy as np
import openmm

from ..core.errors import Source
from ..forces.ljcoulomb import LJCoulombForce
from ..lammps.deck import Deck

COMPENSATION_GROUP = 31


def require_pressure(deck: Deck, source: Source, word: str) -> None:
    """Refuses a truncated Coulomb term in a box: its jumps are as large as the pressure itself."""
    structure, parts = deck.atoms(), deck.pair.parts if deck.pair else []
    truncated = any(part.name.endswith("coul/cut") for part in parts)
    if truncated and structure.charges.any() and any(structure.box.periodic):
        cause = "the pressure comes from the energy, which jumps at a coul/cut cutoff"
        raise source.error(cause, word, "use a coul/long style")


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


def compensation(system: openmm.System) -> openmm.Force | None:
    """A term that hides the mean jump from a Monte Carlo barostat. It is zero in the first box.

    A tail correction needs none, since LAMMPS then adds the mean jump to its own pressure.
    """
    constant = sum(
        jump_constant(f) for f in truncated_forces(system) if not f.getUseTailCorrection()
    )
    if not constant:
        return None
    volume = math.prod(v[i]._value for i, v in enumerate(system.getDefaultPeriodicBoxVectors()))
    force = openmm.CustomVolumeForce(f"({float(constant)!r}) * (1 / {volume!r} - 1 / v)")
    force.setName("CutoffJumpCompensation")
    force.setForceGroup(COMPENSATION_GROUP)
    return force
