"""Minimization of the energy, and of the box under a plan's barostats."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from .barostats import AXES
from .engine import Engine
from .job import Job
from .lbfgs import Point, descend
from .operations import Operation, Stage
from .stability import unstable
from .strain import strain_mode

NORMS = {
    "two": lambda forces: np.linalg.norm(forces),
    "max": lambda forces: np.linalg.norm(forces, axis=1).max(),
    "inf": lambda forces: np.abs(forces).max(),
}


@dataclass(frozen=True)
class Goal:
    """When a minimization stops, in the input's units."""

    energy_tolerance: float  # relative
    force_tolerance: float
    iterations: int
    evaluations: int
    norm: str
    longest_move: float


def minimize(
    engine: Engine,
    stage: Stage,
    goal: Goal,
    operations: Sequence[Operation],
    job: Job,
    interrupted: Callable[[], None],
) -> None:
    """Goes from the present step, whose output is written. A signal calls `interrupted`."""
    with job.progress_bar(None, unit="iteration") as show:

        def tick() -> None:
            show(1)
            if job.signal:
                interrupted()

        reason = _descend(engine, goal, tick)
    stage.steps = range(stage.steps.start, engine.state.clock.step)
    for operation in operations if goal.iterations else ():
        operation.after_minimization(stage, job)
    job.say(f"Stopped at {reason} after {len(stage.steps)} iterations")


class _Enthalpy:
    """The function to minimize, in the input's units.

    Its variables are the positions in the unstrained box, and then the strains, scaled so that they
    are about as stiff as the positions.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine, self._box = engine, engine.box
        self._free = ~engine.plan.pinned[:, None]
        self._scale = np.sqrt(len(self._free))
        self._modes: list[Floats] = []
        targets = np.zeros(3)
        freed = np.zeros(3, bool)
        for barostat in engine.plan.barostats:
            single = [(name,) for name in barostat.pressures if name not in tuple(barostat.coupled)]
            self._modes += map(
                strain_mode, [*single, *([barostat.coupled] * bool(barostat.coupled))]
            )
            for index, axis in enumerate(AXES):
                if axis in barostat.pressures:
                    targets[index], freed[index] = barostat.pressures[axis][0], True
        work = targets * engine.state.atoms.box.volume / engine.units.energy_density
        self._hydrostatic = work[freed].mean() if freed.any() else 0.0
        self._deviatoric = (work - self._hydrostatic) * freed
        positions = engine.positions / engine.units.length
        self.start = np.concatenate([positions.ravel(), np.zeros(len(self._modes))])
        self.evaluations = 0

    def _split(self, x: Floats) -> tuple[Floats, Floats]:
        count = 3 * len(self._free)
        deformation = np.eye(3)
        for strain, mode in zip(x[count:] / self._scale, self._modes, strict=True):
            deformation += strain * mode
        return x[:count].reshape(-1, 3) * self._engine.units.length, deformation

    def state(self, x: Floats) -> tuple[Floats, Floats]:
        """The positions and the box, in nm."""
        unstrained, deformation = self._split(x)
        return unstrained @ deformation, self._box @ deformation

    def forces(self, point: Point) -> Floats:
        """The gradient in rows of three, for the norms."""
        return np.append(point.gradient, np.zeros(-len(point.gradient) % 3)).reshape(-1, 3)

    def __call__(self, x: Floats) -> Point:
        self.evaluations += 1
        units, smooth = self._engine.units, self._engine.smooth
        deformation = self._split(x)[1]
        positions, box = self.state(x)
        energy, forces = smooth(positions, box, forces=True)
        constraints, placed = self._engine.plan.constraints, positions / units.length
        springs, multipliers = constraints.springs(placed)
        pull = -constraints.forces(placed, multipliers)
        gradient = pull - forces * units.length / units.energy
        stretch = np.diag(deformation)
        work = self._hydrostatic * (stretch.prod() - 1) + self._deviatoric @ (stretch - 1)
        work_slopes = self._hydrostatic * stretch.prod() / stretch + self._deviatoric
        slopes = []
        for mode in self._modes:
            present = np.linalg.solve(deformation, mode)  # the same strain, from the present box
            slope = smooth.slope(positions, box, np.tril(present)) / units.energy
            slope += np.sum(positions @ present * pull) / units.length
            slopes.append((slope + work_slopes @ np.diag(mode)) / self._scale)
        flat = np.append(gradient @ deformation.T * self._free, slopes)
        return Point(x, energy / units.energy + springs + work, flat)


def _descend(engine: Engine, goal: Goal, tick: Callable[[], None]) -> str:
    """Moves the engine's atoms, counts the iterations as steps, and says why it stopped."""
    enthalpy = _Enthalpy(engine)
    first = point = enthalpy(enthalpy.start)
    if not np.isfinite(first.value) or not np.isfinite(first.gradient).all():
        raise unstable(engine.state.clock.step, "the energy is infinite or NaN")
    atoms = len(engine.state.atoms)
    rounding = 1e-13 if engine.smooth.double else 2e-7
    noise = rounding * 40 * atoms / engine.units.energy  # energies are about 40 kJ/mol an atom
    points = descend(enthalpy, first, goal.longest_move, noise)
    count, reason = 0, ""
    while not reason:
        if NORMS[goal.norm](enthalpy.forces(point)) < goal.force_tolerance:
            reason = "the force tolerance"
        elif count >= goal.iterations:
            reason = "the limit on iterations"
        elif enthalpy.evaluations > goal.evaluations:
            reason = "the limit on evaluations"
        elif (better := next(points, None)) is None:
            reason = "the precision of the energy"
        else:
            mean = (abs(better.value) + abs(point.value) + 1e-8) / 2
            if abs(better.value - point.value) < goal.energy_tolerance * mean:
                reason = "the energy tolerance"
            point, count = better, count + 1
            tick()
    # Staying put, when the gain is only rounding, lets an input's loop see that it has converged.
    if count and (first.value - point.value > noise or reason == "the force tolerance"):
        engine.move(*enthalpy.state(point.x))
    else:
        engine.undo_trials()
    engine.state.clock.step += count
    return reason
