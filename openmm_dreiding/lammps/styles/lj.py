"""The pair styles that LJCoulombForce computes.

Each style gives a layer of van der Waals pairs, a layer of Coulomb pairs, or both. Layers that are
alike and do not overlap are merged, so that a hybrid deck usually needs one force.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement, zip_longest

import numpy as np
import openmm

from ...core.arrays import Floats, Mask
from ...forces.ljcoulomb import LJCoulombForce
from ..data.datafile import ATOM_STYLES
from ..deck import Deck, PairCoeffs
from ..language.command import Words
from ..model.builder import Builder, group_energy
from ..model.tables import PAIR_STYLES, PairStyle, PairTerms
from . import lj_tables
from .lj_tables import Cutoffs, Form


@dataclass(frozen=True)
class _Kind:
    """What all the pairs of one layer share."""

    method: str
    band: tuple[float, float] | None  # the inner and outer cutoffs, unless each pair has its own
    weights: tuple[float, ...]
    tail: bool = False


@dataclass
class _Layer:
    """Matrices over the classes of atoms. `table` is that of `lj_tables.mixed_table`."""

    kind: _Kind
    styles: list[PairCoeffs]
    active: Mask
    buckingham: Mask
    table: Floats


def _merge(layers: list[_Layer], new: _Layer) -> None:
    for layer in layers:
        if layer.kind == new.kind and not (layer.active & new.active).any():
            layer.styles = layer.styles + new.styles
            layer.active = layer.active | new.active
            layer.buckingham = np.where(new.active, new.buckingham, layer.buckingham)
            layer.table = np.where(new.active, new.table, layer.table)
            return
    layers.append(new)


def _layers(builder: Builder, members: list[PairTerms]) -> tuple[list[_Layer], list[_Layer]]:
    classes, special, setup = builder.classes, builder.deck.special, builder.deck.pair
    assert setup is not None
    wells: list[_Layer] = []
    coulombs: list[_Layer] = []
    for terms in members:
        coeffs = terms.coeffs
        cutoffs: Cutoffs = coeffs.settings
        form = cutoffs.form
        active = classes.table(terms.active)
        table = checked_table(builder, coeffs, active)
        buckingham = np.full_like(active, form.well == "Buckingham")
        if form.well:
            if coeffs.shift and coeffs.tail:
                raise coeffs.source.error("pair_modify shift and tail exclude each other", "tail")
            kind = _Kind(
                form.switch or ("Shifted" if coeffs.shift else "Truncated"),
                (cutoffs.lj_inner, cutoffs.lj) if form.switch else None,
                coeffs.special_lj or special.lj,
                coeffs.tail and setup.tail and not form.switch,
            )
            _merge(wells, _Layer(kind, [coeffs], active, buckingham, table))
        if form.coulomb:
            if "charge" not in ATOM_STYLES[builder.deck.atom_style]:
                raise coeffs.source.error(
                    f"atom_style {builder.deck.atom_style} has no charges", coeffs.name
                )
            band = (cutoffs.coulomb_inner, cutoffs.coulomb)
            own = form.coulomb == "CoulombCutoff"
            kind = _Kind(form.coulomb, None if own else band, coeffs.special_coul or special.coul)
            _merge(coulombs, _Layer(kind, [coeffs], active, buckingham, table))
    return wells, coulombs


def checked_table(builder: Builder, coeffs: PairCoeffs, needed: Mask) -> Floats:
    """A style's mixed parameters over the classes of atoms."""
    types = builder.classes.types
    table = lj_tables.mixed_table(coeffs, types, builder.structure.type_counts["atom"])
    if (undefined := np.isnan(table).any(axis=0) & needed).any():
        names = _type_names(builder, undefined)
        raise coeffs.source.error(f"a negative epsilon cannot be mixed, for {names}", coeffs.name)
    return table


def _type_names(builder: Builder, pairs: Mask) -> str:
    types = builder.classes.types[np.argwhere(pairs)[0]].tolist()
    return "types " + " and ".join(builder.structure.type_name("atom", t) for t in types)


def coulomb_constant(builder: Builder, implicit: bool) -> float:
    """LAMMPS's constant in OpenMM's units. `implicit` is for a dielectric that grows with r."""
    deck = builder.deck
    charmm = any("charmmfsw" in terms.coeffs.name for terms in builder.pair_terms)
    charmm &= deck.pair is not None and not deck.pair.predates_units
    constant = deck.units.charmm_coulomb if charmm else deck.units.coulomb
    return constant / deck.dielectric * builder.energy * builder.length ** (2 if implicit else 1)


def _charged_pairs(builder: Builder) -> Mask:
    classes = builder.classes
    charged = np.zeros(len(classes.types), bool)
    charged[classes.of_atom[builder.structure.charges != 0]] = True
    return np.outer(charged, charged)


