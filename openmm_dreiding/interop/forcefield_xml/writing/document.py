"""A deck or a Tinker system as ForceField XML, checked against the original."""

from __future__ import annotations

import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Comment, Element

import numpy as np
import openmm
from openmm import app

from ....core.evaluation import energy_and_forces
from ....core.openmm_private import bare
from ....core.stock import rows
from ....forces._find import FORCE_CLASSES, own_forces
from ....forces._term_lists import TermList
from ....forces.amoeba import AmoebaForce
from ....forces.dihedral import CharmmDihedralForce
from ....forces.hbond import DreidingHbondForce
from ....forces.hippo import HippoForce
from ....forces.ljcoulomb import LJCoulombForce
from ....platforms.choice import create_context
from ...export import pair_values
from ...export.model import ExportedSystem
from ...export.templates import Templates, bonded_traits, forwards
from . import bonded_tags, pair_tags
from .polarizable_tags import write_polarizable
from .residue_tags import write_residues
from .xml_text import document

# The two Systems run the same kernels, so they differ only by rounding in single precision.
_FORCE_TOLERANCE = 2e-3  # on any atom, relative to the RMS force
_ENERGY_TOLERANCE = 2e-5
_TYPICAL_STEP = 1e-3  # nm; with the forces, it gives the size of terms that may cancel


@dataclass
class Converted:
    """`method` names the nonbondedMethod with which the file gives the original's energy.

    `order` has the original index of each atom of the Topology.
    """

    xml: str
    order: list[int]
    topology: app.Topology
    method: str


def convert(model: ExportedSystem) -> Converted:
    """Raises an InputError if the file would not give the original's energy and forces."""
    lists = []
    for force in model.system.getForces():
        if listed := TermList.of(force):
            lists.append((force.getName(), listed))
        elif not any(kind.isinstance(force) for kind in FORCE_CLASSES):
            raise model.source.error("ForceField XML cannot hold this force", force.getName())
    pair_forces = own_forces(model.system, LJCoulombForce)
    charges = bare(pair_forces[0].getParticleCharges()).tolist() if pair_forces else None
    dihedrals = [(f, rows(f, "Dihedral")) for f in own_forces(model.system, CharmmDihedralForce)]
    templates = Templates(model, _traits(model, lists, dihedrals, charges))

    root = Element("ForceField")
    method = _method(model)
    root.append(Comment(f" createSystem(topology, nonbondedMethod={method}) "))
    write_residues(root, templates, charges)
    bonded_tags.write_bonded(root, templates, lists, _spans_box(model))
    wells: dict[Any, Any] = {}
    for force, terms in dihedrals:
        _write_dihedrals(root, templates, force, terms)
        wells |= pair_values.wells_14(force)
    for force in pair_forces:
        scales = pair_values.pair_scales(force, model.separations, model.special)
        pair_tags.write_pairs(root, force, model.type_classes, scales, wells)
    for force in own_forces(model.system, DreidingHbondForce):
        weights = pair_values.by_separation(
            rows(force, "Exception"), model.separations, model.special
        )
        pair_tags.write_hbond(root, force, model.type_classes, weights)
    for force in own_forces(model.system, AmoebaForce, HippoForce):
        write_polarizable(root, templates, force)
    order = templates.gathered()
    converted = Converted(document(root), order, templates.topology(order), method)
    _check(model, converted)
    return converted


def _traits(
    model: ExportedSystem, lists: list[Any], dihedrals: list[Any], charges: Any
) -> Iterator[Any]:
    yield from bonded_traits([listed for _, listed in lists], [t for _, t in dihedrals])
    yield from (((atom,), ("charge", charge)) for atom, charge in enumerate(charges or ()))
    if own_forces(model.system, AmoebaForce, HippoForce):
        yield from (((atom,), ("type", n)) for atom, n in enumerate(model.tinker()[1].types))


def _method(model: ExportedSystem) -> str:
    if model.topology.getPeriodicBoxVectors() is None:
        return "NoCutoff"
    ewald = [f.getCoulombMethod() == f.Ewald for f in own_forces(model.system, LJCoulombForce)]
    for force in own_forces(model.system, AmoebaForce, HippoForce):
        ewald.append(force.getNonbondedMethod() == force.PME)
    return "PME" if any(ewald) else "CutoffPeriodic"


def _spans_box(model: ExportedSystem) -> bool:
    """Whether a bond joins the images of a framework, which stock tags cannot express."""
    box = model.topology.getPeriodicBoxVectors()
    if box is None or not model.bonds:
        return False
    ends = np.asarray(bare(model.input.positions))[np.array(model.bonds)]
    return bool(np.rint((ends[:, 1] - ends[:, 0]) @ np.linalg.inv(bare(box))).any())


def _write_dihedrals(
    root: Element, templates: Templates, force: CharmmDihedralForce, terms: list[Any]
) -> None:
    found = defaultdict(list)
    for row in (row for row in terms if row[0] in templates.types):
        found[forwards(tuple(row[:4]))].append(row[4:])
    for path in found.keys() - set(templates.paths(4)):
        ids = ", ".join(templates.atoms[atom].id for atom in path)
        raise templates.model.source.error(f"the dihedral {ids} does not follow three bonds")
    names = ("periodicity", "phase", "k", "weight")
    values = {path: bonded_tags.series(names, sorted(series)) for path, series in found.items()}
    bonded_tags.write_paths(pair_tags.dihedral_tag(root, force), "Proper", templates, 4, values)


def _evaluate(system: openmm.System, positions: Any) -> tuple[float, np.ndarray]:
    context = create_context(system)
    context.setPositions(positions)
    return energy_and_forces(context)


def _check(model: ExportedSystem, converted: Converted) -> None:
    hint = "--to system keeps every term"
    try:
        field = app.ForceField(io.StringIO(converted.xml))
        rebuilt = field.createSystem(converted.topology, getattr(app, converted.method))
    except ValueError as error:
        raise model.source.error(f"OpenMM rejects the force field: {error}", hint=hint) from None
    for system in (model.system, rebuilt):
        for force in own_forces(system, LJCoulombForce):
            force.setPMEParameters(0.0, 0, 0, 0)
            force.setEwaldErrorTolerance(1e-5)
    expected, forces = _evaluate(model.system, model.input.positions)
    energy, found = _evaluate(rebuilt, model.input.positions[converted.order])
    found = found[np.argsort(converted.order)]
    if not np.isfinite(expected):
        raise model.source.error("the energy is infinite or NaN", hint="do two atoms coincide?")
    sizes, errors = (np.linalg.norm(array, axis=1) for array in (forces, found - forces))
    if not (
        abs(energy - expected) <= _ENERGY_TOLERANCE * (abs(expected) + _TYPICAL_STEP * sizes.sum())
        and errors.max() <= _FORCE_TOLERANCE * (1 + np.sqrt(np.mean(sizes**2)))
    ):
        worst = list(model.topology.atoms())[int(errors.argmax())].id
        raise model.source.error(
            f"types and bonds cannot express this system: the force field would give {energy:.4f} "
            f"kJ/mol, not {expected:.4f}, and the forces differ most on atom {worst}",
            hint=f"neigh_modify exclude and special_bonds angle or dihedral do this; {hint}",
        )
