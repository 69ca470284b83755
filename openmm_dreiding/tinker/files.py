"""A Tinker system as read from its files, and the OpenMM objects that describe it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openmm
import openmm.app

from ..core.arrays import Floats
from ..core.box import reduced
from ..core.errors import InputError, Source
from ..core.text import is_integer
from ..core.units import ANGSTROM
from ..models.polarizable.molecules import Molecules
from ..models.polarizable.nonbonded import PeriodicBox, is_hippo, nonbonded_force
from ..models.polarizable.parameter_set import ParameterSet
from ..models.polarizable.valence import VALENCE_NAMES, Valence
from .constraints import find_constraints
from .keywords import UNSUPPORTED_PARAMETERS
from .records import Record, first_of_each_keyword
from .tinker_dialect import KeyFile, fit_to_box, read_tinker_parameters, unknown_keyword
from .xyz import Coordinates, box_vectors, read_coordinates

VALENCE_GROUPS = {name: group for group, name in enumerate(VALENCE_NAMES.values(), 1)}


@dataclass(frozen=True, eq=False)
class TinkerFiles:
    """Coordinates with their force field."""

    coordinates: Coordinates
    molecules: Molecules
    parameter_set: ParameterSet
    key: KeyFile
    box: Floats | None  # rows, in Å, in OpenMM's reduced form

    def positions(self) -> Floats:
        """In Å, with molecules that the file splits across the box made whole."""
        positions = self.coordinates.positions.copy()
        bonds = np.array(list(self.molecules.bonds()), dtype=int).reshape(-1, 2)
        if self.box is None:
            return positions
        inverse = np.linalg.inv(self.box)
        if np.rint((positions[bonds[:, 0]] - positions[bonds[:, 1]]) @ inverse).any():
            for members in self.molecules.components():
                placed = {members[0]}
                for atom in members[1:]:
                    anchor = next(a for a in self.molecules.neighbors[atom] if a in placed)
                    crossings = np.rint((positions[atom] - positions[anchor]) @ inverse)
                    positions[atom] -= crossings @ self.box
                    placed.add(atom)
        return positions

    def topology(self) -> openmm.app.Topology:
        """One residue for each run of atoms in the same molecule."""
        atom_types = self.molecules.atom_types(
            self.parameter_set.parameters, self.parameter_set.source
        )
        molecule_of = {atom: members for members in self.molecules.components() for atom in members}
        topology = openmm.app.Topology()
        chain, atoms = topology.addChain(), []
        for atom, name in enumerate(self.coordinates.names):
            members = molecule_of[atom]
            if atom == 0 or members is not molecule_of[atom - 1]:
                is_water = sorted(atom_types[a].atomic_number for a in members[:4]) == [1, 1, 8]
                residue = topology.addResidue("HOH" if is_water else "MOL", chain)
            try:
                element = openmm.app.Element.getByAtomicNumber(atom_types[atom].atomic_number)
            except KeyError:
                element = None
            atoms.append(topology.addAtom(name, element, residue))
        for a, b in self.molecules.bonds():
            topology.addBond(atoms[a], atoms[b])
        if self.box is not None:
            topology.setPeriodicBoxVectors([openmm.Vec3(*row) for row in self.box * ANGSTROM])
        return topology

    def masses(self) -> list[float]:
        """In daltons, after any ``heavy-hydrogen`` has moved mass to the lightest atoms."""
        atom_types = self.molecules.atom_types(
            self.parameter_set.parameters, self.parameter_set.source
        )
        masses, target = [atom_type.mass for atom_type in atom_types], self.key.hydrogen_mass
        if target is None:
            return masses
        for atom, bonded in enumerate(self.molecules.neighbors):
            hydrogens = [other for other in bonded if atom_types[other].atomic_number == 1]
            total = masses[atom] + sum(masses[other] for other in hydrogens)
            share = min(target, total / (len(hydrogens) + 1))
            for other in hydrogens:
                masses[other] = share
            masses[atom] = total - share * len(hydrogens)
        for atom in range(len(masses)):  # those still light borrow from up to two bonds away
            if (lack := target - masses[atom]) > 0:
                near = self.molecules.separations(atom, 2)
                donors = [(near[other], other) for other in near if masses[other] > target + lack]
                if donors:
                    masses[min(donors)[1]] -= lack
                    masses[atom] = target
        return masses

    def system(self) -> openmm.System:
        """A new System. Each kind of valence term has a force group of its own."""
        system = openmm.System()
        for mass in self.masses():
            system.addParticle(mass)
        box = None
        if self.box is not None:
            system.setDefaultPeriodicBoxVectors(*(self.box * ANGSTROM))
            box = PeriodicBox(grid_origin=(0.5, 0.5, 0.5))
        valence = Valence(self.parameter_set, self.molecules)
        for name, force in valence.forces():
            force.setName(name)
            force.setForceGroup(VALENCE_GROUPS[name])
            force.setUsesPeriodicBoundaryConditions(box is not None)
            system.addForce(force)
        hippo = is_hippo(self.parameter_set, self.molecules)
        system.addForce(nonbonded_force(self.parameter_set, self.molecules, hippo, box, valence))
        if self.key.constraints:
            held = find_constraints(self.key.constraints, self.molecules, valence, self.positions())
            for (a, b), length in held.items():
                system.addConstraint(a, b, length * ANGSTROM)
        return system


def read_files(path: Path, key: Path | None = None) -> TinkerFiles:
    """Reads the coordinates, the key file and the force field."""
    coordinates = read_coordinates(path)
    parameter_set, extras = read_tinker_parameters(path, key)
    molecules = Molecules(coordinates.types, coordinates.neighbors, coordinates.source)
    for record in first_of_each_keyword(_in_use(extras.foreign, parameter_set, molecules)):
        if record.keyword in UNSUPPORTED_PARAMETERS:
            term = UNSUPPORTED_PARAMETERS[record.keyword][1]
            parameter_set.problems.append(record.error(f"there is no support for {term}"))
        else:
            parameter_set.warnings.append(unknown_keyword(record))
    box, lengths = None, None
    cell = list(coordinates.cell or extras.cell)  # a box in the coordinate file wins
    if any(cell[:3]):
        cell[:3] = [x or (cell[0] if coordinates.cell else max(cell[:3])) for x in cell[:3]]
        in_key = [
            source for k, source in parameter_set.settings.sources.items() if k.endswith("-axis")
        ]
        source = Source(str(path), coordinates.cell_line) if coordinates.cell else in_key[0]
        vectors = box_vectors(cell, parameter_set.settings.flags, source)
        lengths = tuple(np.linalg.norm(vectors, axis=1).round(10).tolist())
        box = _reduced_exactly(vectors)
    fit_to_box(parameter_set.settings, extras, lengths)
    return TinkerFiles(coordinates, molecules, parameter_set, extras, box)


def _reduced_exactly(vectors: Floats) -> Floats:
    """Keeps a tilt of half an edge to the last bit, as checkpoints hold the hash of the box."""
    multiples = np.rint(reduced(vectors) @ np.linalg.inv(vectors))
    a, b, c = (np.outer(multiples[:, edge], vectors[edge]) for edge in range(3))
    return np.asarray(c + b + a + 0.0)  # the last term turns -0.0 into 0.0


def _in_use(
    foreign: list[Record], parameter_set: ParameterSet, molecules: Molecules
) -> Iterator[Record]:
    """Those lines of other kinds of force field that could apply to these atoms."""
    types = {0, *molecules.types}
    classes = {
        0,
        *(
            t.atom_class
            for t in molecules.atom_types(parameter_set.parameters, parameter_set.source)
        ),
    }
    for record in foreign:
        by_type = record.keyword.startswith(("charge", "dipole", "polpair"))
        present = types if by_type else classes
        count = UNSUPPORTED_PARAMETERS.get(record.keyword, (len(record.words),))[0]
        indices = [int(word) for word in record.words[:count] if is_integer(word)]
        if all(index < 0 or index in present for index in indices):
            yield record


def check_files(path: Path, key: Path | None = None) -> tuple[list[InputError], list[InputError]]:
    """Everything that bars building a System, and every warning."""
    try:
        files = read_files(path, key)
    except InputError as error:
        return [error], []
    try:
        files.system()
    except InputError as error:
        files.parameter_set.problems.append(error)
    return files.parameter_set.problems, files.parameter_set.warnings