def _check_ewald(builder: Builder, layers: list[_Layer]) -> None:
    """LAMMPS's reciprocal sum covers every pair, so without its other half it has no meaning."""
    classes, charges = builder.classes, builder.structure.charges
    charged, coeffs = _charged_pairs(builder), layers[0].styles[0]
    reason = "so LAMMPS's energy would depend on how it splits the Ewald sum"
    if len(layers) > 1:
        cause = "coul/long styles must have one cutoff and one set of weights, and not overlap"
        raise coeffs.source.error(cause, layers[1].styles[0].name)
    if (lacking := charged & ~layers[0].active).any():
        raise coeffs.source.error(
            f"charged {_type_names(builder, lacking)} have no coul/long term, {reason}",
            coeffs.name,
            "give the pair a pair_coeff line with this sub-style",
        )
    if classes.source and (
        (charged & classes.blocked).any() or charges[classes.pairs].all(1).any()
    ):
        raise classes.source.error(
            f"charged pairs are excluded from only half of the Ewald sum, {reason}",
            "exclude",
            "use special_bonds, or a coul/cut style",
        )


def _set_ewald(builder: Builder, force: LJCoulombForce) -> None:
    kspace = builder.deck.kspace
    assert kspace is not None
    # An absolute accuracy is a force, and unit charges one length unit apart set the scale.
    accuracy = kspace.force / builder.deck.units.coulomb if kspace.force else kspace.accuracy
    force.setEwaldErrorTolerance(builder.ewald_tolerance or accuracy)
    if kspace.gewald:
        force.setPMEParameters(kspace.gewald / builder.length, 0, 0, 0)
    if not kspace.compute:
        if not kspace.gewald:
            raise kspace.command.error("'kspace_modify compute no' needs 'kspace_modify gewald'")
        force.setIncludeReciprocalSpace(False)


def _common_cutoff(layer: _Layer, column: int, active: Mask) -> float:
    if layer.kind.band:
        return layer.kind.band[1]
    return float(layer.table[column][active].max(initial=0)) or 1.0


def _set_wells(builder: Builder, force: LJCoulombForce, layer: _Layer) -> None:
    force.setLJModifier(getattr(force, layer.kind.method))
    force.setLJCutoff(_common_cutoff(layer, 4, layer.active) * builder.length)
    if layer.kind.band:
        force.setLJSwitchDistance(layer.kind.band[0] * builder.length)
    if layer.kind.tail and not all(builder.structure.box.periodic):
        raise layer.styles[0].source.error("a tail correction needs a periodic box", "tail")
    force.setUseTailCorrection(layer.kind.tail)


def _set_coulomb(builder: Builder, force: LJCoulombForce, layer: _Layer) -> None:
    method = layer.kind.method
    force.setCoulombMethod(getattr(force, method))
    force.setCoulombConstant(coulomb_constant(builder, method == "ImplicitSwitch"))
    force.setCoulombCutoff(_common_cutoff(layer, 5, layer.active) * builder.length)
    if layer.kind.band and method.endswith("Switch"):
        force.setCoulombSwitchDistance(layer.kind.band[0] * builder.length)
    if method == "Ewald":
        _set_ewald(builder, force)


def _set_table(
    builder: Builder, force: LJCoulombForce, wells: _Layer | None, coulomb: _Layer | None
) -> None:
    classes, energy, length = builder.classes, builder.energy, builder.length
    charged, allowed = _charged_pairs(builder), ~classes.blocked

    def own_cutoff(layer: _Layer, column: int, pair: tuple[int, int]) -> float | None:
        cutoff = layer.table[column][pair] if layer.active[pair] and allowed[pair] else 0.0
        return None if cutoff == common[column] else cutoff * length

    common = {c: _common_cutoff(x, c, x.active) for c, x in ((4, wells), (5, coulomb)) if x}
    for pair in combinations_with_replacement(range(len(classes.types)), 2):
        first, second = classes.numbers[list(pair)].tolist()
        reach = None
        if coulomb and (charged[pair] or coulomb.active[pair] and allowed[pair]):
            reach = own_cutoff(coulomb, 5, pair)
        if not (wells and wells.active[pair] and allowed[pair]):
            force.setTypePairParameters(first, second, length, 0.0, None, reach)
        elif wells.buckingham[pair]:
            a, rho, c = wells.table[:3, *pair] * (energy, length, energy * length**6)
            force.setBuckinghamParameters(
                first, second, a, rho, c, own_cutoff(wells, 4, pair), reach
            )
        else:
            epsilon, sigma = wells.table[:2, *pair] * (energy, length)
            force.setTypePairParameters(
                first, second, sigma, epsilon, own_cutoff(wells, 4, pair), reach
            )


def _add_excluded_tail(builder: Builder, layer: _Layer) -> None:
    """LAMMPS's tail correction knows nothing of exclusions, so their share is added back."""
    classes = builder.classes
    pairs = layer.active & classes.blocked & (layer.table[4] > 0)
    if not (layer.kind.tail and pairs.any()):
        return
    sizes = np.bincount(classes.of_atom).astype(float)
    total = 0.0
    for i, j in np.argwhere(pairs):
        first, second, third, _, cutoff, _ = layer.table[:, i, j]
        if layer.buckingham[i, j]:
            moments = second * (cutoff**2 + 2 * second * cutoff + 2 * second**2)
            integral = first * math.exp(-cutoff / second) * moments - third / (3 * cutoff**3)
        else:
            integral = 4 * first * (second**12 / (9 * cutoff**9) - second**6 / (3 * cutoff**3))
        total += 2 * math.pi * sizes[i] * sizes[j] * integral
    force = openmm.CustomVolumeForce(f"{total * builder.energy * builder.length**3:.17g}/v")
    builder.add(force, "etail", partial(_split_tail, force))


