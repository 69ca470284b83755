"""Turns a Model and its atoms into a System. Units are converted here and in the styles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import openmm
from openmm import unit

from ...core.arrays import Floats, Ints, Mask
from ...core.diagnostics import Diagnostics
from ..data.geometry import openmm_vectors, whole_positions
from ..data.structure import ENERGY_NAMES, Structure
from . import pairs
from .exclusions import Classes, classify
from .model import Model
from .special import among, special_pairs
from .tables import PairCoeffs, PairTerms, Terms

SUMMED_NAMES = (*ENERGY_NAMES.values(), "evdwl", "ecoul", "elong")
_FORCE_GROUPS = 31  # the last is kept for a barostat's correction

Split = Callable[[openmm.Context], Mapping[str, float]]


@dataclass
class Built:
    """A System, its starting positions in nm, and the way back to LAMMPS's names."""

    system: openmm.System
    positions: Floats
    groups: dict[str, int]  # the force group of each name given to `Builder.add`
    splits: dict[str, Split]
    counters: dict[str, Callable[[openmm.Context], float]]
    counted: tuple[str, ...]  # the names that make up pe
    energy_unit: float
    pair_names: set[str]  # of the pair styles whose energy is known apart

    def energies(self, context: openmm.Context, counts: bool = True) -> dict[str, float]:
        """Each term under LAMMPS's name and in the deck's units.

        As in LAMMPS, evdwl includes etail and the hydrogen bonds. ``pair:STYLE`` and
        ``pair:STYLE[i]`` are what `compute pair` gives; those that are counts need `counts`.
        """
        terms = defaultdict(float, dict.fromkeys((*SUMMED_NAMES, "etail"), 0.0))
        for name, group in self.groups.items():
            split = self.splits.get(name)
            parts = split(context) if split else {name: group_energy(context, group)}
            for part, value in parts.items():
                terms[part] += value / self.energy_unit
        terms["pe"] = sum(terms[name] for name in self.counted)
        if counts:
            terms.update({name: count(context) for name, count in self.counters.items()})
        return dict(terms)


def group_energy(context: openmm.Context, group: int) -> float:
    """The energy of one force group, in kJ/mol."""
    energy = context.getState(getEnergy=True, groups={group}).getPotentialEnergy()
    return float(energy.value_in_unit(unit.kilojoule_per_mole))


