"""The three classical forces as tags, by class."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from ....core.openmm_private import bare
from ....forces.dihedral import CharmmDihedralForce
from ....forces.hbond import DreidingHbondForce
from ....forces.ljcoulomb import LJCoulombForce
from ..reading.dihedral import COULOMB_FORMS, LJ_FORMS
from ..reading.hbond import FORMS
from ..reading.pairs import COULOMB_METHODS, LJ_MODIFIERS
from .xml_text import child, numbered, own_tag

Wells14 = Mapping[tuple[int, int], Mapping[str, Any]]
"""The 1-4 sigma and epsilon of pairs of types, the lower first."""


def by_separation(
    exceptions: Iterable[Sequence[Any]],
    separations: Mapping[tuple[int, int], int],
    default: Sequence[float] = (1.0, 1.0, 1.0),
) -> list[float]:
    """The factors of 1-2, 1-3 and 1-4 pairs, from rows of two particles and a factor."""
    factors = {separations.get((min(i, j), max(i, j))): factor for i, j, factor in exceptions}
    return [factors.get(separation, default[separation]) for separation in range(3)]


def pair_scales(
    force: LJCoulombForce, separations: Mapping[tuple[int, int], int], default: Sequence[float]
) -> list[list[float]]:
    """The LJ and the Coulomb factors. `default` is for separations that no pair has."""
    pairs, *columns = force.getExceptions()
    present = set(separations.values())
    absent = [1.0 if separation in present else default[separation] for separation in range(3)]
    return [
        by_separation(zip(*pairs.T.tolist(), column.tolist(), strict=True), separations, absent)
        for column in columns
    ]


def wells_14(force: CharmmDihedralForce) -> Wells14:
    return {pair: force.getTypePairParameters(*pair) for pair in force.getTypePairs()}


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
