"""What the writers need to know of a deck or a Tinker system."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import openmm
from openmm import app

from ...core.errors import Source
from ...forces._bonded_pairs import scaled_pairs
from ...lammps.data.structure import Structure
from ...lammps.input import LammpsInput
from ...lammps.styles.amoeba_pair import polarizable_field, typed_molecules
from ...tinker.input import TinkerInput

Input = LammpsInput | TinkerInput


def class_names(structure: Structure) -> dict[int, str]:
    """For each atom type its label, or the comment in Masses, or else its number."""
    numbers = range(1, structure.type_counts["atom"] + 1)
    labels = {number: label for label, number in structure.labels["atom"].items()}
    names = {
        n: labels.get(n) or next(iter(structure.type_comments.get(n, "").split()), "")
        for n in numbers
    }
    counts = Counter(names.values())
    return {
        n: name if name.isprintable() and counts[name] == 1 and name.strip("0123456789") else str(n)
        for n, name in names.items()
    }


@dataclass
class ExportedSystem:
    """`system` has no constraints in place of bonds, and no barostat."""

    source: Source
    input: Input
    system: openmm.System
    classes: list[str]
    type_classes: dict[int, str]  # the class of each particle type in the classical forces
    special: tuple[float, ...] = (0.0, 0.0, 0.0)

    @classmethod
    def of(cls, given: Input, source: Source) -> ExportedSystem:
        if isinstance(given, TinkerInput):
            classes = [str(number) for number in given._files.molecules.types]
            return cls(source, given, given.createSystem(), classes, {})
        structure = given._deck.atoms()
        names = class_names(structure)
        classes = [names[number] for number in structure.types.tolist()]
        system = given.createSystem(dynamics=False)
        return cls(source, given, system, classes, names, given._deck.model.special.lj)

    @property
    def topology(self) -> app.Topology:
        return self.input.topology

    @cached_property
    def bonds(self) -> list[tuple[int, int]]:
        return [(a.index, b.index) for a, b in self.topology.bonds()]

    @cached_property
    def separations(self) -> dict[tuple[int, int], int]:
        return bond_separations(len(self.classes), self.bonds)

    def tinker(self) -> tuple[Any, Any]:
        """The force field and the typed molecules behind an AmoebaForce or a HippoForce."""
        if isinstance(self.input, TinkerInput):
            return self.input._files.parameter_set, self.input._files.molecules
        deck = self.input._deck
        assert deck.model.pair is not None
        return polarizable_field(deck.model, deck.model.pair.command), typed_molecules(
            deck.atoms(), self.source
        )


def bond_separations(count: int, bonds: Any) -> dict[tuple[int, int], int]:
    """0 for a 1-2 pair, up to 3 for a 1-5 pair. The lower index comes first."""
    return {(i, j): apart for i, j, apart, _ in scaled_pairs(count, bonds, range(count))}
