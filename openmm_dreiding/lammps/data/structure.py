"""Atoms, their connections and their box, in the deck's units. Atoms are in order of ID."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.box import Box
from ...core.errors import Source

ATOMS_PER_TERM = {"bond": 2, "angle": 3, "dihedral": 4, "improper": 4}
BONDED_KINDS = tuple(ATOMS_PER_TERM)
TYPE_KINDS = ("atom", *BONDED_KINDS)
ENERGY_NAMES = {"bond": "ebond", "angle": "eangle", "dihedral": "edihed", "improper": "eimp"}


@dataclass
class Connections:
    """Terms of one kind: the type of each (from 1), and a row of atom indices (from 0)."""

    types: Ints
    atoms: Ints

    def __len__(self) -> int:
        return len(self.types)

    def select(self, mask: Mask) -> Connections:
        """The terms where `mask` is true."""
        return Connections(self.types[mask], self.atoms[mask])

    @classmethod
    def empty(cls, width: int) -> Connections:
        """No terms, of `width` atoms each."""
        return cls(np.zeros(0, np.int64), np.zeros((0, width), np.int64))


@dataclass
class Structure:
    """What a data file holds, apart from coefficients."""

    source: Source
    box: Box
    type_counts: dict[str, int]  # by TYPE_KINDS
    masses: Floats  # by type; entry 0 is unused, and an unset mass is NaN
    ids: Ints
    types: Ints  # from 1
    molecules: Ints
    charges: Floats
    positions: Floats  # with image flags applied
    velocities: Floats
    connections: dict[str, Connections]  # by BONDED_KINDS, and by "fix ID" for a fix's terms
    labels: dict[str, dict[str, int]]  # by TYPE_KINDS: label -> type
    type_comments: dict[int, str] = field(default_factory=dict)  # from the Masses section
    properties: dict[str, Floats] = field(default_factory=dict)  # per atom, of fix property/atom
    groups: dict[str, Mask] = field(default_factory=dict)  # all but "all"

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def atom_masses(self) -> Floats:
        """The mass of each atom."""
        return self.masses[self.types]

    def type_name(self, kind: str, number: int) -> str:
        """A type's label, or else its number."""
        return next((k for k, v in self.labels[kind].items() if v == number), str(number))
