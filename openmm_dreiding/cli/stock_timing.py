"""Times the same dynamics with our forces and with OpenMM's own, once their results agree."""

import dataclasses
import functools
import itertools
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import openmm

from ..core.evaluation import energy_and_forces, relative_errors
from ..platforms.choice import create_context, ranked_platforms, usable_precisions, why_unusable
from ..platforms.table import FAST_PLATFORMS, PLATFORMS, PRECISION
from . import samples, stock_samples

ENERGY_TOLERANCE = FORCE_TOLERANCE = 2e-3
"""Relative. Each side has its own Ewald error."""
GPU_LATTICE, CPU_LATTICE = (20, 20, 20), (8, 8, 8)  # 32,000 and 2,048 atoms
_KELVIN, _FRICTION = 300, 10
_STEP = 0.004  # ps. Every mass is 12, so atoms move as far in a step as hydrogens do in 1.2 fs.
_SPRING, _SPRING_GROUP = 5e4, 1
_ROUNDS, _ROUND_SECONDS, _FEWEST_STEPS, _MOST_STEPS = 3, 0.3, 3, 100
_SLOWEST_STOCK_SECONDS = 1.0


@dataclass(frozen=True)
class Comparison:
    """One force against its stock counterpart. Without times, the note or the problem says why."""

    force: str
    platform: str
    precision: str
    atoms: int | None = None
    energy_error: float | None = None
    force_error: float | None = None
    milliseconds: float | None = None
    stock_milliseconds: float | None = None
    note: str = ""
    problem: str = ""

    @property
    def passed(self) -> bool:
        return not self.problem

    @property
    def ratio(self) -> float | None:
        """How many times as fast as the stock force ours is."""
        ours, stock = self.milliseconds, self.stock_milliseconds
        return stock / ours if ours and stock else None


class _Side:
    """A Context, and its energy and forces at the liquid's first positions."""

    def __init__(self, system: openmm.System, liquid: samples.Liquid, case: Comparison) -> None:
        self.positions = liquid.positions
        self.context = create_context(
            system,
            lambda: openmm.LangevinMiddleIntegrator(_KELVIN, _FRICTION, _STEP),
            case.platform,
            {PRECISION: case.precision} if case.precision else {},
        )
        self.context.setPositions(self.positions)
        self.evaluation = energy_and_forces(self.context, {0})

    def _seconds(self, steps: int) -> float:
        start = time.perf_counter()
        self.context.getIntegrator().step(steps)
        self.context.getState(positions=True)  # Waits for the device.
        return time.perf_counter() - start

    def seconds_per_step(self, steps: int) -> float:
        """From the first positions, because most of the forces alone would not keep a liquid."""
        self.context.setPositions(self.positions)
        self.context.setVelocitiesToTemperature(_KELVIN, 1)
        self._seconds(min(steps, 10))  # Kernels compile, and a solver gains its history.
        elapsed, reading = self._seconds(steps), self._seconds(0)
        return (elapsed - min(reading, elapsed / 2)) / steps


def _with_springs(systems: stock_samples.Systems, liquid: samples.Liquid) -> stock_samples.Systems:
    """Holds each molecule together, so that atoms move and lists age as they do in a real run."""
    pairs = liquid.molecules[:, list(itertools.combinations(range(4), 2))].reshape(-1, 2)
    lengths = np.linalg.norm(np.subtract(*liquid.positions[pairs.T]), axis=1)
    # One length for each kind of pair: a GPU sorts only identical molecules.
    lengths = np.tile(lengths.reshape(-1, 6).mean(axis=0), len(liquid.molecules))
    for system in systems:
        springs = openmm.HarmonicBondForce()
        springs.setForceGroup(_SPRING_GROUP)
        for pair, length in zip(pairs.tolist(), lengths.tolist(), strict=True):
            springs.addBond(*pair, length, _SPRING)
        system.addForce(springs)
    return systems


def _compare(
    case: Comparison, systems: stock_samples.Systems, liquid: samples.Liquid
) -> Comparison:
    found = functools.partial(dataclasses.replace, case, atoms=len(liquid.positions))
    try:
        stock = _Side(systems[1], liquid, case)
        stock_step = stock.seconds_per_step(1)
    except openmm.OpenMMException as error:
        reason = str(error).partition("\n")[0]
        return found(note=f"not timed: the stock force does not run here: {reason}")
    ours = _Side(systems[0], liquid, case)
    energy, force = relative_errors(ours.evaluation, stock.evaluation)
    if not np.isfinite(energy + force):
        return found(problem="the energy or a force is not a number")
    found = functools.partial(found, energy_error=energy, force_error=force)
    if energy > ENERGY_TOLERANCE or force > FORCE_TOLERANCE:
        return found(problem="differs from the stock force")
    if stock_step > _SLOWEST_STOCK_SECONDS:
        return found(note=f"not timed: a stock step takes {stock_step:.1f} s")

    affordable = int(_ROUND_SECONDS / max(stock_step, ours.seconds_per_step(1)))
    steps = min(max(affordable, _FEWEST_STEPS), _MOST_STEPS)
    # The sides take turns, and each keeps its best round.
    rounds = [[side.seconds_per_step(steps) for side in (ours, stock)] for _ in range(_ROUNDS)]
    best, stock_best = (1000 * np.min(rounds, axis=0)).tolist()
    return found(milliseconds=best, stock_milliseconds=stock_best)


def _why_untimed(force: str, platform: str) -> str:
    if platform not in ranked_platforms():
        return "its device is no GPU"
    if force in stock_samples.ONLY_FAST_ON_DEVICES and not PLATFORMS[platform].on_device:
        return "the stock force is far too slow here"
    return ""


def comparisons(platforms: Iterable[str] = FAST_PLATFORMS) -> Iterator[Comparison]:
    """Each force on each usable platform: in mixed precision, if there is that choice."""
    usable = {name: usable_precisions(name) for name in platforms if not why_unusable(name)}
    # On a GPU, the kernels of stock HIPPO do not compile for a triclinic box.
    make_liquid = functools.cache(functools.partial(samples.Liquid, skewed=False))
    for force, make_systems in stock_samples.SYSTEMS.items():
        made: dict[samples.Liquid, stock_samples.Systems] = {}
        for name, precisions in usable.items():
            case = Comparison(force, name, "mixed" if "mixed" in precisions else precisions[0])
            if reason := _why_untimed(force, name):
                yield dataclasses.replace(case, note=f"not timed: {reason}")
                continue
            liquid = make_liquid(GPU_LATTICE if PLATFORMS[name].on_device else CPU_LATTICE)
            if liquid not in made:
                made[liquid] = _with_springs(make_systems(liquid), liquid)
            try:
                yield _compare(case, made[liquid], liquid)
            except openmm.OpenMMException as error:
                yield dataclasses.replace(case, problem=str(error))
