"""A bonded force as plain rows of atoms and values, and back."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import openmm

from ..core import native
from ..core.stock import rows

Term = tuple[tuple[int, ...], tuple[float, ...]]

# The noun in each stock class's methods, and the numbers of atoms and values in a term.
_STOCK = {
    "HarmonicBond": ("Bond", 2, 2),
    "HarmonicAngle": ("Angle", 3, 2),
    "PeriodicTorsion": ("Torsion", 4, 3),
    "CMAPTorsion": ("Torsion", 8, 1),
    "CustomBond": ("Bond", 2, None),
    "CustomAngle": ("Angle", 3, None),
    "CustomTorsion": ("Torsion", 4, None),
    "CustomCompoundBond": ("Bond", None, None),
}
_VALENCE = {kind: name for name, kind in vars(native.ValenceForce).items() if isinstance(kind, int)}
FORMS = (*_STOCK, *_VALENCE.values())


@dataclass
class TermList:
    """`form` is a stock class without "Force", or a kind of our compiled valence terms."""

    form: str
    terms: list[Term] = field(default_factory=list)
    energy: str = ""
    parameters: Sequence[str] = ()
    tables: list[Sequence[float]] = field(default_factory=list)
    periodic: bool = False

    @classmethod
    def of(cls, force: Any) -> TermList | None:
        """The terms of a force, if it is of one of these forms."""
        periodic = force.usesPeriodicBoundaryConditions()
        if (valence := native.ValenceForce._downcast(force)) is not None:
            columns = (
                np.reshape(flat, (valence.getNumTerms(), -1 if flat else 0)).tolist()
                for flat in (valence.getParticles(), valence.getParameters())
            )
            terms = [(tuple(a), tuple(v)) for a, v in zip(*columns, strict=True)]
            tables = [table] if (table := valence.getTable()) else []
            return cls(_VALENCE[valence.getKind()], terms, tables=tables, periodic=periodic)
        form = type(force).__name__.removesuffix("Force")
        if form not in _STOCK:
            return None
        noun, width, _ = _STOCK[form]
        found = cls(form, periodic=periodic)
        for row in rows(force, noun):
            row = [*row[1:], row[0]] if form == "CMAPTorsion" else row
            flat = [x for item in row for x in (item if isinstance(item, list) else [item])]
            count = width or len(row[0])
            found.terms.append((tuple(flat[:count]), tuple(flat[count:])))
        if form == "CMAPTorsion":
            found.tables = [energies for _, energies in rows(force, "Map")]
        if form.startswith("Custom"):
            if force.getNumGlobalParameters():
                return None
            found.energy = force.getEnergyFunction()
            count = getattr(force, f"getNumPer{noun}Parameters")()
            found.parameters = [
                getattr(force, f"getPer{noun}ParameterName")(i) for i in range(count)
            ]
        return found

    def force(self) -> openmm.Force:
        shapes = {(len(atoms), len(values)) for atoms, values in self.terms}
        if len(shapes) > 1:
            raise ValueError("the terms differ in their numbers of atoms or values")
        force = self._stock(*shapes) if self.form in _STOCK else self._valence()
        force.setUsesPeriodicBoundaryConditions(self.periodic)
        return force

    def _valence(self) -> Any:
        force = native.ValenceForce()
        force.setTerms(
            getattr(force, self.form),
            [atom for atoms, _ in self.terms for atom in atoms],
            [value for _, values in self.terms for value in values],
            [value for table in self.tables for value in table],
        )
        force.setName(self.form)
        if force.getNumTerms() != len(self.terms):
            raise ValueError(f"the terms have the wrong number of atoms for {self.form}")
        return force

    def _stock(self, shape: tuple[int, int] | None = None) -> Any:
        noun, width, count = _STOCK[self.form]
        expected = width or (shape[0] if shape else 2), count or len(self.parameters)
        if shape not in (None, expected):
            raise ValueError("a {} term has {} atoms and {} values".format(self.form, *expected))
        arguments = [] if count else [self.energy] if width else [expected[0], self.energy]
        force = getattr(openmm, f"{self.form}Force")(*arguments)
        for name in () if count else self.parameters:
            getattr(force, f"addPer{noun}Parameter")(name)
        for table in self.tables if self.form == "CMAPTorsion" else ():
            force.addMap(math.isqrt(len(table)), table)
        add = getattr(force, f"add{noun}")
        for atoms, values in self.terms:
            if self.form == "CMAPTorsion":
                if values[0] not in range(len(self.tables)):
                    raise ValueError(f"there is no table {values[0]:g}")
                add(int(values[0]), *atoms)
            elif self.form == "PeriodicTorsion":
                if values[0] % 1:
                    raise ValueError(f"the periodicity {values[0]:g} is not a whole number")
                add(*atoms, int(values[0]), *values[1:])
            else:
                add(*(atoms if width else [atoms]), *(values if count else [values]))
        return force
