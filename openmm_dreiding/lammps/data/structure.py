"""Atoms, their connections and their box, in the deck's units. Atoms are in order of ID."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.box import Box
from ...core.errors import Source
from ...engine.state import Arrays, Atoms

ATOMS_PER_TERM = {"bond": 2, "angle": 3, "dihedral": 4, "improper": 4}
BONDED_KINDS = tuple(ATOMS_PER_TERM)
TYPE_KINDS = ("atom", *BONDED_KINDS)
ENERGY_NAMES = {"bond": "ebond", "angle": "eangle", "dihedral": "edihed", "improper": "eimp"}
_PER_ATOM = ("types", "charges", "molecules")
_SHRINK_WRAP_MARGIN = 1e-4  # of the first box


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


@dataclass(frozen=True)
class Boundary:
    """LAMMPS's letters for the sides of each axis, and the box that they were first given to."""

    sides: tuple[str, ...]
    first: Box

    @property
    def shrinking_axes(self) -> list[int]:
        """Those with a side that follows the atoms."""
        return [axis for axis, sides in enumerate(self.sides) if set(sides) & set("sm")]


@dataclass(kw_only=True)
class Structure(Atoms):
    """What a data file holds, apart from coefficients.

    Types count from 1, and an unset mass is NaN. Positions have their image flags applied.
    """

    source: Source
    boundary: Boundary
    type_counts: dict[str, int]  # by TYPE_KINDS
    ids: Ints
    molecules: Ints
    charges: Floats
    connections: dict[str, Connections]  # by BONDED_KINDS, and by "fix ID" for a fix's terms
    labels: dict[str, dict[str, int]]  # by TYPE_KINDS: label -> type
    type_comments: dict[int, str] = field(default_factory=dict)  # from the Masses section
    properties: dict[str, Floats] = field(default_factory=dict)  # per atom, of fix property/atom
    groups: dict[str, Mask] = field(default_factory=dict)  # all but "all"

    def group(self, name: str) -> Mask:
        """Which atoms are in a group that exists."""
        return np.ones(len(self), bool) if name == "all" else self.groups[name]

    def fitted(self, box: Box, positions: Floats) -> Box:
        """The box with its shrink-wrapped sides brought to the atoms."""
        sides, first = self.boundary.sides, self.boundary.first
        axes = self.boundary.shrinking_axes
        if not axes:
            return box
        origin, vectors = box.origin.copy(), box.vectors.copy()
        if box.triclinic:  # a side is parallel to the other two edges
            positions = origin + box.fractions(positions - origin) * np.diag(vectors)
        for axis in axes:
            edge = first.vectors[axis, axis]
            low, high = first.origin[axis], first.origin[axis] + edge
            least = positions[:, axis].min() - _SHRINK_WRAP_MARGIN * edge
            most = positions[:, axis].max() + _SHRINK_WRAP_MARGIN * edge
            low = {"s": least, "m": min(low, least)}.get(sides[axis][0], low)
            high = {"s": most, "m": max(high, most)}.get(sides[axis][-1], high)
            origin[axis], vectors[axis, axis] = low, high - low
        return replace(box, origin=origin, vectors=vectors)

    def shrink_wrapped(self) -> Structure:
        """The same atoms in the box that `fitted` gives."""
        return replace(self, box=self.fitted(self.box, self.positions))

    def padded(self) -> Structure:
        """The same atoms, with the margin of `fitted` added to each side of kind s."""
        low, high = (np.array([s[end] == "s" for s in self.boundary.sides]) for end in (0, -1))
        box, margins = self.box, _SHRINK_WRAP_MARGIN * np.diag(self.box.vectors)
        vectors = box.vectors + np.diag(margins * low + margins * high)
        return replace(self, box=replace(box, origin=box.origin - margins * low, vectors=vectors))

    def stored(self) -> Arrays:
        """Regions select atoms by position, so what `group` and `set` did cannot be read again."""
        arrays = super().stored() | {name: getattr(self, name) for name in _PER_ATOM}
        arrays |= {f"{kind} types": self.connections[kind].types for kind in BONDED_KINDS}
        return arrays | {f"group {name}": mask for name, mask in self.groups.items()}

    def restored(self, arrays: Arrays) -> dict[str, Any]:
        """See `Atoms`."""
        fields = super().restored(arrays) | {name: arrays[name] for name in _PER_ATOM}
        fields["connections"] = {
            kind: Connections(arrays.get(f"{kind} types", terms.types), terms.atoms)
            for kind, terms in self.connections.items()
        }
        groups = {n.removeprefix("group "): a for n, a in arrays.items() if n.startswith("group ")}
        return fields | {"groups": groups}

    def type_name(self, kind: str, number: int) -> str:
        """A type's label, or else its number."""
        return next((k for k, v in self.labels[kind].items() if v == number), str(number))
