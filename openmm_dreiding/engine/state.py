"""All that changes in time: the atoms, the box, the clock, and each operation's own variables."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Ints, Mask
from ..core.box import Box

Arrays = dict[str, NDArray[Any]]


@dataclass(kw_only=True)
class Atoms:
    """What the engine needs to know of the atoms, in the input's units."""

    box: Box
    masses: Floats  # by type
    types: Ints
    positions: Floats  # not wrapped into the box
    velocities: Floats

    def __len__(self) -> int:
        return len(self.types)

    @property
    def atom_masses(self) -> Floats:
        """The mass of each atom."""
        return self.masses[self.types]

    def kinetic_tensor(self, group: Mask | slice = slice(None)) -> Floats:
        """The sum of m v v over a group."""
        velocities = self.velocities[group]
        return np.asarray((self.atom_masses[group, None] * velocities).T @ velocities)

    def fitted(self, box: Box, positions: Floats) -> Box:
        """The box once the atoms have moved, which differs if a side follows them."""
        return box

    def stored(self) -> Arrays:
        """What a checkpoint must hold, because reading the input again does not give it."""
        box = np.vstack([self.box.origin, self.box.vectors])
        return {"box": box, "positions": self.positions, "velocities": self.velocities}

    def restored(self, arrays: Arrays) -> dict[str, Any]:
        """The fields that `stored` arrays stand for."""
        box = replace(self.box, origin=arrays["box"][0], vectors=arrays["box"][1:])
        return {"box": box, "positions": arrays["positions"], "velocities": arrays["velocities"]}


@dataclass
class Clock:
    """The step and the simulated time, in the input's units."""

    timestep: float
    step: int = 0
    _since: int = 0  # the step at which the time was `_banked`
    _banked: float = 0.0

    @property
    def time(self) -> float:
        """The simulated time."""
        return self._banked + (self.step - self._since) * self.timestep

    def set(self, step: int, time: float) -> None:
        """Sets both counts."""
        self.step, self._since, self._banked = step, step, time

    def set_timestep(self, timestep: float) -> None:
        """Changes the length of the steps to come."""
        self.set(self.step, self.time)
        self.timestep = timestep


_Atoms = TypeVar("_Atoms", bound=Atoms)


class State(Generic[_Atoms]):
    """The one owner of the atoms. Their arrays are read-only, and `edit` replaces them.

    So `revision` tells any cache what has changed, and an earlier `atoms` stays a true snapshot.
    """

    def __init__(self, timestep: float) -> None:
        self.clock = Clock(timestep)
        self.variables: dict[str, dict[str, Any]] = {}  # by operation: arrays, or what JSON holds
        self.velocities_lag = False  # whether they are half a step behind the positions
        self.revision = 0
        self._atoms: _Atoms | None = None
        self._edited_at: dict[str, int] = {}

    @property
    def has_atoms(self) -> bool:
        """Whether any have been loaded."""
        return self._atoms is not None

    @property
    def atoms(self) -> _Atoms:
        """The atoms now."""
        assert self._atoms is not None
        return self._atoms

    def load(self, atoms: _Atoms) -> None:
        """Takes other atoms."""
        self._atoms = atoms
        self._note(vars(atoms))

    def edit(self, **fields: Any) -> None:
        """Replaces some of the atoms' fields."""
        self._atoms = replace(self.atoms, **fields)
        self._note(fields)

    def _note(self, fields: dict[str, Any]) -> None:
        self.revision += 1
        self._edited_at |= dict.fromkeys(fields, self.revision)
        self.velocities_lag &= "velocities" not in fields
        for value in fields.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def edited_since(self, revision: int) -> set[str]:
        """The fields that have changed after a revision."""
        return {name for name, edited in self._edited_at.items() if edited > revision}

    def revision_of(self, *fields: str) -> int:
        """The revision at which one of these fields last changed."""
        return max(self._edited_at.get(name, 0) for name in fields)
