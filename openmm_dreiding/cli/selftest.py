"""Compares every force on every usable platform with Reference, and prints the self-test."""

import math
import platform as host
import sys
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TextIO

import numpy as np
import openmm
from numpy.typing import NDArray

from ..core.evaluation import Evaluation, energy_and_forces, relative_errors
from ..core.version import __version__
from ..platforms.choice import create_context, usable_precisions, why_unusable
from ..platforms.table import (
    CPU,
    FAST_PLATFORMS,
    PRECISION,
    REFERENCE,
    device_name,
    instruction_set,
)
from . import samples
from .stock_timing import Comparison

ENERGY_TOLERANCE = 5e-5
FORCE_TOLERANCE = 5e-4
_LATTICE = (7, 6, 5)
_MAX_STEPS, _MAX_SECONDS = 100, 0.2
_ROW = "{:<20} {:<9} {:<9} {:>8} {:>8} {:>9}  {}"
_STOCK_ROW = "{:<20} {:<9} {:<9} {:>6} {:>8} {:>8} {:>9} {:>9} {:>6}  {}"


@dataclass(frozen=True)
class Result:
    """One force on one platform. Errors are relative; a failure to run leaves them None."""

    force: str
    platform: str
    precision: str
    device: str = ""
    energy_error: float | None = None
    force_error: float | None = None
    milliseconds: float | None = None
    problem: str = ""

    @property
    def passed(self) -> bool:
        return not self.problem


@dataclass(frozen=True)
class _Measurement:
    evaluation: Evaluation
    milliseconds: float
    device: str


def _context(system: openmm.System, name: str, precision: str) -> openmm.Context:
    properties = {PRECISION: precision} if precision else {}
    # The step is short because nothing holds the molecules together.
    return create_context(system, lambda: openmm.VerletIntegrator(0.0002), name, properties)


def _time_steps(context: openmm.Context) -> float:
    """Milliseconds per step, after a first step that may compile kernels."""
    integrator = context.getIntegrator()
    integrator.step(1)
    context.getState(positions=True)
    steps, elapsed, start = 0, 0.0, time.perf_counter()
    while steps < _MAX_STEPS and elapsed < _MAX_SECONDS:
        batch = max(1, steps)
        integrator.step(batch)
        context.getState(positions=True)  # Waits for the device.
        steps, elapsed = steps + batch, time.perf_counter() - start
    return 1000 * elapsed / steps


def _measure(context: openmm.Context, positions: NDArray[np.float64]) -> _Measurement:
    context.setPositions(positions)
    return _Measurement(energy_and_forces(context), _time_steps(context), device_name(context))


def _compare(case: tuple[str, str, str], found: _Measurement, expected: _Measurement) -> Result:
    energy, force = relative_errors(found.evaluation, expected.evaluation)
    if not math.isfinite(energy + force):
        return Result(*case, found.device, problem="the energy or a force is not a number")
    agrees = energy <= ENERGY_TOLERANCE and force <= FORCE_TOLERANCE
    problem = "" if agrees else f"differs from {REFERENCE}"
    return Result(*case, found.device, energy, force, found.milliseconds, problem)


def results(
    platforms: Iterable[str] = FAST_PLATFORMS, lattice: tuple[int, int, int] = _LATTICE
) -> Iterator[Result]:
    """Run each force on Reference, then on each usable platform in each precision."""
    targets = [(n, p) for n in platforms if not why_unusable(n) for p in usable_precisions(n)]
    liquid = samples.Liquid(lattice)
    for force, make_force in samples.FORCES.items():
        system = liquid.system(make_force(liquid))
        expected = _measure(_context(system, REFERENCE, ""), liquid.positions)
        yield Result(force, REFERENCE, "", milliseconds=expected.milliseconds)
        for name, precision in targets:
            try:
                found = _measure(_context(system, name, precision), liquid.positions)
            except openmm.OpenMMException as error:
                yield Result(force, name, precision, problem=str(error))
            else:
                yield _compare((force, name, precision), found, expected)


def _format(result: Result) -> str:
    errors = ("-" if e is None else f"{e:.1e}" for e in (result.energy_error, result.force_error))
    speed = "-" if result.milliseconds is None else f"{result.milliseconds:.3f}"
    verdict = "ok" if result.passed else f"FAILED: {result.problem}"
    verdict = "" if result.platform == REFERENCE else verdict
    return _ROW.format(
        result.force, result.platform, result.precision, *errors, speed, verdict
    ).rstrip()


def _format_comparison(row: Comparison) -> str:
    numbers = (
        *((error, ".1e") for error in (row.energy_error, row.force_error)),
        *((time, ".3f") for time in (row.milliseconds, row.stock_milliseconds)),
        (row.ratio, ".2f"),
    )
    cells = ("-" if value is None else format(value, style) for value, style in numbers)
    verdict = row.note if row.passed else f"FAILED: {row.problem}"
    case = row.force, row.platform, row.precision, row.atoms or "-"
    return _STOCK_ROW.format(*case, *cells, verdict).rstrip()


def report(
    found: Iterable[Result], file: TextIO | None = None, compared: Iterable[Comparison] = ()
) -> bool:
    """Print tables fit for a bug report, a row at a time, and return whether all passed."""

    def write(line: str) -> None:
        print(line, file=file or sys.stdout, flush=True)

    write(f"openmm-dreiding {__version__}, OpenMM {openmm.__version__}, {host.platform()}")
    write(f"Relative errors may be {ENERGY_TOLERANCE:g} in energy, {FORCE_TOLERANCE:g} in force.")
    write(_ROW.format("force", "platform", "precision", "energy", "force", "ms/step", "").rstrip())
    devices, failures = {CPU: instruction_set()}, 0
    for result in found:
        write(_format(result))
        failures += not result.passed
        if result.device:
            devices[result.platform] = result.device
    for index, comparison in enumerate(compared):
        if index == 0:
            write("\nThe same dynamics with OpenMM's own forces. The ratio is stock over ours.")
            names = "force platform precision atoms energy force ms/step stock ratio"
            write(_STOCK_ROW.format(*names.split(), "").rstrip())
        write(_format_comparison(comparison))
        failures += not comparison.passed
    write("")
    for name in FAST_PLATFORMS:
        reason = why_unusable(name)
        write(f"{name}: not tested: {reason}" if reason else f"{name}: {devices.get(name, '')}")
    write(f"{failures} FAILED" if failures else "All passed")
    return not failures
