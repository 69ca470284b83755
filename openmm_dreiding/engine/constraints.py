"""Fixed distances, the forces that hold them, and the degrees of freedom that remain."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..core.arrays import Floats, Ints, Mask

_SHAKE_ITERATIONS = 5  # each gains about a digit


@dataclass(frozen=True)
class Constraints:
    """Fixed distances, in the input's units. `centres` holds each one's central atom."""

    pairs: Ints = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    lengths: Floats = field(default_factory=lambda: np.zeros(0))
    centres: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    tolerance: float = 1e-5
    stiffness: float = 0.0  # K of the K (r - r0)^2 that stands in during a minimization
    in_virial: bool = True  # whether their forces count in the pressure
    in_energy: bool = True  # whether the springs count in the potential energy

    def __len__(self) -> int:
        return len(self.lengths)

    def count_in(self, group: Mask) -> int:
        """How many degrees of freedom a group loses."""
        return int(group[self.centres].sum())

    def spans(self, vectors: Floats) -> Floats:
        """The difference of a vector between each constraint's two atoms."""
        return np.asarray(vectors[self.pairs[:, 0]] - vectors[self.pairs[:, 1]])

    def forces(self, positions: Floats, multipliers: Floats) -> Floats:
        """The force on each atom, given each constraint's force for a unit of its length."""
        pushes = multipliers[:, None] * self.spans(positions)
        forces = np.zeros_like(positions)
        np.add.at(forces, self.pairs[:, 0], pushes)
        np.subtract.at(forces, self.pairs[:, 1], pushes)
        return forces

    def virial(self, positions: Floats, multipliers: Floats) -> Floats:
        """The virial tensor of those forces."""
        spans = self.spans(positions)
        return np.asarray((multipliers[:, None] * spans).T @ spans)

    def springs(self, positions: Floats) -> tuple[float, Floats]:
        """The energy and the multipliers of the springs that stand in during a minimization."""
        distances = np.linalg.norm(self.spans(positions), axis=1)
        excess = distances - self.lengths
        return float(self.stiffness * excess @ excess), -2 * self.stiffness * excess / distances

    def multipliers(
        self,
        positions: Floats,
        velocities: Floats,
        forces: Floats,
        masses: Floats,
        timestep: float,
        starting: bool,
    ) -> Floats:
        """The multipliers that hold the distances in dynamics, in any consistent units.

        Like SHAKE's, they hold them over a finite step, which at 2 fs takes about 60 atm off the
        pressure of water. Unless the run is `starting`, they held them a step ago too.
        """
        from scipy.sparse import coo_array, diags, linalg  # slow to import, and seldom needed

        spans, rates = self.spans(positions), self.spans(velocities)
        rows = np.repeat(np.arange(len(self)), 6)
        columns = (3 * self.pairs[:, :, None] + np.arange(3)).ravel()
        entries = np.hstack([spans, -spans]).ravel()
        jacobian = coo_array((entries, (rows, columns)), (len(self), positions.size)).tocsr()
        weighted = jacobian @ diags(np.repeat(1 / masses, 3))
        solve = linalg.factorized((weighted @ jacobian.T).tocsc())
        # With r, v and a of a span, |r + v dt + a dt^2 / 2| = |r|. The mean of that equation and
        # the one for -dt lacks the terms that are odd in dt.
        bending = weighted @ forces.ravel() + (rates**2).sum(axis=1)
        multipliers = solve(-bending)
        if starting and timestep:
            bending += 2 * (spans * rates).sum(axis=1) / timestep
        for _ in range(_SHAKE_ITERATIONS if timestep else 0):
            accelerations = (forces + (multipliers @ jacobian).reshape(-1, 3)) / masses[:, None]
            kicks = timestep / 2 * self.spans(accelerations)
            multipliers = solve(-bending - (kicks * (kicks + 2 * starting * rates)).sum(axis=1))
        return np.asarray(multipliers)
