"""The three classical forces as tags, by class."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element

from ....core.openmm_private import bare
from ....forces._option_names import COULOMB_METHODS, LJ_MODIFIERS
from ....forces.dihedral import CharmmDihedralForce
from ....forces.hbond import DreidingHbondForce
from ....forces.ljcoulomb import LJCoulombForce
from ...export.pair_values import Wells14
from ..reading.dihedral import COULOMB_FORMS, LJ_FORMS
from ..reading.hbond import FORMS
from .xml_text import child, numbered, own_tag


def write_hbond(
    root: Element, force: DreidingHbondForce, classes: Mapping[int, str], weights: Sequence[float]
) -> None:
    tag = own_tag(root, "DreidingHbondForce", weights=weights)
    for index in range(force.getNumInteractions()):
        values = force.getInteractionParameters(index)
        types = [values.pop(f"{role}Type") for role in ("donor", "hydrogen", "acceptor")]
        values["form"] = FORMS[values["form"]]
        if values["form"] != "Morse":
            del values["alpha"]
        if classes.keys() >= set(types):
            child(tag, "Interaction", **numbered("class", [classes[t] for t in types]), **values)


def write_pairs(
    root: Element,
    force: LJCoulombForce,
    classes: Mapping[int, str],
    scales: Sequence[Sequence[float]],
    wells: Wells14,
) -> None:
    modifier, method = (
        LJ_MODIFIERS[force.getLJModifier()],
        COULOMB_METHODS[force.getCoulombMethod()],
    )
    has_cutoff = method not in ("Ewald", "NoCoulomb")
    tag = own_tag(
        root,
        "LJCoulombForce",
        ljScales=scales[0],
        coulombScales=scales[1],
        ljModifier=modifier,
        ljCutoff=force.getLJCutoff(),
        ljSwitchDistance=force.getLJSwitchDistance() if modifier.endswith("Switch") else None,
        useDispersionCorrection=force.getUseTailCorrection(),
        coulombMethod=None if method == "Ewald" else method,
        coulombCutoff=force.getCoulombCutoff() if has_cutoff else None,
        coulombSwitchDistance=force.getCoulombSwitchDistance() if "Switch" in method else None,
        coulombConstant=force.getCoulombConstant(),
    )
    child(tag, "UseAttributeFromResidue", name="charge")
    for pair in force.getTypePairs():
        values = bare(force.getTypePairParameters(*pair))
        if not has_cutoff:
            del values["coulombCutoff"]
        well = bare(dict(wells.get(pair, {})))
        if any(values.get(name) != value for name, value in well.items()):
            values |= {f"{name}14": value for name, value in well.items()}
        if classes.keys() >= set(pair):
            child(tag, "Pair", **numbered("class", [classes[t] for t in pair]), **values)


def dihedral_tag(root: Element, force: CharmmDihedralForce) -> Element:
    """The tag without its Proper elements, which carry their own weights."""
    return own_tag(
        root,
        "CharmmDihedralForce",
        deriveWeights=False,
        ljForm=LJ_FORMS[force.getLJForm()],
        coulombForm=COULOMB_FORMS[force.getCoulombForm()],
        periodic=force.usesPeriodicBoundaryConditions() or None,
    )
