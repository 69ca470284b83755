"""Barostats, and the Monte Carlo ones that carry them out."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import openmm

from ..core.diagnostics import Origin

AXES = ("x", "y", "z")
TILTS = ("xy", "xz", "yz")
Ramp = tuple[float, float]
"""A value at the start and at the end of a run."""

_INTERVAL = 25  # steps between trial moves


def ramped(ramp: Ramp, progress: float) -> float:
    """The value at a fraction of the run."""
    return ramp[0] + progress * (ramp[1] - ramp[0])


def alike(*ramps: tuple[float, ...]) -> bool:
    """Whether no two ramps are known to differ. A dry run has NaN for what it does not know."""
    return all(len({x for x in values if x == x}) <= 1 for values in zip(*ramps, strict=True))


@dataclass
class Barostat:
    """The box dimensions that are free. `coupled` names the axes that scale together."""

    origin: Origin
    pressures: dict[str, Ramp] = field(default_factory=dict)  # by AXES and TILTS
    coupled: str = ""
    rigid_molecules: bool = True  # a framework, bonded to its own images, has to be stretched

    def force_class(self) -> Any:
        """OpenMM's barostat for these dimensions."""
        hydrostatic = alike(*(self.pressures[axis] for axis in AXES if axis in self.pressures))
        if self.pressures.keys() & set(TILTS):
            if len(self.pressures) == 6 and hydrostatic and not self.coupled:
                return openmm.MonteCarloFlexibleBarostat
        elif self.coupled == "xyz":
            return openmm.MonteCarloBarostat
        elif not self.coupled:
            return openmm.MonteCarloAnisotropicBarostat
        elif self.coupled == "xy" and hydrostatic:
            return openmm.MonteCarloMembraneBarostat
        raise self.origin.error(
            "OpenMM has no barostat for this set of box dimensions",
            "supported: iso, aniso, tri, any of x, y and z, and couple xy at one pressure",
        )

    def parameters(self, bar: float, temperature: float, progress: float) -> dict[str, float]:
        """The Context's parameters at a fraction of the run. `bar` is the pressure unit."""
        kind = self.force_class()
        now = {axis: bar * ramped(ramp, progress) for axis, ramp in self.pressures.items()}
        values = {kind.Temperature(): temperature}
        if kind is openmm.MonteCarloAnisotropicBarostat:
            names = (kind.PressureX(), kind.PressureY(), kind.PressureZ())
            return values | {name: now.get(a, 0.0) for name, a in zip(names, AXES, strict=True)}
        return values | {kind.Pressure(): now["x"]}

    def create_force(self, bar: float, temperature: float) -> openmm.Force:
        """The Force, set for the start of the run."""
        kind = self.force_class()
        _, *pressures = self.parameters(bar, temperature, 0.0).values()
        free = [axis in self.pressures for axis in AXES]
        if kind is openmm.MonteCarloAnisotropicBarostat:
            force = kind(openmm.Vec3(*pressures), temperature, *free, _INTERVAL)
        elif kind is openmm.MonteCarloMembraneBarostat:
            membrane = openmm.MonteCarloMembraneBarostat
            height = membrane.ZFree if free[2] else membrane.ZFixed
            force = kind(pressures[0], 0.0, temperature, membrane.XYIsotropic, height, _INTERVAL)
        else:
            force = kind(pressures[0], temperature, _INTERVAL)
        force.setScaleMoleculesAsRigid(self.rigid_molecules)
        return force
