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
from ..models.polarizable.refusals import Refusals
from ..models.polarizable.settings import PolarizableSettings
from ..models.polarizable.valence import VALENCE_NAMES, Valence
from .constraints import find_constraints
from .keywords import DYNAMICS, UNSUPPORTED_PARAMETERS
from .locations import FILE_KEYWORDS, restart_file
from .records import Record, first_of_each_keyword
from .tinker_dialect import (
    CELL_KEYWORDS,
    SWITCHES,
    KeyFile,
    fit_to_box,
    read_tinker_parameters,
    unknown_keyword,
)
from .xyz import Coordinates, box_vectors, read_coordinates

VALENCE_GROUPS = {name: group for group, name in enumerate(VALENCE_NAMES.values(), 1)}
_SHORTEST_BOX = 6.0  # Å; below it, Tinker changes its Ewald sums
_TABLES = {"vdw": "vdw", "repulsion": "repulsion", "dispersion": "dispersion", "transfer": "chgtrn"}
# Without such a line, there is no telling which parameters are needed, or where they are.
_DECIDE_ALL_TERMS = (*FILE_KEYWORDS, *SWITCHES, "forcefield")
_DECIDE_NONBONDED_TERMS = ("chgpen", "vdwtype", "vdwindex", "charge")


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
        if self.box is not None and self._has_split_molecules():
            inverse = np.linalg.inv(self.box)
            for members in self.molecules.components():
                placed = {members[0]}
                for atom in members[1:]:
                    anchor = next(a for a in self.molecules.neighbors[atom] if a in placed)
                    crossings = np.rint((positions[atom] - positions[anchor]) @ inverse)
                    positions[atom] -= crossings @ self.box
                    placed.add(atom)
        return positions

    def _has_split_molecules(self) -> bool:
        if self.box is None:
            return False
        ends = self.coordinates.positions[
            np.array(list(self.molecules.bonds()), int).reshape(-1, 2)
        ]
        return bool(np.rint((ends[:, 0] - ends[:, 1]) @ np.linalg.inv(self.box)).any())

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
        parameter_set, molecules = self.parameter_set, self.molecules
        refusals, valence = parameter_set.refusals, Valence(parameter_set, molecules)
        with refusals.attempt():
            for name, force in valence.forces():
                force.setName(name)
                force.setForceGroup(VALENCE_GROUPS[name])
                force.setUsesPeriodicBoundaryConditions(box is not None)
                system.addForce(force)
        if not refusals.is_unread(_DECIDE_NONBONDED_TERMS):
            with refusals.attempt():
                hippo = is_hippo(parameter_set, molecules)
                system.addForce(nonbonded_force(parameter_set, molecules, hippo, box, valence))
        if records := self.key.constraints:
            held = find_constraints(records, molecules, valence, self.positions(), refusals)
            for (a, b), length in held.items():
                system.addConstraint(a, b, length * ANGSTROM)
        return system

    def run_warnings(self) -> list[InputError]:
        """What the files ask of Tinker's dynamics and a run does not do, with what it does."""
        records = first_of_each_keyword(self.key.dynamics)
        found = [record.error(f"not followed: {DYNAMICS[record.keyword]}") for record in records]
        if restart := restart_file(Path(self.coordinates.path)):
            found.append(
                Source(str(restart)).error(
                    f"not read: the positions and the box are those of {self.coordinates.path}, "
                    "and the atoms start at rest, or at --temperature"
                )
            )
        if 0 in (masses := self.masses()):
            cause = "it has no mass and stays in place, where Tinker gives it 1 dalton"
            found.append(self.molecules.error(masses.index(0), cause))
        return found

    def check_polymer_cutoff(self) -> None:
        """Refuses polymer-cutoff in the few systems whose energy it can change."""
        settings, refusals = self.parameter_set.settings, self.parameter_set.refusals
        source = settings.sources.get("polymer-cutoff")
        if source and self.box is not None and self._has_split_molecules():
            # Tinker uses it only for images beyond the nearest.
            width = 1 / np.linalg.norm(np.linalg.inv(self.box), axis=0).max()
            tables = self.parameter_set.parameters.tables
            terms = ["multipole", *(term for term, keyword in _TABLES.items() if tables[keyword])]
            if 2 * max(settings.ranges[term].cutoff for term in terms) > width:
                cause = "there is no support for limiting the scale factors of bonds across the box"
                refusals.refuse(source.error(cause, "polymer-cutoff"))


def read_files(path: Path, key: Path | None = None) -> TinkerFiles:
    """Reads the coordinates, the key file and the force field. Raises the first error."""
    coordinates = read_coordinates(path)
    return _combine(coordinates, *read_tinker_parameters(path, key, Refusals()))


