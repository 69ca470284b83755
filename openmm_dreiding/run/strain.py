"""The energy of a strained system. OpenMM has no virial, so its slope is our pressure."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import openmm

from ..dynamics.cutoff_jump import COMPENSATION_GROUP, jump_constant, pair_forces, truncated_forces
from ..forces.amoeba import AmoebaForce
from ..forces.hbond import DreidingHbondForce
from ..forces.hippo import HippoForce
from ..forces.ljcoulomb import LJCoulombForce
from ..lammps.structure import Floats

_SMOOTH_EWALD = 1e-5  # looser sums jump by tens of atmospheres or more
_MODEL_GROUPS = set(range(32)) - {COMPENSATION_GROUP}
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


def is_double_precision(context: openmm.Context) -> bool:
    """Whether forces are computed in double precision."""
    platform = context.getPlatform()
    if "Precision" in platform.getPropertyNames():
        return bool(platform.getPropertyValue(context, "Precision") == "double")
    return bool(platform.getName() == "Reference")


def _is_rough(system: openmm.System) -> bool:
    """Whether small jumps or a solver's residual remain, which a tiny strain would magnify."""
    jumping = (LJCoulombForce.Ewald, LJCoulombForce.CoulombCutoff)
    others = (AmoebaForce, HippoForce, DreidingHbondForce)
    return any(kind.isinstance(force) for force in system.getForces() for kind in others) or any(
        force.getCoulombMethod() in jumping and force.getParticleCharges()._value.any()
        for force in pair_forces(system)
    )


class SmoothEnergy:
    """An energy whose slopes are LAMMPS's forces and pressure, in OpenMM's units.

    LAMMPS's virial knows nothing of the jump at a truncated cutoff, so such forces are shifted
    here, and a loose Ewald sum is tightened, in a Context of their own. Its tail
    correction to the pressure holds the mean jump.
    """

    def __init__(
        self, context: openmm.Context, create: Callable[[openmm.System], openmm.Context]
    ) -> None:
        system = context.getSystem()
        self.periodic = bool(system.usesPeriodicBoundaryConditions())
        self.double = is_double_precision(context)
        self._step = 1e-7 if self.double and not _is_rough(system) else 1e-3
        truncated = truncated_forces(system)
        self._tail = sum(jump_constant(f) for f in truncated if f.getUseTailCorrection())
        loose = [
            (force, force.getEwaldErrorTolerance())
            for force in pair_forces(system)
            if force.getCoulombMethod() == LJCoulombForce.Ewald
            and force.getEwaldErrorTolerance() > _SMOOTH_EWALD
            and force.getPMEParameters()[0]._value == 0
        ]
        try:
            for force in truncated:
                force.setLJModifier(LJCoulombForce.Shifted)
            for force, _ in loose:
                force.setEwaldErrorTolerance(_SMOOTH_EWALD)
            self.context = create(system) if truncated or loose else context
        finally:
            for force in truncated:
                force.setLJModifier(LJCoulombForce.Truncated)
            for force, tolerance in loose:
                force.setEwaldErrorTolerance(tolerance)

    def __call__(
        self, positions: Floats, box: Floats, forces: bool = False
    ) -> tuple[float, Floats]:
        """The energy and, if asked for, the forces."""
        if self.periodic:
            self.context.setPeriodicBoxVectors(*reduced(box))
        self.context.setPositions(positions)
        state = self.context.getState(energy=True, forces=forces, groups=_MODEL_GROUPS)
        energy = state.getPotentialEnergy()._value + self._tail / np.prod(np.diag(box))
        return float(energy), state.getForces(asNumpy=True)._value if forces else np.zeros(0)

    def slope(self, positions: Floats, box: Floats, mode: Floats) -> float:
        """dE/de for the strain `mode`."""
        step = self._step
        above, below = (
            self(positions + e * positions @ mode, box + e * box @ mode)[0] for e in (step, -step)
        )
        return (above - below) / (2 * step)
