"""The energy of a strained system. OpenMM has no virial, so its slope is our pressure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from functools import partial

import numpy as np
import openmm

from ..core.arrays import Floats
from ..core.box import reduced
from ..core.openmm_private import bare
from ..forces._base import PluginForce
from ..forces.amoeba import AmoebaForce
from ..forces.hbond import DreidingHbondForce
from ..forces.hippo import HippoForce
from ..forces.ljcoulomb import LJCoulombForce
from ..platforms.choice import create_context
from ..platforms.overflow import ForceSource
from ..platforms.table import is_double_precision
from .cutoff_jump import COMPENSATION_GROUP, jump_constant, pair_forces, truncated_forces

_SMOOTH_EWALD = 1e-5  # looser sums jump by tens of atmospheres or more
_FINE, _COARSE = 1e-7, 1e-3  # strains
_FEW_ATOMS = 1000  # among which a fine strain seldom takes a pair across a cutoff
_JUMP = 1e-3  # kJ/mol for each atom in a slope, which is about 1 atm in a liquid
_MODEL_GROUPS = set(range(32)) - {COMPENSATION_GROUP}
COMPONENTS = {"x": (0, 0), "y": (1, 1), "z": (2, 2), "xy": (1, 0), "xz": (2, 0), "yz": (2, 1)}


def strain_mode(names: Sequence[str]) -> Floats:
    """The matrix M for which ``r @ (1 + e M)`` applies a strain e to the named components."""
    mode = np.zeros((3, 3))
    for name in names:
        mode[COMPONENTS[name]] = 1.0
    return mode


def _has(system: openmm.System, *kinds: type[PluginForce]) -> bool:
    return any(kind.isinstance(force) for force in system.getForces() for kind in kinds)


def _is_rough(system: openmm.System) -> bool:
    """Whether small jumps or a solver's residual remain, which a tiny strain would magnify."""
    jumping = (LJCoulombForce.Ewald, LJCoulombForce.CoulombCutoff)
    return _has(system, AmoebaForce, HippoForce, DreidingHbondForce) or any(
        force.getCoulombMethod() in jumping and bare(force.getParticleCharges()).any()
        for force in pair_forces(system)
    )


def _smooth_context(context: openmm.Context, properties: Mapping[str, str]) -> openmm.Context:
    """A Context whose cutoffs are shifted and whose Ewald sum is tight: this one, if it will do."""
    system = context.getSystem()
    with ExitStack() as undo:
        # Strained states would push the dynamics' dipoles out of the solver's memory.
        differs = _has(system, AmoebaForce, HippoForce)
        for force in truncated_forces(system):
            undo.callback(force.setLJModifier, LJCoulombForce.Truncated)
            force.setLJModifier(LJCoulombForce.Shifted)
            differs = True
        for force in pair_forces(system):
            tolerance, chosen = force.getEwaldErrorTolerance(), bare(force.getPMEParameters()[0])
            if force.getCoulombMethod() == force.Ewald and tolerance > _SMOOTH_EWALD and not chosen:
                undo.callback(force.setEwaldErrorTolerance, tolerance)
                force.setEwaldErrorTolerance(_SMOOTH_EWALD)
                differs = True
        if not differs:
            return context
        # Constraints take most of the time that a Context needs to start.
        for index in reversed(range(system.getNumConstraints())):
            undo.callback(system.addConstraint, *system.getConstraintParameters(index))
            system.removeConstraint(index)
        # With Verlet's integrator, every energy would cost the forces too.
        integrator = partial(openmm.LangevinMiddleIntegrator, 0.0, 0.0, 0.001)
        return create_context(system, integrator, context.getPlatform(), properties)


class SmoothEnergy:
    """An energy whose slopes are the forces and the pressure, in OpenMM's units.

    A virial knows nothing of the jump at a truncated cutoff, so there is none here. The tail
    correction to the pressure holds the mean jump.
    """

    def __init__(self, context: openmm.Context, properties: Mapping[str, str]) -> None:
        system = context.getSystem()
        self.periodic = bool(system.usesPeriodicBoundaryConditions())
        self.double = is_double_precision(context)
        self._step = _FINE if self.double and not _is_rough(system) else _COARSE
        self._tries_fine = self.double and not _has(system, AmoebaForce, HippoForce)
        self._tries_fine &= self._step == _COARSE and system.getNumParticles() <= _FEW_ATOMS
        tailed = [force for force in truncated_forces(system) if force.getUseTailCorrection()]
        self._tail = sum(map(jump_constant, tailed))
        self.context = _smooth_context(context, properties)
        self._with_forces = ForceSource(self.context, partial(_smooth_context, properties={}))

    def __call__(
        self, positions: Floats, box: Floats, forces: bool = False
    ) -> tuple[float, Floats]:
        """The energy and, if asked for, the forces."""
        if self.periodic:
            self.context.setPeriodicBoxVectors(*reduced(box))
        self.context.setPositions(positions)
        if forces:
            energy, found = self._with_forces(_MODEL_GROUPS)
        else:
            state = self.context.getState(energy=True, groups=_MODEL_GROUPS)
            energy, found = bare(state.getPotentialEnergy()), np.zeros(0)
        return float(energy + self._tail / np.prod(np.diag(box))), found

    def slope(self, positions: Floats, box: Floats, mode: Floats) -> float:
        """dE/de for the strain `mode`."""

        def energy(strain: float) -> float:
            return self(positions + strain * positions @ mode, box + strain * box @ mode)[0]

        if self._tries_fine:
            above, below = energy(_FINE), energy(-_FINE)
            if abs(above + below - 2 * energy(0)) < 2 * _FINE * _JUMP * len(positions):
                return (above - below) / (2 * _FINE)
        return (energy(self._step) - energy(-self._step)) / (2 * self._step)
