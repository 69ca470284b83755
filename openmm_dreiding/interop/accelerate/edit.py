"""A copy of a System in which forces are being replaced."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from typing import Any

import openmm


class Irreproducible(Exception):
    """The reason why a stock force has no exact equivalent."""


class Edit:
    """Collects the changes to a copy of a System, and a note on each."""

    def __init__(self, system: openmm.System) -> None:
        if not isinstance(system, openmm.System):
            raise TypeError(f"system is a {type(system).__name__}, but must be an openmm.System")
        self.system = copy.deepcopy(system)
        self.forces = self.system.getForces()
        self.notes: list[str] = []
        self._removed: list[openmm.Force] = []
        self._added: list[openmm.Force] = []

    def find(self, kind: type) -> list[Any]:
        """The forces of a stock class that have not been replaced."""
        return [f for f in self.forces if isinstance(f, kind) and f not in self._removed]

    def replace(
        self,
        old: Sequence[openmm.Force],
        new: Sequence[openmm.Force],
        parts: Sequence[str] = (),
        by: str = "",
    ) -> None:
        """For the note, `parts` names what moves out of forces that stay, and `by` the result."""
        self._removed += old
        self._added += new
        self.notes.append(f"replaced {_names(old, *parts)} by {by or _names(new)}")

    def leave(self, force: openmm.Force, reason: object) -> None:
        self.notes.append(f"left {force.getName()} alone: {reason}")

    def finish(self, report: Callable[[str], object] | None) -> openmm.System:
        """The new System. The other forces keep their order, and the new ones follow them."""
        for index in sorted(map(self.forces.index, self._removed), reverse=True):
            self.system.removeForce(index)
        for force in self._added:
            self.system.addForce(force)
        if report is not None:
            for note in self.notes:
                report(note)
        return self.system


def _names(forces: Sequence[openmm.Force], *first: str) -> str:
    names = [*first, *(force.getName() for force in forces)]
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
