"""The AmoebaForce and HippoForce tags."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import Any, ClassVar

import numpy as np
from openmm import app

from ....core.openmm_private import bare
from ....forces.amoeba import AmoebaForce
from ....forces.hippo import HippoForce
from . import multipoles
from .generator import Generator, Request, Table
from .schema import Entry, Schema, choice, distance, flag, not_negative, real, several, whole

POLARIZATION_TYPES = ("Mutual", "Direct", "Extrapolated")
COMBINING_RULES = ("Arithmetic", "Geometric", "Harmonic", "CubicMean", "HHG", "WaldmanHagler")
HIPPO_FIELDS = (
    "coreCharge",
    "penetrationExponent",
    "repulsionSize",
    "repulsionExponent",
    "repulsionCharge",
    "c6",
    "dispersionExponent",
    "transferEnergy",
    "transferExponent",
)
# Each attribute, its parser, and the method that takes it. createSystem has the first two too.
OPTIONS = {
    "mutualInducedTargetEpsilon": (real, "setMutualInducedTargetEpsilon"),
    "mutualInducedMaxIterations": (whole, "setMutualInducedMaxIterations"),
    "extrapolationCoefficients": (several(None), "setExtrapolationCoefficients"),
    "coulombConstant": (real, "setCoulombConstant"),
    "useNeutralizingBackground": (flag, "setUseNeutralizingBackground"),
}
# The defaults of OpenMM's own AMOEBA tags.
_TAPER_FRACTION = 0.9
_EWALD_TOLERANCE = 1e-4
_COMMON = {name: parser for name, (parser, _) in OPTIONS.items()} | {
    "polarization": choice(*POLARIZATION_TYPES),
    "useDispersionCorrection": flag,
    "dispersionQuadrature": several(2),
}
_TERM = {
    "enabled": flag,
    "cutoff": distance,
    "taperDistance": distance,
    "ewaldAlpha": real,
    "gridSpacing": several(3),
    "gridOrigin": several(3),
    "splineOrder": whole,
}


def _scale_settings(defaults: dict[str, Any]) -> dict[str, Any]:
    """A factor has 4 values for 1-2 to 1-5 pairs, and within a group a fifth for further pairs."""
    return {
        f"{name}{where}Scales": several(count)
        for name in defaults
        for where, count in (("", 4), ("Intra", 5))
    }


def _children(terms: tuple[str, ...], atom: Schema) -> dict[str, Schema]:
    return {
        "Term": Schema((0,), {"name": choice(*terms)}, _TERM),
        "Atom": atom,
        "Multipole": multipoles.MULTIPOLE,
        "Group": multipoles.GROUP,
        "ChargeFlux": multipoles.FLUX,
    }


class PolarizableGenerator(Generator):
    """`SCALES` has each factor's default between groups, and within one if that differs."""

    FORCE: ClassVar[Any]
    SCALES: ClassVar[dict[str, Any]]

    def create(self, request: Request) -> None:
        force = self.FORCE()
        atoms = Table(request, self.entries["Atom"])
        specifics = self.prepare(request, force)
        assigned = multipoles.assign_multipoles(request, self.entries["Multipole"])
        for atom, multipole in enumerate(assigned):
            entry = atoms.find(request.types[atom])
            if entry is None or multipole is None:
                lacking = "<Atom>" if entry is None else "<Multipole> whose frame fits"
                raise self.error(f"there is no {lacking} for {request.describe(atom)}")
            multipole["axisType"] = getattr(force, multipole["axisType"])
            force.addParticle(**multipole, **specifics(atom, entry))
        groups = multipoles.polarization_groups(request, self.entries["Group"])
        force._add_bonded_exceptions(request.bonds(), groups, self.scales())
        for flux in multipoles.charge_fluxes(request, self.entries["ChargeFlux"]):
            force.addChargeFlux(*flux)
        self._set_terms(request, force)
        self._set_options(request, force)
        self.add(request, force)

    def prepare(self, request: Request, force: Any) -> Callable[[int, Entry], dict[str, Any]]:
        """Sets the model's own options. Returns what gives an atom's arguments from its entry."""
        raise NotImplementedError

    def scales(self) -> dict[str, Any]:
        """An entry of `SCALES` that is a name follows that factor, unless the file gives it."""
        scales: dict[str, Any] = {}
        for name, default in self.SCALES.items():
            between, within = scales[f"{default}Scale"] if isinstance(default, str) else default
            given = self.settings.get(f"{name}Scales")
            if given and isinstance(default, str):
                within = None
            between = [*(given or between)[:4], 1.0]
            within = self.settings.get(f"{name}IntraScales", within or between)
            scales[f"{name}Scale"] = between, list(within)
        return scales

    def _set_terms(self, request: Request, force: Any) -> None:
        limited = request.method is not app.NoCutoff
        for name in force._TERMS:
            term = getattr(force, name)
            values: dict[str, Any] = {}
            for entry in self.entries["Term"]:
                values |= entry.values if entry.values["name"] == name else {}
            argument, asked = "nonbondedCutoff", request.cutoff
            if name == "VanDerWaals" and (own := request.length("vdwCutoff")):
                argument, asked = "vdwCutoff", asked if math.isinf(asked) else own
            cutoff = self.stated("cutoff", values.get("cutoff"), argument, asked)
            switch = request.length("switchDistance")
            taper = self.stated(
                "taperDistance", values.get("taperDistance"), "switchDistance", switch
            )
            if taper is None or math.isinf(cutoff):
                taper = _TAPER_FRACTION * cutoff
            force.setTermEnabled(term, values.get("enabled", True))
            force.setCutoffDistance(term, cutoff, taper)
            limited |= math.isfinite(cutoff)
            if request.periodic:
                self._set_grid(request, force, term, values)
        method = "CutoffNonPeriodic" if limited else "NoCutoff"
        if request.periodic:
            method = "PME" if request.ewald else "CutoffPeriodic"
        force.setNonbondedMethod(getattr(force, method))

    def _set_grid(self, request: Request, force: Any, term: int, values: dict[str, Any]) -> None:
        alpha, grid = values.get("ewaldAlpha", 0.0), [0, 0, 0]
        if "gridSpacing" in values:
            if min(values["gridSpacing"]) <= 0:
                raise self.error("gridSpacing must be positive")
            edges = np.linalg.norm(bare(request.system.getDefaultPeriodicBoxVectors()), axis=1)
            # The margin keeps the grid of a box that was rounded in a PDB file.
            grid = np.ceil(edges / values["gridSpacing"] - 0.01).astype(int).tolist()
        force.setPMEParameters(term, alpha, *grid)
        force.setPMEOrder(term, values.get("splineOrder", force.getPMEOrder(term)))
        force.setPMEGridOrigin(term, values.get("gridOrigin", (0, 0, 0)))

    def _set_options(self, request: Request, force: Any) -> None:
        values = dict(self.settings)
        for name in (*list(OPTIONS)[:2], "polarization", "useDispersionCorrection"):
            if (value := request.args.get(name, None)) is not None:
                values[name] = value
        for name, (_, method) in OPTIONS.items():
            if name in values:
                getattr(force, method)(values[name])
        polarization = str(values.get("polarization", "Mutual")).capitalize()
        if polarization not in POLARIZATION_TYPES:
            raise self.error(
                f"polarization is {polarization!r}, not mutual, direct or extrapolated"
            )
        force.setPolarizationType(getattr(force, polarization))
        force.setUseLongRangeCorrection(values.get("useDispersionCorrection", True))
        if "dispersionQuadrature" in values:
            force.setLongRangeQuadrature(*values["dispersionQuadrature"])
        force.setEwaldErrorTolerance(request.args.get("ewaldErrorTolerance", _EWALD_TOLERANCE))