def check_files(path: Path, key: Path | None = None) -> tuple[list[InputError], list[InputError]]:
    """Each error that bars building a System and follows from no other, and every warning."""
    refusals, coordinates, warnings = Refusals(listing=True), None, []
    with refusals.attempt():
        coordinates = read_coordinates(path, refusals)
    if not path.exists():  # it names the key file
        return refusals.errors, []
    with refusals.attempt():
        parameter_set, extras = read_tinker_parameters(path, key, refusals)
        warnings = parameter_set.warnings
        refusals.errors.sort(key=lambda e: (e.source.path, e.source.line or 0) if e.source else ())
        if coordinates and not refusals.is_unread(FILE_KEYWORDS):
            files = _combine(coordinates, parameter_set, extras)
            has_types = parameter_set.parameters.atoms.keys() >= set(coordinates.types)
            if has_types and not refusals.is_unread(_DECIDE_ALL_TERMS):
                files.system()
    return refusals.errors, warnings


def _combine(coordinates: Coordinates, parameter_set: ParameterSet, extras: KeyFile) -> TinkerFiles:
    molecules = Molecules(coordinates.types, coordinates.neighbors, coordinates.source)
    refusals = parameter_set.refusals
    for atom, number in enumerate(molecules.types):
        if number not in parameter_set.parameters.atoms:
            error = molecules.undefined_type(atom, parameter_set.source)
            refusals.refuse_missing(error, ["atom"], (number,))
    for record in first_of_each_keyword(_in_use(extras.foreign, parameter_set, molecules)):
        if record.keyword in UNSUPPORTED_PARAMETERS:
            term = UNSUPPORTED_PARAMETERS[record.keyword][1]
            refusals.refuse(record.error(f"there is no support for {term}"))
            refusals.mark_unread(record.keyword)
        else:
            parameter_set.warnings.append(unknown_keyword(record))
    settings, box = parameter_set.settings, None
    with refusals.attempt("a-axis"):
        box = _read_box(coordinates, settings, extras)
    if box is None:
        if flag := next((flag for flag in ("ewald", "dewald") if flag in settings.flags), None):
            hint = "add a-axis, or remove this line"
            error = settings.sources[flag].error("an Ewald sum needs a periodic box", flag, hint)
            refusals.refuse_missing(error, list(CELL_KEYWORDS), ())
        fit_to_box(settings, extras, None)
    files = TinkerFiles(coordinates, molecules, parameter_set, extras, box)
    files.check_polymer_cutoff()
    return files


def _read_box(
    coordinates: Coordinates, settings: PolarizableSettings, extras: KeyFile
) -> Floats | None:
    """The box, if there is one, to which the settings are then fitted."""
    cell = list(coordinates.cell or extras.cell)  # a box in the coordinate file wins
    if not any(cell[:3]):
        return None
    cell[:3] = [x or (cell[0] if coordinates.cell else max(cell[:3])) for x in cell[:3]]
    in_key = [source for k, source in settings.sources.items() if k.endswith("-axis")]
    source = Source(coordinates.path, coordinates.cell_line) if coordinates.cell else in_key[0]
    vectors = box_vectors(cell, settings.flags, source)
    lengths = tuple(np.linalg.norm(vectors, axis=1).round(10).tolist())
    if min(lengths) < _SHORTEST_BOX:
        raise source.error(f"the box is under {_SHORTEST_BOX:g} Å long")
    fit_to_box(settings, extras, lengths)
    return _reduced_exactly(vectors)


def _reduced_exactly(vectors: Floats) -> Floats:
    """Keeps a tilt of half an edge to the last bit, as checkpoints hold the hash of the box."""
    multiples = np.rint(reduced(vectors) @ np.linalg.inv(vectors))
    a, b, c = (np.outer(multiples[:, edge], vectors[edge]) for edge in range(3))
    return np.asarray(c + b + a + 0.0)  # the last term turns -0.0 into 0.0


def _in_use(
    foreign: list[Record], parameter_set: ParameterSet, molecules: Molecules
) -> Iterator[Record]:
    """Those lines of other kinds of force field that could apply to these atoms."""
    atoms, types = parameter_set.parameters.atoms, {0, *molecules.types}
    classes = {0, *(atoms[number].atom_class for number in types if number in atoms)}
    by_type = ["charge", "dipole", "polpair"]
    if parameter_set.settings.choices.get("vdwindex") == "type":
        by_type += ["vdw14", "hbond"]
    for record in foreign:
        present = types if record.keyword.startswith(tuple(by_type)) else classes
        count = UNSUPPORTED_PARAMETERS.get(record.keyword, (len(record.words),))[0]
        words = record.words[:count]
        if all(int(word) < 0 or int(word) in present for word in words if is_integer(word)):
            yield record
