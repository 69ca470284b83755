"""The Monte Carlo barostat that stands in for a LAMMPS one."""

from __future__ import annotations

from typing import Any

import openmm

from .fixes import AXES, TILTS, Piston

_INTERVAL = 25  # steps between trial moves


def _kind(piston: Piston) -> Any:
    pressures = piston.pressures
    hydrostatic = len({pressures[axis] for axis in AXES if axis in pressures}) == 1
    if pressures.keys() & set(TILTS):
        if len(pressures) == 6 and hydrostatic and not piston.coupled:
            return openmm.MonteCarloFlexibleBarostat
    elif piston.coupled == "xyz":
        return openmm.MonteCarloBarostat
    elif not piston.coupled:
        return openmm.MonteCarloAnisotropicBarostat
    elif piston.coupled == "xy" and hydrostatic:
        return openmm.MonteCarloMembraneBarostat
    raise piston.fix.command.error(
        "OpenMM has no barostat for this set of box dimensions",
        piston.fix.style,
        "supported: iso, aniso, tri, any of x, y and z, and couple xy at one pressure",
    )


def barostat_parameters(
    piston: Piston, bar: float, temperature: float, progress: float
) -> dict[str, float]:
    """The barostat's Context parameters at a fraction of the run. `bar` is the pressure unit."""
    kind = _kind(piston)
    now = {
        axis: bar * (start + progress * (stop - start))
        for axis, (start, stop) in piston.pressures.items()
    }
    values = {kind.Temperature(): temperature}
    if kind is openmm.MonteCarloAnisotropicBarostat:
        names = (kind.PressureX(), kind.PressureY(), kind.PressureZ())
        return values | {name: now.get(axis, 0.0) for name, axis in zip(names, AXES, strict=True)}
    return values | {kind.Pressure(): now["x"]}


def create_barostat(
    piston: Piston, bar: float, temperature: float, rigid_molecules: bool
) -> openmm.Force:
    """The barostat, set for the start of the run."""
    kind = _kind(piston)
    _, *pressures = barostat_parameters(piston, bar, temperature, 0.0).values()
    free = [axis in piston.pressures for axis in AXES]
    if kind is openmm.MonteCarloAnisotropicBarostat:
        barostat = kind(openmm.Vec3(*pressures), temperature, *free, _INTERVAL)
    elif kind is openmm.MonteCarloMembraneBarostat:
        membrane = openmm.MonteCarloMembraneBarostat
        height = membrane.ZFree if free[2] else membrane.ZFixed
        barostat = kind(pressures[0], 0.0, temperature, membrane.XYIsotropic, height, _INTERVAL)
    else:
        barostat = kind(pressures[0], temperature, _INTERVAL)
    barostat.setScaleMoleculesAsRigid(rigid_molecules)
    return barostat
