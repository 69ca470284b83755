"""A Context's energy and forces as bare numbers, and how far two such results differ."""

from collections.abc import Collection

import numpy as np
import openmm

from .arrays import Floats
from .openmm_private import bare

Evaluation = tuple[float, Floats]


def energy_and_forces(context: openmm.Context, groups: Collection[int] | int = -1) -> Evaluation:
    """In OpenMM's units."""
    state = context.getState(energy=True, forces=True, groups=groups)
    return float(bare(state.getPotentialEnergy())), np.asarray(bare(state.getForces(asNumpy=True)))


def relative_errors(found: Evaluation, expected: Evaluation) -> tuple[float, float]:
    """Of the energy, and of the RMS force."""
    force = np.linalg.norm(found[1] - expected[1]) / np.linalg.norm(expected[1])
    return abs(found[0] / expected[0] - 1), float(force)
