"""Reporters for a Simulation, which write tables as StateDataReporter does."""

from __future__ import annotations

import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from operator import index as integer
from typing import Any, TextIO

import numpy as np
import openmm
from openmm import app

from ..core.openmm_private import bare
from ._find import FORCE_CLASSES, own_forces
from .amoeba import AmoebaForce
from .dihedral import CharmmDihedralForce
from .hbond import DreidingHbondForce
from .hippo import HippoForce
from .ljcoulomb import LJCoulombForce

File = str | os.PathLike[str] | TextIO
Row = dict[str, float]

_ENERGY = "(kJ/mole)"
_WITHOUT_ENERGY = ("CMMotionRemover", "Barostat", "Thermostat")


class _TableReporter:
    def __init__(
        self, file: File, reportInterval: int, separator: str = ",", append: bool = False
    ) -> None:
        self._owned: TextIO | None = None
        self._interval, self._separator = integer(reportInterval), separator
        if self._interval < 1:
            raise ValueError(f"reportInterval is {reportInterval}, but must be at least 1")
        if isinstance(file, (str, os.PathLike)):
            file = self._owned = open(file, "a" if append else "w", encoding="utf-8")  # noqa: SIM115
        self._file = file
        self._needs_header = not append

    def describeNextReport(self, simulation: app.Simulation) -> dict[str, Any]:
        """Called by the Simulation."""
        steps = self._interval - simulation.currentStep % self._interval
        return {"steps": steps, "periodic": None, "include": []}

    def report(self, simulation: app.Simulation, state: openmm.State) -> None:
        """Called by the Simulation."""
        when = {"Step": simulation.currentStep, "Time (ps)": bare(state.getTime())}
        for row in self._rows(simulation.context):
            if not all(map(math.isfinite, row.values())):
                raise ValueError(f"a value is infinite or NaN at step {simulation.currentStep}")
            if self._needs_header:
                print("#" + self._separator.join(map(_quoted, when | row)), file=self._file)
                self._needs_header = False
            print(*(when | row).values(), sep=self._separator, file=self._file)
        self._file.flush()

    def _rows(self, context: openmm.Context) -> Iterable[Row]:
        raise NotImplementedError

    def _forces(self, context: openmm.Context, *kinds: Any) -> list[Any]:
        if forces := own_forces(context.getSystem(), *kinds):
            return forces
        names = " or ".join(kind.__name__ for kind in kinds)
        raise ValueError(f"{type(self).__name__} needs a System that has a {names}")

    def __del__(self) -> None:
        if owned := getattr(self, "_owned", None):
            owned.close()


def _quoted(name: str) -> str:
    """A force's name is the user's text, which must not become a row or a spreadsheet formula."""
    name = " ".join(name.split()).replace('"', '""')
    return f'''"{"'" * name.startswith(tuple("=+-@"))}{name}"'''


class HbondReporter(_TableReporter):
    """Writes the number and the energy of the hydrogen bonds of every DreidingHbondForce.

    `file` is a path or an open file. With `append`, rows are added without a header.
    """

    def _rows(self, context: openmm.Context) -> Iterable[Row]:
        forces = self._forces(context, DreidingHbondForce)
        results = [bare(force.getCountAndEnergyInContext(context)) for force in forces]
        count, energy = map(sum, zip(*results, strict=True))
        yield {"Hydrogen Bonds": count, f"Hydrogen Bond Energy {_ENERGY}": energy}


class EnergyTermReporter(_TableReporter):
    """Writes each term of the potential energy, and the total. The arguments are HbondReporter's.

    This package's forces get a column for each term. Other forces get one for each force group.
    """

    def _rows(self, context: openmm.Context) -> Iterable[Row]:
        columns, claimed = [], defaultdict[int, float](float)
        for force in own_forces(context.getSystem(), *FORCE_CLASSES):
            for term, group, energy in _terms(force, context):
                columns.append((f"{force.getName()} {term}".strip(), energy))
                claimed[group] += energy
        others = defaultdict(list)
        for force in context.getSystem().getForces():
            is_ours = any(kind.isinstance(force) for kind in FORCE_CLASSES)
            if not (is_ours or type(force).__name__.endswith(_WITHOUT_ENERGY)):
                others[force.getForceGroup()].append(force.getName())
            if isinstance(force, openmm.NonbondedForce):
                group = force.getReciprocalSpaceForceGroup()
                if group not in (-1, force.getForceGroup()):
                    others[group].append(f"{force.getName()} reciprocal")
        for group, names in sorted(others.items()):
            energy = bare(context.getState(energy=True, groups={group}).getPotentialEnergy())
            columns.append((" + ".join(dict.fromkeys(names)), energy - claimed[group]))
        columns.append(("Potential Energy", math.fsum(energy for _, energy in columns)))
        row, seen = {}, Counter[str]()
        for name, energy in columns:
            seen[name] += 1
            row[f"{name}{f' [{seen[name]}]' * (seen[name] > 1)} {_ENERGY}"] = energy
        yield row


def _terms(force: Any, context: openmm.Context) -> list[tuple[str, int, float]]:
    """The name, the force group and the energy of each term."""
    groups = {}
    if isinstance(force, DreidingHbondForce):
        energies = {"": force.getCountAndEnergyInContext(context)[1]}
    elif isinstance(force, LJCoulombForce):
        energies = force.getEnergiesInContext(context)
        groups = {"reciprocal": force.getReciprocalSpaceForceGroup()}
    elif isinstance(force, CharmmDihedralForce):
        energies = force.getEnergiesInContext(context)
        groups = dict.fromkeys(("lj", "coulomb"), force.getPairForceGroup())
    else:
        energies = force.getTermEnergies(context)
    return [
        (term, groups[term] if groups.get(term, -1) >= 0 else force.getForceGroup(), bare(energy))
        for term, energy in energies.items()
    ]


class InducedDipoleReporter(_TableReporter):
    """Writes a row for each particle with its induced dipole, `uind`, in an AMOEBA or HIPPO System.

    `atomSubset` limits the particles. The other arguments are HbondReporter's.
    """

    def __init__(
        self,
        file: File,
        reportInterval: int,
        separator: str = ",",
        append: bool = False,
        atomSubset: Sequence[int] | None = None,
    ) -> None:
        self._subset = None if atomSubset is None else list(map(integer, atomSubset))
        super().__init__(file, reportInterval, separator, append)

    def _rows(self, context: openmm.Context) -> Iterable[Row]:
        forces = self._forces(context, AmoebaForce, HippoForce)
        dipoles = np.sum([bare(force.getInducedDipoles(context)) for force in forces], 0).tolist()
        for index in range(len(dipoles)) if self._subset is None else self._subset:
            if not 0 <= index < len(dipoles):
                raise ValueError(f"atomSubset has {index}, but there are {len(dipoles)} particles")
            components = zip("XYZ", dipoles[index], strict=True)
            yield {"Particle": index} | {f"Dipole {axis} (e nm)": x for axis, x in components}
