"""Finds the valence terms of a Tinker system and their parameters."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import openmm

from ...core.units import KCAL
from .molecules import Molecules
from .parameter_set import ParameterSet
from .parameters import MAX_FOLD, Entry, Key, Values, canonical
from .valence_forces import anharmonic_series, cosine_series, torsion_torsion_force, valence_force

# Tinker's names for the terms, in the order that its analyze program prints them.
VALENCE_NAMES = {
    "bond": "Bond Stretching",
    "angle": "Angle Bending",
    "strbnd": "Stretch-Bend",
    "ureybrad": "Urey-Bradley",
    "opbend": "Out-of-Plane Bend",
    "torsion": "Torsional Angle",
    "pitors": "Pi-Orbital Torsion",
    "strtor": "Stretch-Torsion",
    "angtor": "Angle-Torsion",
    "tortor": "Torsion-Torsion",
}
_RING_SIZES = {"bond": (3, 4, 5), "angle": (3, 4, 5), "torsion": (4, 5)}
_PER_DEGREE = math.degrees(1)
_NO_TORSION = (0.0,) * (2 * MAX_FOLD)
_Row = tuple[Key, list[float]]  # a term's atoms and parameters


@dataclass(frozen=True)
class Angle:
    """The parameters of one angle."""

    k: float = 0.0
    rest: float = 0.0  # radians
    form: str = "angle"  # or "anglep" or "anglef"
    fold: float = 0.0


class Valence:
    """The bonds, angles and torsions of a system. Refuses one that lacks parameters."""

    def __init__(self, parameter_set: ParameterSet, molecules: Molecules) -> None:
        self._parameter_set, self._molecules = parameter_set, molecules
        self._parameters, self._numbers = parameter_set.parameters, parameter_set.settings.numbers
        atom_types = molecules.atom_types(parameter_set.parameters, parameter_set.source)
        self._classes = [atom_type.atom_class for atom_type in atom_types]
        self.elements = [atom_type.atomic_number for atom_type in atom_types]
        self._per_atom = {
            keyword
            for keyword, table in parameter_set.parameters.tables.items()
            if any(min(key) < 0 for key in table)
        }
        self.bonds: dict[Key, Values] = {bond: self._bond(bond) for bond in molecules.bonds()}
        self.angles: dict[Key, Angle] = {angle: self._angle(angle) for angle in molecules.angles()}
        self._torsions = {chain: self._torsion(chain) for chain in molecules.extended(self.bonds)}

    def length(self, a: int, b: int) -> float:
        """A bond's rest length in Å."""
        return self.bonds[min(a, b), max(a, b)][1]

    def classes(self, atoms: Key) -> Key:
        """The classes of some atoms."""
        return tuple(self._classes[atom] for atom in atoms)

    def forces(self) -> Iterator[tuple[str, openmm.Force]]:
        """Each force that has terms, with Tinker's name for its energy."""
        allinger = self._parameter_set.settings.choices["opbendtype"] == "allinger"
        terms = self._parameter_set.settings.terms
        for term, kind, rows in (
            ("bond", "Stretch", self._stretches()),
            ("angle", "Bend", self._bends(in_plane=False)),
            ("angle", "InPlaneBend", self._bends(in_plane=True)),
            ("strbnd", "StretchBend", self._stretch_bends()),
            ("ureybrad", "Stretch", self._urey_bradleys()),
            ("opbend", "AllingerBend" if allinger else "WilsonBend", self._out_of_plane_bends()),
            ("torsion", "Torsion", self._twists()),
            ("pitors", "PiTorsion", self._pi_torsions()),
            ("strtor", "StretchTorsion", self._torsion_couplings("strtors", 2)),
            ("angtor", "AngleTorsion", self._torsion_couplings("angtors", 3)),
        ):
            if term in terms and (found := list(rows)):
                atoms, values = zip(*found, strict=True)
                yield VALENCE_NAMES[term], valence_force(kind, atoms, values)
        for term, build in (("angle", self._fourier_bends), ("tortor", self._torsion_torsions)):
            if term in terms and (force := build()) is not None:
                yield VALENCE_NAMES[term], force

    def _specific(self, keyword: str, atoms: Key) -> Values | None:
        if keyword not in self._per_atom:
            return None
        return self._parameters.values(keyword, tuple(-atom - 1 for atom in atoms))

    def _optional(self, keyword: str, atoms: Key) -> Values | None:
        """A line for specific atoms replaces a term, but does not create one."""
        values = self._parameters.values(keyword, self.classes(atoms))
        return values and (self._specific(keyword, atoms) or values)

    def _table_for(self, keyword: str, atoms: Key) -> str:
        """Tinker looks at rings only if the force field has lines for every size of ring."""
        if all(self._parameters.tables[f"{keyword}{size}"] for size in _RING_SIZES[keyword]):
            return f"{keyword}{self._molecules.smallest_ring(atoms) or ''}"
        return keyword

    def _missing(self, term: str, keyword: str, atoms: Key) -> None:
        """Refuses an unset term, unless it is switched off or holds a dummy atom."""
        if term in self._parameter_set.settings.terms and all(
            self.elements[atom] for atom in atoms
        ):
            labels = " ".join(str(self._molecules.label(atom)) for atom in atoms)
            classes = self.classes(atoms)
            error = self._molecules.source(atoms[1]).error(
                f"{self._parameter_set.source.path} has no parameters for atoms {labels}",
                " ".join(map(str, (keyword, *classes))),
                "add such a line to the key file",
            )
            lines = (keyword, "anglep", "anglef") if term == "angle" else (keyword,)
            self._parameter_set.refusals.refuse_missing(error, lines, canonical(keyword, classes))

    def _bond(self, atoms: Key) -> Values:
        table = self._table_for("bond", atoms)
        values = self._specific("bond", atoms) or self._parameters.values(
            table, self.classes(atoms)
        )
        if values is None:
            self._missing("bond", table, atoms)
        return values or (0.0, 0.0)

    def _angle(self, atoms: Key) -> Angle:
        for form in ("anglep", "angle"):
            if values := self._specific(form, atoms):
                return Angle(values[0], math.radians(values[1]), form)
        bonded = self._molecules.neighbors[atoms[1]]
        hydrogens = sum(self.elements[atom] == 1 for atom in bonded if atom not in atoms)
        table, classes = self._table_for("angle", atoms), self.classes(atoms)
        for keyword, form in [(table, "angle")] + [("anglep", "anglep")] * (len(bonded) == 3):
            for entry in self._parameters.entries(keyword, classes):
                k, *rests = entry.values  # for a centre with 0, 1 or 2 further hydrogens
                if rest := rests[min(hydrogens, 2) if any(rests[1:]) else 0]:
                    return Angle(k, math.radians(rest), form)
        if values := self._parameters.values("anglef", classes):
            return Angle(values[0], math.radians(values[1]), "anglef", values[2])
        self._missing("angle", table, atoms)
        return Angle()

    def _torsion(self, atoms: Key) -> Values:
        table = self._table_for("torsion", atoms)
        a, b, c, d = canonical(table, self.classes(atoms))
        # Tinker does not turn a pattern round again once it has put in the wildcard.
        stored = self._parameters.tables[table]
        found: list[Entry] = []
        for keys in ([(a, b, c, d)], [(a, b, c, 0), (0, b, c, d)], [(0, b, c, 0)]):
            found = found or [stored[key][0] for key in keys if key in stored]
        values = self._specific("torsion", atoms)
        if values is None and found:
            values = min(found, key=lambda entry: entry.rank).values
        if values is None:
            self._missing("torsion", table, atoms)
        return values or _NO_TORSION

    def _quartic(self, prefix: str, k: float, rest: float) -> list[float]:
        k *= self._numbers.get(f"{prefix}unit", 1.0)
        higher = (self._numbers.get(f"{prefix}-{name}", 0.0) for name in ("cubic", "quartic"))
        return [rest, k, *(k * factor for factor in higher)]

    def _unit(self, keyword: str, degrees: int) -> float:
        """A unit keyword, for angles in radians. Its default cancels that power of degrees."""
        return self._numbers[keyword] * _PER_DEGREE**degrees if keyword in self._numbers else 1.0

    def _stretches(self) -> Iterator[_Row]:
        return ((atoms, self._quartic("bond", *values)) for atoms, values in self.bonds.items())

    def _urey_bradleys(self) -> Iterator[_Row]:
        for atoms in self.angles:
            if values := self._optional("ureybrad", atoms):
                yield atoms[::2], self._quartic("urey", *values)

    def _trigonal_classes(self) -> set[int]:
        return {key[1] for key in self._parameters.tables["opbend"] if min(key) >= 0}

    def _third_neighbor(self, angle: Key) -> int:
        return next(atom for atom in self._molecules.neighbors[angle[1]] if atom not in angle)

    def _bends(self, in_plane: bool) -> Iterator[_Row]:
        series = anharmonic_series(self._parameter_set.settings, "angle") * self._unit(
            "angleunit", 2
        )
        trigonal = self._trigonal_classes()
        for atoms, angle in self.angles.items():
            # Tinker projects no centre that the out-of-plane table passes over.
            projected = (
                angle.form == "anglep"
                and len(self._molecules.neighbors[atoms[1]]) == 3
                and (not trigonal or self._classes[atoms[1]] in trigonal)
            )
            if angle.form != "anglef" and projected == in_plane:
                extra = (self._third_neighbor(atoms),) if in_plane else ()
                yield atoms + extra, [angle.rest, *(angle.k * series)]

    def _fourier_bends(self) -> openmm.Force | None:
        force = openmm.CustomAngleForce("k*(1+cos(fold*theta-phase))")
        for name in ("k", "fold", "phase"):
            force.addPerAngleParameter(name)
        for atoms, angle in self.angles.items():
            if angle.form == "anglef":
                if not angle.fold:
                    raise self._molecules.error(atoms[1], "its anglef line has a fold of zero")
                k = 2 * KCAL * self._unit("angleunit", 2) * angle.k / angle.fold / angle.fold
                force.addAngle(*atoms, [k, angle.fold, angle.rest])
        return force if force.getNumAngles() else None

    def _stretch_bends(self) -> Iterator[_Row]:
        unit = self._unit("strbndunit", 1)
        for (a, b, c), angle in self.angles.items():
            if k := self._optional("strbnd", (a, b, c)):
                lengths = self.length(a, b), self.length(c, b)
                yield (a, b, c), [angle.rest, *lengths, unit * k[0], unit * k[1]]

    def _out_of_plane_bends(self) -> Iterator[_Row]:
        series = anharmonic_series(self._parameter_set.settings, "opbend") * self._unit(
            "opbendunit", 2
        )
        trigonal = self._trigonal_classes()
        for a, b, c in self.angles:
            if self._classes[b] in trigonal and len(self._molecules.neighbors[b]) == 3:
                atoms = (self._third_neighbor((a, b, c)), b, a, c)
                key = self.classes(atoms)
                values = self._specific("opbend", atoms)
                for pattern in (key, (*key[:2], 0, 0), (0, key[1], 0, 0)):
                    values = values or self._parameters.values("opbend", pattern)
                if values is None:
                    self._missing("opbend", "opbend", atoms)
                else:
                    yield atoms, list(values[0] * series)

    def _twists(self) -> Iterator[_Row]:
        unit = self._unit("torsionunit", 0)
        for atoms, v in self._torsions.items():
            terms = [(unit * v[2 * i], i + 1, v[2 * i + 1]) for i in range(MAX_FOLD) if v[2 * i]]
            if terms:
                yield atoms, cosine_series(terms, MAX_FOLD)

    def _pi_torsions(self) -> Iterator[_Row]:
        for bond in self.bonds:
            first, second = (
                [n for n in self._molecules.neighbors[a] if n not in bond] for a in bond
            )
            if len(first) == len(second) == 2 and (k := self._optional("pitors", bond)):
                yield (*first, *bond, *second), [k[0] * self._unit("pitorsunit", 0)]

    def _torsion_couplings(self, keyword: str, width: int) -> Iterator[_Row]:
        """Couples a torsion to its bonds (width 2) or its angles (width 3), with its own phases."""
        if not self._parameters.tables[keyword]:
            return
        unit = self._unit(f"{keyword[:-1]}unit", width - 2)
        for atoms, torsion in self._torsions.items():
            key = self.classes(atoms)
            if canonical(keyword, key) != key:
                atoms, key = atoms[::-1], key[::-1]
            k = self._parameters.values(keyword, key)
            if k is None and width == 2:
                k = self._parameters.values(keyword, (0, *key[1:3], 0))
            if k is None:
                continue
            row: list[float] = []
            for i in range(5 - width):
                part = min(atoms[i : i + width], atoms[i : i + width][::-1])
                row.append(self.bonds[part][1] if width == 2 else self.angles[part].rest)
                terms = [(unit * k[3 * i + n], n + 1, torsion[2 * n + 1]) for n in range(3)]
                row += cosine_series(terms, 3)
            yield atoms, row

    def _torsion_torsions(self) -> openmm.Force | None:
        grids = self._parameters.grids
        order = {key: rank for rank, key in enumerate(grids)}
        chains = []
        for chain in self._molecules.extended(self.angles if grids else ()):
            if found := [c for c in (chain, chain[::-1]) if self.classes(c) in grids]:
                chains.append(min(found, key=lambda c: order[self.classes(c)]))
        if not chains:
            return None
        return torsion_torsion_force(
            chains,
            [grids[self.classes(chain)] for chain in chains],
            self._molecules.neighbors,
            list(zip(self.elements, self._molecules.types, strict=True)),
            KCAL * self._unit("tortorunit", 0),
        )