class AmoebaGenerator(PolarizableGenerator):
    FORCE = AmoebaForce
    SCALES = {
        "vdw": ((0, 0, 1, 1), None),
        "multipole": ((0, 0, 0.4, 0.8), None),
        "polar": ((0, 0, 1, 1), (0, 0, 0.5, 1, 1)),
        "direct": ((1, 1, 1, 1), (0, 0, 0, 0, 0)),
        "mutual": ((1, 1, 1, 1), None),
    }
    SETTINGS = (
        _COMMON
        | _scale_settings(SCALES)
        | dict.fromkeys(("sigmaRule", "epsilonRule"), choice(*COMBINING_RULES))
        | {"vdwBuffers": several(2)}
    )
    _WELL = dict.fromkeys(("sigma", "epsilon"), not_negative)
    CHILDREN = _children(
        AmoebaForce._TERMS,
        Schema(
            (1,),
            {"polarizability": not_negative, **_WELL},
            dict.fromkeys(("thole", "dampingFactor", "reduction"), not_negative),
        ),
    ) | {"Pair": Schema((2,), _WELL)}

    def prepare(self, request: Request, force: Any) -> Callable[[int, Entry], dict[str, Any]]:
        rules = self.settings.get("sigmaRule", "CubicMean"), self.settings.get("epsilonRule", "HHG")
        force.setCombiningRules(*(getattr(force, rule) for rule in rules))
        force.setVdwBuffers(*self.settings.get("vdwBuffers", force.getVdwBuffers()))
        atoms, pairs = Table(request, self.entries["Atom"]), Table(request, self.entries["Pair"])
        paired, examples = request.kinds(self.entries["Pair"])
        types: dict[tuple[int, float, float], int] = {}
        of_atom = []
        for kind, name in zip(paired, request.types, strict=True):
            values = entry.values if (entry := atoms.find(name)) else {}
            key = kind, values.get("sigma", 0.0), values.get("epsilon", 0.0)
            if key not in types:
                types[key] = force.addVdwType(*key[1:])
            of_atom.append(types[key])
        for first, second in combinations_with_replacement(types, 2):
            if entry := pairs.find(examples[first[0]], examples[second[0]]):
                force.addVdwTypePair(types[first], types[second], **entry.values)

        def particle(atom: int, entry: Entry) -> dict[str, Any]:
            values = {k: v for k, v in entry.values.items() if k not in (*self._WELL, "reduction")}
            if entry.values.get("reduction") and len(request.neighbors[atom]) == 1:
                values["vdwParent"] = request.neighbors[atom][0]
                values["vdwReduction"] = entry.values["reduction"]
            return values | {"vdwType": of_atom[atom]}

        return particle


class HippoGenerator(PolarizableGenerator):
    FORCE = HippoForce
    SCALES = {
        "repulsion": ((0, 0, 0.4, 0.8), None),
        "dispersion": ((0, 0, 0.4, 0.8), None),
        "multipole": ((0, 0, 0.4, 0.8), None),
        "transfer": "multipole",
        "polar": ((0, 0.5, 1, 1), (0, 0, 0, 0.5, 1)),
        "direct": "polar",
        "mutual": ((0.2, 1, 1, 1), None),
    }
    SETTINGS = _COMMON | _scale_settings(SCALES) | {"useDispersionPME": flag}
    CHILDREN = _children(
        HippoForce._TERMS, Schema((1,), dict.fromkeys(("polarizability", *HIPPO_FIELDS), real))
    )

    def prepare(self, request: Request, force: Any) -> Callable[[int, Entry], dict[str, Any]]:
        use = self.settings.get("useDispersionPME", request.ewald)
        force.setUseDispersionPME(use and request.periodic)
        return lambda atom, entry: entry.values
