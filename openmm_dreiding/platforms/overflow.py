"""Forces too large for a device's fixed-point buffer are found on the CPU instead."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cached_property

import numpy as np
import openmm

from ..core.arrays import Floats
from ..core.evaluation import Evaluation, energy_and_forces
from ..core.openmm_private import bare
from .choice import create_context, ranked_platforms
from .table import PLATFORMS

_LIMIT = 2.0**30  # kJ/mol/nm, as in OpenMM's minimizer. After an overflow, our forces are above it.


class ForceSource:
    """A Context's energy and forces, however large, in OpenMM's units.

    `adapt` turns a new Context of the System into one like the given Context.
    """

    def __init__(
        self,
        context: openmm.Context,
        adapt: Callable[[openmm.Context], openmm.Context] = lambda context: context,
    ) -> None:
        self._context, self._adapt = context, adapt
        facts = PLATFORMS.get(context.getPlatform().getName())
        self._on_device = facts is not None and facts.on_device

    @cached_property
    def _on_host(self) -> openmm.Context:
        name = next(name for name in ranked_platforms() if not PLATFORMS[name].on_device)
        return self._adapt(create_context(self._context.getSystem(), platform=name))

    def __call__(self, groups: Collection[int] | int = -1) -> Evaluation:
        energy, forces = energy_and_forces(self._context, groups)
        if not self._on_device or np.abs(forces).max(initial=0) < _LIMIT:
            return energy, forces
        self._on_host.setState(self._context.getState(positions=True, parameters=True))
        return energy_and_forces(self._on_host, groups)

    def forces(self) -> Floats:
        """All the forces."""
        if self._on_device:  # Asked for the forces alone, it would raise an exception.
            return self()[1]
        return np.asarray(bare(self._context.getState(forces=True).getForces(asNumpy=True)))
