"""An AmoebaForce or a HippoForce as a tag, by the types of the residue templates."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import product
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ....core.openmm_private import bare
from ....forces._bonded_pairs import DISTANT
from ....forces.hippo import HippoForce
from ....models.polarizable.nonbonded import pair_scales
from ....models.polarizable.sites import polarization_groups
from ...export.templates import Templates
from ..reading.multipoles import AXIS_TYPES
from ..reading.polarizable import COMBINING_RULES, HIPPO_FIELDS, OPTIONS, POLARIZATION_TYPES
from .xml_text import child, numbered, own_tag

_NO_CUTOFF = 1e6  # nm; a force stores an infinite cutoff as a larger number


def _name(force: Any, names: Any, value: int) -> str:
    return next(name for name in names if getattr(force, name) == value)


def write_polarizable(root: Element, templates: Templates, force: Any) -> None:
    hippo = isinstance(force, HippoForce)
    field, molecules = templates.model.tinker()
    groups = {a: n for n, atoms in enumerate(polarization_groups(field, molecules)) for a in atoms}
    settings = {name: getattr(force, f"g{method[1:]}")() for name, (_, method) in OPTIONS.items()}
    settings["polarization"] = _name(force, POLARIZATION_TYPES, force.getPolarizationType())
    settings["useDispersionCorrection"] = force.getUseLongRangeCorrection()
    settings["dispersionQuadrature"] = force.getLongRangeQuadrature()
    if hippo:
        settings["useDispersionPME"] = force.getUseDispersionPME()
    else:
        rules = (_name(force, COMBINING_RULES, rule) for rule in force.getCombiningRules())
        settings |= zip(("sigmaRule", "epsilonRule"), rules, strict=True)
        settings["vdwBuffers"] = force.getVdwBuffers()
    settings |= _scales(templates, force, pair_scales(field, hippo), groups)
    tag = own_tag(root, type(force).__name__, **settings)
    _write_terms(tag, templates, force)

    types = templates.types
    particles = {atom: bare(force.getParticleParameters(atom)) for atom in types}
    if hippo:
        for atom, values in particles.items():
            own = {name: values[name] for name in ("polarizability", *HIPPO_FIELDS)}
            child(tag, "Atom", type=types[atom], **own)
    else:
        _write_amoeba_atoms(tag, templates, force, particles)
    for atom, values in particles.items():
        axis_type = _name(force, AXIS_TYPES, values["axisType"])
        frame = [atom, *(values[f"atom{axis}"] for axis in "ZXY")][: max(AXIS_TYPES[axis_type])]
        child(
            tag,
            "Multipole",
            **numbered("type", [types[other] for other in frame if other >= 0]),
            axisType=axis_type,
            charge=values["charge"],
            dipole=values["dipole"],
            quadrupole=values["quadrupole"][np.triu_indices(3)],
        )
    for a, b in templates.paths(2):
        if groups[a] == groups[b]:
            child(tag, "Group", type1=types[a], type2=types[b])
    _write_fluxes(tag, templates, force)


def _scales(
    templates: Templates, force: Any, stated: dict[str, Any], groups: dict[int, int]
) -> dict[str, Any]:
    """The parameter file's factors, unless the force shows that the input overrode them."""
    scales = {name: [list(row) for row in both] for name, both in stated.items()}
    actual = {}
    for index in range(force.getNumExceptions()):
        values = force.getExceptionParameters(index)
        actual[values["particle1"], values["particle2"]] = values
    for (i, j), separation in templates.model.separations.items():
        if i in templates.types:
            for name, both in scales.items():
                both[groups[i] == groups[j]][separation] = actual.get((i, j), {}).get(name, 1.0)
    attributes = {}
    for name, (between, within) in scales.items():
        attributes[f"{name}s"] = between[:DISTANT]
        if within != between or name in ("polarScale", "directScale"):
            attributes[name.replace("Scale", "IntraScales")] = within
    return attributes


def _write_terms(tag: Element, templates: Templates, force: Any) -> None:
    edges = np.linalg.norm(bare(templates.model.system.getDefaultPeriodicBoxVectors()), axis=1)
    for name in force._TERMS:
        term = getattr(force, name)
        values: dict[str, Any] = {"enabled": force.getTermEnabled(term)}
        cutoff = bare(force.getCutoffDistance(term))
        if force.getNonbondedMethod() != force.NoCutoff:
            values["cutoff"] = cutoff if cutoff < _NO_CUTOFF else math.inf
            if cutoff < _NO_CUTOFF and term not in (force.Multipole, force.Polarization):
                values["taperDistance"] = force.getTaperDistance(term)
        alpha, *grid = bare(force.getPMEParameters(term))
        if alpha:
            values |= {"ewaldAlpha": alpha, "gridSpacing": edges / grid}
            values["splineOrder"] = force.getPMEOrder(term)
            values["gridOrigin"] = force.getPMEGridOrigin(term)
        child(tag, "Term", name=name, **values)


def _write_amoeba_atoms(
    tag: Element, templates: Templates, force: Any, particles: dict[int, Any]
) -> None:
    users = defaultdict(list)
    for atom, values in particles.items():
        kind = values["vdwType"]
        users[kind].append(templates.types[atom])
        child(
            tag,
            "Atom",
            type=templates.types[atom],
            polarizability=values["polarizability"],
            thole=values["thole"],
            **(force.getVdwTypeParameters(kind) if kind >= 0 else {"sigma": 0, "epsilon": 0}),
            reduction=values["vdwReduction"] or None,
        )
    for index in range(force.getNumVdwTypePairs()):
        well = force.getVdwTypePairParameters(index)
        for names in product(users[well.pop("type1")], users[well.pop("type2")]):
            child(tag, "Pair", **numbered("type", names), **well)


def _write_fluxes(tag: Element, templates: Templates, force: Any) -> None:
    for index in range(force.getNumChargeFluxes()):
        flux = force.getChargeFluxParameters(index)
        if flux["source"] not in templates.types:
            continue
        path = list(flux["particles"])
        if flux["target"] not in path:  # it is bonded to the source, which ends a stretched bond
            path = [flux["target"], *(path if path[0] == flux["source"] else path[::-1])]
        child(
            tag,
            "ChargeFlux",
            **numbered("type", [templates.types[atom] for atom in path]),
            source=path.index(flux["source"]) + 1,
            target=path.index(flux["target"]) + 1,
            coordinate=[path.index(atom) + 1 for atom in flux["particles"]],
            restValue=flux["restValue"],
            coefficient=flux["coefficient"],
        )
