"""compute com and compute gyration."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats
from ...engine.strain import COMPONENTS
from ..data.structure import Structure
from ..deck.deck import Deck
from ..deck.operations import Compute, Header
from ..deck.registry import style
from ..language.command import Words


class _OfPositions(Compute):
    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self._mass: float | None = None  # the group's, as `initialize` found it
        self._seen: dict[bool, float | None] = {}  # `_mass` at each snapshot

    def initialize(self) -> None:
        self._mass = float(self.state.atoms.atom_masses[self.members].sum())

    def look_at(self, atoms: Structure, scalar: bool) -> Structure:
        self._seen[scalar] = self._mass
        return atoms

    def _weighted(self, atoms: Structure, index: int | None) -> tuple[Floats, Floats]:
        """Each atom's share of the group's mass, and its position."""
        members = self.members_among(atoms)
        masses = atoms.atom_masses[members]
        total, seen = float(masses.sum()), self._seen.get(index is None)
        if seen not in (None, total):
            cause = "as in LAMMPS, the total mass is from before the last change"
            self.warn(cause, hint="add 'run 0' to renew it")
        return masses / (seen or total or 1.0), atoms.positions[members]


@style("com")
class CentreOfMass(_OfPositions):
    """A group's centre of mass."""

    has_scalar, length = False, 3

    def value(self, atoms: Structure, index: int | None) -> float:
        weights, positions = self._weighted(atoms, index)
        return float(weights @ positions[:, (index or 1) - 1])


@style("gyration")
class Gyration(_OfPositions):
    """A group's radius of gyration. Its vector is the tensor whose trace is the square of that."""

    length = 6

    def value(self, atoms: Structure, index: int | None) -> float:
        weights, positions = self._weighted(atoms, index)
        arms = positions - weights @ positions
        tensor = (weights[:, None] * arms).T @ arms
        if index is None:
            return float(np.sqrt(np.trace(tensor)))
        return float(tensor[list(COMPONENTS.values())[index - 1]])
