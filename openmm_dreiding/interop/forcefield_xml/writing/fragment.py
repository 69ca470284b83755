"""Bare coefficient lines as ForceField tags, with a class for each atom type."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ....core.errors import InputError, Source
from ....core.text import read_text
from ....forces.hbond import DreidingHbondForce
from ....forces.ljcoulomb import LJCoulombForce
from ....lammps import pasted
from ....lammps.model import pairs
from ....lammps.model.builder import Builder
from ....lammps.model.model import Kspace
from ....lammps.styles import charmm, hbond, lj
from ....lammps.styles.lj_tables import Column
from ...export.model import class_names
from ...export.pair_values import Wells14, pair_scales
from . import pair_tags
from .xml_text import child, document, numbered, own_tag

_UNREAD = ("bond_coeff", "angle_coeff", "improper_coeff")
_CHAIN = [(0, 1), (1, 2), (2, 3)]
_SEPARATIONS = {(0, 1): 0, (0, 2): 1, (0, 3): 2}


def convert(path: Path) -> tuple[str, list[InputError]]:
    """The XML, and the warnings."""
    text = read_text(path, None)

    def located(error: InputError) -> InputError:
        source = replace(error.source or Source(""), path=str(path))
        return InputError(error.cause, source, error.word, error.hint)

    try:
        builder = pasted.read_every_type(text, _CHAIN)
        root = Element("ForceField")
        _write_pairs(root, builder)
        _write_dihedrals(root, builder)
    except InputError as error:
        raise located(error) from None
    if not len(root):
        raise Source(str(path)).error("there is no pair_coeff or dihedral_coeff line")
    for number, line in enumerate(text.split("\n"), 1):
        name, *words = line.partition("#")[0].split() or [""]
        if name in _UNREAD:
            cause = "this line is left out, because only a data file says which atoms it is for"
            builder.diagnostics.warn(Source("", number), cause, name)
        elif name == "pair_coeff" and any(word.endswith("*") for word in words):
            last = builder.structure.type_counts["atom"]
            cause = f"* is taken to end at type {last}, the highest that the lines name"
            builder.diagnostics.warn(Source("", number), cause, name)
    return document(root), [located(warning) for warning in builder.diagnostics.warnings]


def _write_pairs(root: Element, builder: Builder) -> None:
    if builder.model.pair is None:
        return
    classes, special = class_names(builder.structure), builder.model.special
    members = [terms for terms in builder.pair_terms if terms.coeffs.compute]
    wells = [terms for terms in members if terms.coeffs.style.build is lj.build]
    for terms in members:
        if terms.coeffs.style.build is hbond.build:
            force: DreidingHbondForce = hbond.make_force(builder, [terms])
            pair_tags.write_hbond(root, force, classes, terms.coeffs.special_lj or special.lj)
        elif terms not in wells and terms.coeffs.name != "zero":
            raise terms.coeffs.source.error("this style needs a whole deck", terms.coeffs.name)
    if builder.model.kspace is None and any(terms.coeffs.style.uses_kspace for terms in wells):
        # The file leaves the Ewald sum to createSystem, so any accuracy will do.
        builder.model.kspace = Kspace(builder.model.pair.command, 1e-5)
    pairs.validate_kspace(builder.model, builder.structure)
    lj.build(builder, wells)
    for generic in builder.forces:
        scales = pair_scales(LJCoulombForce.cast(generic), _SEPARATIONS, special.lj)
        pair_tags.write_pairs(root, generic, classes, scales, _wells_14(builder))


def _wells_14(builder: Builder) -> Wells14:
    for terms in builder.pair_terms:
        if terms.coeffs.name.startswith("lj/charmm"):
            active, numbers = builder.classes.table(terms.active), builder.classes.numbers.tolist()
            table = lj.checked_table(builder, terms.coeffs, active)
            epsilon, sigma = (
                [table.row(column, j) for j in range(len(numbers))]
                for column in (Column.EPSILON_14, Column.SIGMA_14)
            )
            return {
                (numbers[i], numbers[j]): {
                    "sigma": sigma[j][i] * builder.length,
                    "epsilon": epsilon[j][i] * builder.energy,
                }
                for i, j in np.argwhere(np.triu(active))
            }
    return {}


def _write_dihedrals(root: Element, builder: Builder) -> None:
    """A type's label, such as CT-CT-OH-HO, names its classes."""
    setup = builder.model.bonded.get("dihedral")
    if setup is None:
        return
    tag = own_tag(root, "CharmmDihedralForce", deriveWeights=False)
    for number, part in sorted(setup.owners.items()):
        if part is None:
            continue
        if part.style.build is not charmm.build:
            raise setup.command.error("only charmm and charmmfsw are converted alone", part.name)
        label = builder.structure.type_name("dihedral", number)
        names = label.split("-")
        if len(names) != 4:
            names = [f"dihedral {label}, atom {place}" for place in range(1, 5)]
            cause = f"fill in the classes of dihedral type {label}"
            hint = "or give it a label such as CT-CT-OH-HO with labelmap"
            builder.diagnostics.warn(setup.command.source, cause, part.name, hint)
        k, n, phase, weight = part.values[""][number]
        term = {"periodicity1": n, "phase1": math.radians(phase), "k1": k * builder.energy}
        child(tag, "Proper", **numbered("class", names), **term, weight1=weight)
