"""The minimize command, with fix box/relax."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..dynamics.fixes import AXES, Piston, read_piston
from ..dynamics.plan import pinned_atoms
from ..engine.job import unstable
from ..engine.lbfgs import Point, descend
from ..lammps.deck import Deck
from ..lammps.language.command import Command
from .engine import Engine
from .strain import strain_mode

_NORMS = {
    "two": lambda forces: np.linalg.norm(forces),
    "max": lambda forces: np.linalg.norm(forces, axis=1).max(),
    "inf": lambda forces: np.abs(forces).max(),
}


@dataclass
class MinimizerSettings:
    """What min_modify has set."""

    longest_move: float = 0.1
    norm: str = "two"

    def modify(self, command: Command) -> None:
        """Reads a min_modify command. Its other keywords tune algorithms that we do not use."""
        words = command.words()
        while words:
            key = words.word()
            if key == "dmax":
                self.longest_move = words.positive("the longest move")
            elif key == "norm":
                self.norm = words.choice("norm", _NORMS)
            else:
                words.word("a value")


@dataclass(frozen=True)
class Minimization:
    """A minimize command and the box/relax fixes that go with it."""

    energy_tolerance: float
    force_tolerance: float
    iterations: int
    evaluations: int
    pistons: list[Piston]

    @classmethod
    def read(cls, command: Command, deck: Deck) -> Minimization:
        """Reads and checks the command."""
        words = command.words()
        tolerances = words.number("the energy tolerance", 0), words.number("the force tolerance", 0)
        limits = words.integer("the most iterations", 0), words.integer("the most evaluations", 0)
        words.end()
        pistons = [read_piston(f, deck) for f in deck.fixes.values() if f.style == "box/relax"]
        freed = [name for piston in pistons for name in piston.pressures]
        if len(freed) > len(set(freed)):
            raise pistons[-1].fix.command.error("another fix relaxes the same axis", "box/relax")
        style = deck.latest.get("min_style", command)
        deck.warn(
            style.source, "minimizes by L-BFGS, so the path and the step count differ", style.name
        )
        return cls(*tolerances, *limits, pistons)


class _Enthalpy:
    """The function to minimize, in the deck's units.

    Its variables are the positions in the unstrained box, and then the strains, scaled so that they
    are about as stiff as the positions.
    """

    def __init__(self, engine: Engine, pistons: list[Piston]) -> None:
        self._engine, self._box = engine, engine.box
        self._free = ~pinned_atoms(engine.deck)[:, None]
        self._scale = np.sqrt(len(self._free))
        self._modes: list[Floats] = []
        targets = np.zeros(3)
        freed = np.zeros(3, bool)
        for piston in pistons:
            single = [(name,) for name in piston.pressures if name not in tuple(piston.coupled)]
            self._modes += map(strain_mode, [*single, *([piston.coupled] * bool(piston.coupled))])
            for index, axis in enumerate(AXES):
                if axis in piston.pressures:
                    targets[index], freed[index] = piston.pressures[axis][0], True
        work = targets * engine.deck.atoms().box.volume / engine.deck.units.energy_density
        self._hydrostatic = work[freed].mean() if freed.any() else 0.0
        self._deviatoric = (work - self._hydrostatic) * freed
        positions = engine.positions / engine.deck.units.length
        self.start = np.concatenate([positions.ravel(), np.zeros(len(self._modes))])
        self.evaluations = 0

    def _split(self, x: Floats) -> tuple[Floats, Floats]:
        count = 3 * len(self._free)
        deformation = np.eye(3)
        for strain, mode in zip(x[count:] / self._scale, self._modes, strict=True):
            deformation += strain * mode
        return x[:count].reshape(-1, 3) * self._engine.deck.units.length, deformation

    def state(self, x: Floats) -> tuple[Floats, Floats]:
        """The positions and the box, in nm."""
        unstrained, deformation = self._split(x)
        return unstrained @ deformation, self._box @ deformation

    def forces(self, point: Point) -> Floats:
        """The gradient in rows of three, for the norms."""
        return np.append(point.gradient, np.zeros(-len(point.gradient) % 3)).reshape(-1, 3)

    def __call__(self, x: Floats) -> Point:
        self.evaluations += 1
        units, smooth = self._engine.deck.units, self._engine.smooth
        deformation = self._split(x)[1]
        positions, box = self.state(x)
        energy, forces = smooth(positions, box, forces=True)
        springs, pull = self._springs(positions / units.length)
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

    def _springs(self, positions: Floats) -> tuple[float, Floats]:
        """As in LAMMPS, stiff springs stand in for the constraints."""
        constraints = self._engine.plan.constraints
        first, second = constraints.pairs.T
        separations = positions[second] - positions[first]
        distances = np.linalg.norm(separations, axis=1)
        excess = distances - constraints.lengths
        pull = separations * (2 * constraints.stiffness * excess / distances)[:, None]
        gradient = np.zeros_like(positions)
        np.add.at(gradient, second, pull)
        np.subtract.at(gradient, first, pull)
        return float(constraints.stiffness * excess @ excess), gradient


def minimize(
    engine: Engine, job: Minimization, settings: MinimizerSettings, tick: Callable[[], None]
) -> str:
    """Moves the engine's atoms, counts the iterations as steps, and says why it stopped."""
    enthalpy = _Enthalpy(engine, job.pistons)
    first = point = enthalpy(enthalpy.start)
    if not np.isfinite(first.value) or not np.isfinite(first.gradient).all():
        raise unstable(engine.deck.step, "the energy is infinite or NaN")
    atoms = len(engine.deck.atoms())
    rounding = 1e-13 if engine.smooth.double else 2e-7
    noise = rounding * 40 * atoms / engine.deck.units.energy  # energies are about 40 kJ/mol an atom
    points = descend(enthalpy, first, settings.longest_move, noise)
    count, reason = 0, ""
    while not reason:
        if _NORMS[settings.norm](enthalpy.forces(point)) < job.force_tolerance:
            reason = "the force tolerance"
        elif count >= job.iterations:
            reason = "the limit on iterations"
        elif enthalpy.evaluations > job.evaluations:
            reason = "the limit on evaluations"
        elif (better := next(points, None)) is None:
            reason = "the precision of the energy"
        else:
            mean = (abs(better.value) + abs(point.value) + 1e-8) / 2
            if abs(better.value - point.value) < job.energy_tolerance * mean:
                reason = "the energy tolerance"
            point, count = better, count + 1
            tick()
    # Staying put, when the gain is only rounding, lets a deck's loop see that it has converged.
    if count and (first.value - point.value > noise or reason == "the force tolerance"):
        engine.move(*enthalpy.state(point.x))
    else:
        engine.restore()
    engine.deck.step += count
    return reason