class Builder:
    """What a style needs in order to add its forces."""

    def __init__(
        self,
        model: Model,
        structure: Structure,
        diagnostics: Diagnostics,
        ewald_tolerance: float | None = None,
    ) -> None:
        self.model, self.structure, self.diagnostics = model, structure, diagnostics
        self.ewald_tolerance = ewald_tolerance
        self.energy = model.units.energy
        self.length = model.units.length
        self.periodic = any(self.structure.box.periodic)
        self.positions, self.periodic_bonds = whole_positions(self.structure)
        self.forces: list[openmm.Force] = []
        self.groups: dict[str, int] = {}
        self.splits: dict[str, Split] = {}
        self.counters: dict[str, Callable[[openmm.Context], float]] = {}
        self.counted: list[str] = []  # the names beyond SUMMED_NAMES that pe includes
        self.pair_names: set[str] = set()
        self.needed_types: Mask | None = None
        self._special: list[Ints] = []

    def add(self, force: openmm.Force, name: str, split: Split | None = None) -> None:
        """Adds a force to the force group of `name`, which is its energy's name in LAMMPS.

        If its energy goes under several names, `split` gives them in kJ/mol.
        """
        while name in self.groups and (split or name in self.splits):
            name += "+"
            split = split or self._whole_group(name)
        group = self.groups.setdefault(name, len(self.groups))
        if group >= _FORCE_GROUPS:
            raise self.structure.source.error(f"the deck has over {_FORCE_GROUPS} kinds of force")
        force.setForceGroup(group)
        self.forces.append(force)
        if split:
            self.splits[name] = split

    def _whole_group(self, name: str) -> Split:
        groups = self.groups
        return lambda context: {name.rstrip("+"): group_energy(context, groups[name])}

    def add_bonded(self, force: Any, name: str, split: Split | None = None) -> None:
        """Adds a force among bonded atoms, which uses the box only if a bond spans it."""
        force.setUsesPeriodicBoundaryConditions(self.periodic_bonds)
        self.add(force, name, split)

    def pair_name(self, coeffs: PairCoeffs) -> str:
        """``pair:STYLE``, followed by a space and its rank if the deck has several of the style.

        A style asks for this only if it can give its energy apart.
        """
        same = [terms.coeffs for terms in self.pair_terms if terms.coeffs.name == coeffs.name]
        name = f"pair:{coeffs.name}" + (f" {same.index(coeffs) + 1}" if len(same) > 1 else "")
        self.pair_names.add(name)
        return name

    @cached_property
    def pair_terms(self) -> list[PairTerms]:
        """The pair styles, with the types that each acts on."""
        return pairs.assign(self.model, self.structure, self.needed_types)

    @cached_property
    def classes(self) -> Classes:
        """The kinds of atom that the pair forces tell apart."""
        reach = max((t.coeffs.style.reach(t.coeffs) for t in self.pair_terms), default=0.0)
        return classify(self.model, self.structure, self.positions, reach)

    def scaled_pairs(self, *weights: tuple[float, ...]) -> tuple[Ints, Floats]:
        """The pairs that are scaled or excluded, and a row of factors for each set of weights."""
        table = np.array(weights)
        scaled = (table != 1).any(axis=0)
        depth = int(np.flatnonzero(scaled).max(initial=-1)) + 1
        if len(self._special) < depth:
            self._special = special_pairs(self.structure, self.model.special, depth)
        excluded, key = self.classes.pairs, (len(self.structure), 1)
        found, factors = [excluded], [np.zeros((len(table), len(excluded)))]
        for level in np.flatnonzero(scaled):
            shell = self._special[level]
            found.append(shell[~among(shell @ key, excluded @ key)])
            factors.append(np.repeat(table[:, [level]], len(found[-1]), axis=1))
        return np.concatenate(found), np.concatenate(factors, axis=1)

    def add_bonded_styles(self, kind: str, without: Mask | None = None) -> None:
        """Adds the terms of one kind, apart from those that `without` marks."""
        setup = self.model.bonded.get(kind)
        terms = self.structure.connections[kind]
        if setup is None:
            return
        for part in setup.parts:
            chosen = np.isin(terms.types, [t for t, owner in setup.owners.items() if owner is part])
            if without is not None:
                chosen &= ~without
            if chosen.any():
                part.style.build(self, Terms(kind, terms.types[chosen], terms.atoms[chosen], part))

    def add_pair_styles(self) -> None:
        """Adds the pair styles."""
        families = defaultdict(list)
        for terms in self.pair_terms:
            if terms.coeffs.compute:
                families[terms.coeffs.style.build].append(terms)
            elif terms.coeffs.style.uses_kspace:
                raise terms.coeffs.source.error(
                    "the Ewald sum's real-space part cannot be switched off", terms.coeffs.name
                )
        for add_family, members in families.items():
            add_family(self, members)

    def finish(self) -> Built:
        """The System of all that has been added."""
        system = openmm.System()
        for mass in self.structure.atom_masses.tolist():
            system.addParticle(mass)
        vectors = openmm_vectors(self.structure.box, self.positions) * self.length
        system.setDefaultPeriodicBoxVectors(*(openmm.Vec3(*row) for row in vectors.tolist()))
        for force in self.forces:
            system.addForce(force)
        return Built(
            system,
            self.positions * self.length,
            self.groups,
            self.splits,
            self.counters,
            (*SUMMED_NAMES, *self.counted),
            self.energy,
            self.pair_names,
        )