def _split_tail(force: openmm.Force, context: openmm.Context) -> dict[str, float]:
    return dict.fromkeys(("evdwl", "etail"), group_energy(context, force.getForceGroup()))


def _split(force: LJCoulombForce, name: str | None, context: openmm.Context) -> dict[str, float]:
    parts = {
        part: value.value_in_unit(openmm.unit.kilojoule_per_mole)
        for part, value in force.getEnergiesInContext(context).items()
    }
    return {
        "evdwl": parts["lj"] + parts["tail"],
        "etail": parts["tail"],
        "ecoul": parts["coulomb"],
        "elong": parts["reciprocal"],
        **({name: parts["lj"] + parts["coulomb"]} if name else {}),
    }


def build(builder: Builder, members: list[PairTerms]) -> None:
    """Adds as few LJCoulombForces as hold the styles."""
    all_wells, coulombs = _layers(builder, members)
    if ewald := [layer for layer in coulombs if layer.kind.method == "Ewald"]:
        _check_ewald(builder, ewald)
    layered = list(zip_longest(all_wells, coulombs))
    owners = [{style for x in layers if x for style in x.styles} for layers in layered]
    for (wells, coulomb), styles in zip(layered, owners, strict=True):
        force = LJCoulombForce()
        force.setUsesPeriodicBoundaryConditions(builder.periodic)
        classes = builder.classes
        force.addParticles(builder.structure.charges, classes.numbers[classes.of_atom])
        if wells:
            _set_wells(builder, force, wells)
            _add_excluded_tail(builder, wells)
        if coulomb:
            _set_coulomb(builder, force, coulomb)
        else:
            force.setCoulombMethod(force.NoCoulomb)
        # A part that is absent takes the other's cutoff and weights, and so costs nothing.
        if not wells:
            force.setLJCutoff(force.getCoulombCutoff())
        elif not coulomb:
            force.setCoulombCutoff(force.getLJCutoff())
        _set_table(builder, force, wells, coulomb)
        weights = ((wells or coulomb).kind.weights, (coulomb or wells).kind.weights)
        pairs, (lj_scales, coulomb_scales) = builder.scaled_pairs(*weights)
        force.addExceptions(pairs, lj_scales, coulomb_scales)
        alone = all(len(other) == 1 for other in owners if other & styles)
        name = builder.pair_name(next(iter(styles))) if alone else None
        builder.add(force, "epair", partial(_split, force, name))


def _zero_settings(words: Words) -> None:
    words.number("a cutoff", 0)
    while words:
        words.choice("keyword", ("nocoeff", "full"))


def _zero_coefficients(words: Words, deck: Deck, coeffs: PairCoeffs) -> None:
    words.rest()


_FORMS = {
    "lj/cut": Form("LennardJones"),
    "lj/cut/coul/cut": Form("LennardJones", "", "CoulombCutoff"),
    "lj/cut/coul/long": Form("LennardJones", "", "Ewald"),
    "buck": Form("Buckingham"),
    "buck/coul/cut": Form("Buckingham", "", "CoulombCutoff"),
    "buck/coul/long": Form("Buckingham", "", "Ewald"),
    "coul/cut": Form(coulomb="CoulombCutoff"),
    "coul/long": Form(coulomb="Ewald"),
    "lj/charmm/coul/charmm": Form("LennardJones", "PotentialSwitch", "CoulombSwitch"),
    "lj/charmm/coul/charmm/implicit": Form("LennardJones", "PotentialSwitch", "ImplicitSwitch"),
    "lj/charmm/coul/long": Form("LennardJones", "PotentialSwitch", "Ewald"),
    "lj/charmmfsw/coul/charmmfsh": Form("LennardJones", "ForceSwitch", "ForceShift"),
    "lj/charmmfsw/coul/charmmfsw": Form("LennardJones", "ForceSwitch", "ForceShift"),
    "lj/charmmfsw/coul/long": Form("LennardJones", "ForceSwitch", "Ewald"),
}
for _name, _form in _FORMS.items():
    _mix = "arithmetic" if _form.switch else "geometric"
    PAIR_STYLES[_name] = PairStyle(
        partial(lj_tables.settings, _form),
        lj_tables.parse,
        build,
        mix=None if _form.well == "Buckingham" else _mix,
        uses_kspace=_form.coulomb == "Ewald",
        repulsive=bool(_form.well),
        reach=lj_tables.reach,
    )
PAIR_STYLES["zero"] = PairStyle(
    _zero_settings, _zero_coefficients, lambda builder, members: None, "geometric", repulsive=False
)
