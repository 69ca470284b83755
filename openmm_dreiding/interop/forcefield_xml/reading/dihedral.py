"""The CharmmDihedralForce tag."""

from __future__ import annotations

from typing import Any

import numpy as np
from openmm.app import forcefield

from ....forces.dihedral import CharmmDihedralForce
from ....forces.ljcoulomb import LJCoulombForce
from . import wells
from .generator import Generator, Request, Table
from .pairs import Pairs
from .schema import Entry, Schema, choice, flag, real, whole

LJ_FORMS = ("PlainLJ", "ShiftedLJ")
COULOMB_FORMS = ("PlainCoulomb", "ImplicitCoulomb", "ForceShiftedCoulomb")
MOST_TERMS = 24
_TERM = {"periodicity": whole, "phase": real, "k": real, "weight": real}
_NO_TORSION = [(0, 0.0, 0.0, None)]


class DihedralGenerator(Generator):
    """The 1-4 pairs take their parameters and their form from the tag of the other pairs."""

    SETTINGS = {
        "deriveWeights": flag,
        "periodic": flag,
        "ljForm": choice(*LJ_FORMS),
        "coulombForm": choice(*COULOMB_FORMS),
    }
    CHILDREN = {
        "Proper": Schema(
            (4,),
            optional={f"{k}{n + 1}": v for k, v in _TERM.items() for n in range(MOST_TERMS)},
        )
    }

    def create(self, request: Request) -> None:
        pairs = self._pairs(request)
        propers = request.data.propers
        derived = np.zeros(len(propers))
        if self.settings.get("deriveWeights", True) and pairs and pairs.excludes_14:
            if request.data.virtualSites:
                self._refuse_virtual_pairs(request)
            bonds = [(bond.atom1, bond.atom2) for bond in request.data.bonds]
            derived = CharmmDihedralForce.computeWeights(bonds, propers)
        table = Table(request, self.entries["Proper"])
        terms = {entry: _terms(entry) for entry in self.entries["Proper"]}
        force, ends = CharmmDihedralForce(), set()
        for atoms, whole_weight in zip(propers, derived.tolist(), strict=True):
            entry = table.find(*(request.types[atom] for atom in atoms))
            rows = terms[entry] if entry else _NO_TORSION
            if all(row[3] is None for row in rows):
                rows = [(*row[:3], whole_weight * (n == 0)) for n, row in enumerate(rows)]
            for periodicity, phase, k, weight in rows:
                if k or weight:
                    a, b, c, d = atoms
                    force.addDihedral(a, b, c, d, periodicity, phase, k, weight or 0.0)
                if weight:
                    ends.add((atoms[0], atoms[3]))
        if ends:
            self._set_pairs(force, pairs, ends)
        else:
            force.addParticles([0.0] * len(request.types), [0] * len(request.types))
        force.setUsesPeriodicBoundaryConditions(
            self.settings.get("periodic", False) and request.periodic
        )
        self.add(request, force)

    def _pairs(self, request: Request) -> Pairs | None:
        if hasattr(request.data, "dreiding_pairs"):
            return request.data.dreiding_pairs
        generators = self.field.getGenerators()
        tabulated = [g for g in generators if isinstance(g, forcefield.LennardJonesGenerator)]
        for stock in generators:
            if isinstance(stock, forcefield.NonbondedGenerator):
                excludes_14 = not (stock.lj14scale or stock.coulomb14scale)
                if tabulated and excludes_14:
                    raise self.error("1-4 pairs cannot be taken from a LennardJonesForce tag")
                atoms = wells.stock_atoms(stock, request)
                table = wells.Wells(request, "NonbondedForce", atoms, [], "arithmetic")
                return Pairs(table, table.charges(), excludes_14, None)
        return None

    def _refuse_virtual_pairs(self, request: Request) -> None:
        parents = {site[2] for site in request.data.virtualSites.values()}
        for atom in parents.intersection(end for p in request.data.propers for end in p[::3]):
            raise self.error(
                f"{request.describe(atom)} has a virtual site, whose 1-4 pairs are in no dihedral",
                "let the pair force compute the 1-4 pairs",
            )

    def _set_pairs(
        self, force: CharmmDihedralForce, pairs: Pairs | None, ends: set[tuple[int, int]]
    ) -> None:
        if pairs is None:
            raise self.error("a weight needs an LJCoulombForce or NonbondedForce tag")
        if not pairs.excludes_14:
            raise self.error(
                "1-4 pairs would count twice: by a weight, and in the pair force",
                "set that force's 1-4 scales to 0, or leave out the weights",
            )
        kinds = pairs.wells.kinds
        force.addParticles(pairs.charges, kinds)
        for pair in {(kinds[i], kinds[j]) for i, j in ends}:
            force.setTypePairParameters(*pair, **pairs.wells.pair(*pair, "14"))
        if pairs.force is not None:
            _follow(force, pairs.force)
        elif {"ljForm", "coulombForm"} & self.settings.keys():
            raise self.error("ljForm and coulombForm need an LJCoulombForce tag")
        if "ljForm" in self.settings:
            force.setLJForm(getattr(force, self.settings["ljForm"]))
        if "coulombForm" in self.settings:
            force.setCoulombForm(getattr(force, self.settings["coulombForm"]))


def _follow(force: CharmmDihedralForce, pairs: LJCoulombForce) -> None:
    force.setCoulombConstant(pairs.getCoulombConstant())
    if pairs.getLJModifier() == pairs.ForceSwitch:
        force.setLJForm(force.ShiftedLJ)
        force.setLJSwitchDistance(pairs.getLJSwitchDistance())
        force.setLJCutoff(pairs.getLJCutoff())
    if pairs.getCoulombMethod() == pairs.ForceShift:
        force.setCoulombForm(force.ForceShiftedCoulomb)
        force.setCoulombCutoff(pairs.getCoulombCutoff())
    elif pairs.getCoulombMethod() == pairs.ImplicitSwitch:
        force.setCoulombForm(force.ImplicitCoulomb)


def _terms(entry: Entry) -> list[Any]:
    """Periodicity, phase, k and weight of each term; the weight may be None."""
    terms = []
    for n in range(1, MOST_TERMS + 1):
        term = tuple(entry.values.get(f"{name}{n}") for name in _TERM)
        if None not in term[:3]:
            terms.append(term)
        elif n == 1 or term != (None,) * 4:
            raise entry.error(f"it needs periodicity{n}, phase{n} and k{n}")
    return terms
