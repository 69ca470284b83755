"""The LJCoulombForce tag."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from openmm import app
from openmm.app import forcefield

from ....core.stock import EWALD_TOLERANCE_RATIO
from ....forces._option_names import COULOMB_METHODS, LJ_MODIFIERS
from ....forces.ljcoulomb import LJCoulombForce
from . import wells
from .generator import Generator, Request, Table
from .schema import Schema, choice, distance, flag, real, several


@dataclass
class Pairs:
    """What a CharmmDihedralForce needs to know of the System's pair force."""

    wells: wells.Wells
    charges: list[float]
    excludes_14: bool
    force: LJCoulombForce | None


class PairGenerator(Generator):
    """Also takes in the types that only a stock NonbondedForce tag describes, such as water's."""

    SETTINGS = {
        "ljScales": several(3),
        "coulombScales": several(3),
        "mixing": choice(*wells.MIXING_RULES),
        "ljModifier": choice(*LJ_MODIFIERS),
        "ljCutoff": distance,
        "ljSwitchDistance": real,
        "coulombMethod": choice(*COULOMB_METHODS[:-1]),
        "coulombCutoff": distance,
        "coulombSwitchDistance": real,
        "coulombConstant": real,
        "useDispersionCorrection": flag,
    }
    CHILDREN = {
        "Atom": wells.ATOM,
        "Pair": wells.PAIR,
        "UseAttributeFromResidue": Schema((0,), {"name": choice("charge")}),
    }

    def register(self) -> None:
        """Ahead of the stock generators, which raise an error for a type that they lack."""
        self._set_aside: list[Any] = []
        generators = self.field.getGenerators()
        generators.insert(sum(isinstance(g, PairGenerator) for g in generators), self)

    def create(self, request: Request) -> None:
        if request.method is app.LJPME:
            raise self.error("LJPME is not supported")
        if "ljScales" not in self.settings or "coulombScales" not in self.settings:
            raise self.error("ljScales and coulombScales are needed, for 1-2, 1-3 and 1-4 pairs")
        guests = self._guests(request)
        atoms = [entry for _, entries in guests for entry in entries] + self.entries["Atom"]
        mixing = self.settings.get("mixing", "arithmetic")
        table = wells.Wells(request, self.tag, atoms, self.entries["Pair"], mixing)

        force = LJCoulombForce()
        force.setUsesPeriodicBoundaryConditions(request.periodic)
        self._set_lj(request, force)
        self._set_coulomb(request, force)
        charged = force.getCoulombMethod() != force.NoCoulomb
        charges = table.charges() if charged else [0.0] * len(request.types)
        force.addParticles(charges, table.kinds)
        for pair in combinations_with_replacement(range(table.count), 2):
            values = table.pair(*pair)
            setter = force.setBuckinghamParameters if "a" in values else force.setTypePairParameters
            setter(*pair, **values)
        self._add_exceptions(request, force, guests)
        if any(charges) and any(map(any, self._stock_charges(request))):
            raise self.error(
                "a NonbondedForce tag gives the same atoms charges, which would count twice",
                'use coulombMethod="NoCoulomb" to leave the charges to it',
            )
        if not hasattr(request.data, "dreiding_pairs"):
            excludes_14 = not (self.settings["ljScales"][2] or self.settings["coulombScales"][2])
            request.data.dreiding_pairs = Pairs(table, charges, excludes_14, force)
        self.add(request, force)

    def _stock(self) -> list[Any]:
        kind = forcefield.NonbondedGenerator
        return [g for g in self.field.getGenerators() if isinstance(g, kind)]

    def _stock_charges(self, request: Request) -> list[list[float]]:
        atoms = request.data.atoms
        return [
            [stock.params.getAtomParameters(atom, request.data)[0] for atom in atoms]
            for stock in self._stock()
        ]

    def _guests(self, request: Request) -> list[tuple[Any, list[Any]]]:
        """Each stock generator that cannot stand beside this one, with the entries taken from it.

        Such a generator is kept from running. The next System may need it, so it is restored here.
        """
        generators = self.field.getGenerators()
        generators += self._set_aside
        self._set_aside = []
        own = Table(request, self.entries["Atom"])
        paired = {selector for entry in self.entries["Pair"] for selector in entry.selectors}
        lacking = {name for name in request.classes if own.find(name) is None}
        unknown = {name for name in lacking if paired.isdisjoint(request.selectors(name))}
        guests = []
        for stock in self._stock():
            entries = wells.stock_atoms(stock, request)
            if not unknown and len(entries) == len(request.classes):
                continue
            if any(isinstance(g, forcefield.LennardJonesGenerator) for g in generators):
                raise self.error("it cannot share the atoms with a LennardJonesForce tag")
            generators.remove(stock)
            self._set_aside.append(stock)
            guests.append((stock, [e for e in entries if e.selectors[0][1] in lacking]))
        return guests

    def _add_exceptions(
        self, request: Request, force: LJCoulombForce, guests: list[tuple[Any, list[Any]]]
    ) -> None:
        """A molecule of a stock tag's types keeps that tag's factors."""
        bonds = np.array(request.bonds(), dtype=int).reshape(-1, 2)
        for stock, entries in guests:
            theirs = np.isin(request.types, [entry.selectors[0][1] for entry in entries])[bonds]
            if (joins := theirs[:, 0] != theirs[:, 1]).any():
                raise self.error(
                    f"{request.describe(bonds[joins][0, 0])} is in a molecule that is described "
                    "partly here and partly by a NonbondedForce tag"
                )
            scales = (0, 0, stock.lj14scale), (0, 0, stock.coulomb14scale)
            force.createExceptionsFromBonds(bonds[theirs[:, 0]], *scales)
            bonds = bonds[~theirs[:, 0]]
        scales = self.settings["ljScales"], self.settings["coulombScales"]
        force.createExceptionsFromBonds(bonds, *scales)

    def _distance(self, name: str, argument: str, asked: float | None) -> Any:
        return self.stated(name, self.settings.get(name), argument, asked)

    def _switch(self, request: Request, name: str) -> float:
        value = self._distance(name, "switchDistance", request.length("switchDistance"))
        if value is None:
            raise self.error(f"a switch needs {name}, or createSystem's switchDistance")
        return value

    def _set_lj(self, request: Request, force: LJCoulombForce) -> None:
        cutoff = self._distance("ljCutoff", "nonbondedCutoff", request.cutoff)
        asked = request.length("switchDistance")
        modifier = self.settings.get("ljModifier", "QuinticSwitch" if asked else "Truncated")
        if asked and not modifier.endswith("Switch"):
            self.warn(f"switchDistance is ignored, because the file states ljModifier {modifier}")
        modifier = "Truncated" if math.isinf(cutoff) else modifier
        force.setLJCutoff(cutoff)
        force.setLJModifier(getattr(force, modifier))
        if modifier.endswith("Switch"):
            force.setLJSwitchDistance(self._switch(request, "ljSwitchDistance"))
        stated = self.settings.get("useDispersionCorrection", False)
        corrected = bool(request.args.get("useDispersionCorrection", stated)) and request.periodic
        if corrected and modifier.endswith("Switch"):
            raise self.error("there is no dispersion correction with a switch")
        force.setUseTailCorrection(corrected)

    def _set_coulomb(self, request: Request, force: LJCoulombForce) -> None:
        method = self.settings.get("coulombMethod", "Ewald" if request.ewald else "CoulombCutoff")
        if request.ewald and method not in ("Ewald", "NoCoulomb"):
            self.warn(f"there is no Ewald sum, because the file states coulombMethod {method}")
        cutoff = self._distance("coulombCutoff", "nonbondedCutoff", request.cutoff)
        if math.isinf(cutoff) and method in ("CoulombSwitch", "ForceShift"):
            method = "CoulombCutoff"
        force.setCoulombMethod(getattr(force, method))
        force.setCoulombCutoff(cutoff)
        if method.endswith("Switch"):
            force.setCoulombSwitchDistance(self._switch(request, "coulombSwitchDistance"))
        if "coulombConstant" in self.settings:
            force.setCoulombConstant(self.settings["coulombConstant"])
        if (tolerance := request.args.get("ewaldErrorTolerance", None)) is not None:
            force.setEwaldErrorTolerance(tolerance / EWALD_TOLERANCE_RATIO)
