"""The pair styles that LJCoulombForce computes.

Each style gives a layer of van der Waals pairs, a layer of Coulomb pairs, or both. Layers that are
alike and do not overlap are merged, so that a hybrid deck usually needs one force.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from itertools import product, zip_longest

import numpy as np
import openmm

from ...core.arrays import Floats, Mask
from ...forces.ljcoulomb import LJCoulombForce
from ..data.datafile import ATOM_STYLES
from ..data.geometry import openmm_vectors
from ..language.command import Words
from ..model.builder import Builder, group_energy
from ..model.pairs import first_pair
from ..model.scope import Scope
from ..model.tables import PAIR_STYLES, PairCoeffs, PairStyle, PairTerms
from . import lj_tables
from .lj_tables import Column, Cutoffs, Form, MixedTable

_FORCE_CUTOFF = -1.0  # as a pair's cutoff: that of the whole force


@dataclass(frozen=True)
class _Kind:
    """What all the pairs of one layer share."""

    method: str
    band: tuple[float, float] | None  # the inner and outer cutoffs, unless each pair has its own
    weights: tuple[float, ...]
    tail: bool = False


@dataclass(frozen=True)
class _Share:
    """One style's part of a layer. `active` is a matrix over the classes of atoms."""

    coeffs: PairCoeffs
    active: Mask
    table: MixedTable

    @property
    def buckingham(self) -> bool:
        return bool(self.coeffs.settings.form.well == "Buckingham")

    def wells(self, index: int) -> list[Floats]:
        """A row of epsilon and sigma, or of A, rho and C."""
        return [self.table.row(Column(n), index) for n in range(3 if self.buckingham else 2)]


@dataclass
class _Layer:
    """Styles that are alike, and act on different pairs."""

    kind: _Kind
    shares: list[_Share]
    active: Mask

    @property
    def styles(self) -> list[PairCoeffs]:
        return [share.coeffs for share in self.shares]

    def common_cutoff(self, column: Column) -> float:
        if self.kind.band:
            return self.kind.band[1]
        return max(share.table.longest(column, share.active) for share in self.shares) or 1.0


def _merge(layers: list[_Layer], kind: _Kind, share: _Share) -> None:
    for layer in layers:
        if layer.kind == kind and not (layer.active & share.active).any():
            layer.shares.append(share)
            layer.active = layer.active | share.active
            return
    layers.append(_Layer(kind, [share], share.active))


def _layers(builder: Builder, members: list[PairTerms]) -> tuple[list[_Layer], list[_Layer]]:
    classes, special, setup = builder.classes, builder.model.special, builder.model.pair
    assert setup is not None
    wells: list[_Layer] = []
    coulombs: list[_Layer] = []
    for terms in members:
        coeffs = terms.coeffs
        cutoffs: Cutoffs = coeffs.settings
        form = cutoffs.form
        active = classes.table(terms.active)
        share = _Share(coeffs, active, checked_table(builder, coeffs, active))
        if form.well:
            if coeffs.shift and coeffs.tail:
                raise coeffs.source.error("pair_modify shift and tail exclude each other", "tail")
            kind = _Kind(
                form.switch or ("Shifted" if coeffs.shift else "Truncated"),
                (cutoffs.lj_inner, cutoffs.lj) if form.switch else None,
                coeffs.special_lj or special.lj,
                coeffs.tail and setup.tail and not form.switch,
            )
            _merge(wells, kind, share)
        if form.coulomb:
            if "charge" not in ATOM_STYLES[builder.model.atom_style]:
                raise coeffs.source.error(
                    f"atom_style {builder.model.atom_style} has no charges", coeffs.name
                )
            band = (cutoffs.coulomb_inner, cutoffs.coulomb)
            own = form.coulomb == "CoulombCutoff"
            kind = _Kind(form.coulomb, None if own else band, coeffs.special_coul or special.coul)
            _merge(coulombs, kind, share)
    return wells, coulombs


def checked_table(builder: Builder, coeffs: PairCoeffs, needed: Mask) -> MixedTable:
    """A style's mixed parameters over the classes of atoms."""
    table = MixedTable(coeffs, builder.classes.types, builder.structure.type_counts["atom"])
    for column in (Column.EPSILON, Column.EPSILON_14):
        unmixable = table.unmixable(column)
        if unmixable is not None and (undefined := unmixable & needed).any():
            cause = f"a negative epsilon cannot be mixed, for {_type_names(builder, undefined)}"
            raise coeffs.source.error(cause, coeffs.name)
    return table


def _type_names(builder: Builder, pairs: Mask) -> str:
    types = builder.classes.types[list(first_pair(pairs))].tolist()
    return "types " + " and ".join(builder.structure.type_name("atom", t) for t in types)


def coulomb_constant(builder: Builder, implicit: bool) -> float:
    """LAMMPS's constant in OpenMM's units. `implicit` is for a dielectric that grows with r."""
    model = builder.model
    charmm = any("charmmfsw" in terms.coeffs.name for terms in builder.pair_terms)
    charmm &= model.pair is not None and not model.pair.predates_units
    constant = model.units.charmm_coulomb if charmm else model.units.coulomb
    return constant / model.dielectric * builder.energy * builder.length ** (2 if implicit else 1)


def _charged_classes(builder: Builder) -> Mask:
    classes = builder.classes
    charged = np.zeros(len(classes.types), bool)
    charged[classes.of_atom[builder.structure.charges != 0]] = True
    return charged


def _check_ewald(builder: Builder, layers: list[_Layer]) -> None:
    """LAMMPS's reciprocal sum covers every pair, so without its other half it has no meaning."""
    classes, charges = builder.classes, builder.structure.charges
    has_charge, coeffs = _charged_classes(builder), layers[0].styles[0]
    charged = np.outer(has_charge, has_charge)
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
    kspace = builder.model.kspace
    assert kspace is not None
    # An absolute accuracy is a force, and unit charges one length unit apart set the scale.
    accuracy = kspace.force / builder.model.units.coulomb if kspace.force else kspace.accuracy
    force.setEwaldErrorTolerance(builder.ewald_tolerance or accuracy)
    if kspace.gewald:
        force.setPMEParameters(kspace.gewald / builder.length, 0, 0, 0)
    if not kspace.compute:
        if not kspace.gewald:
            raise kspace.command.error("'kspace_modify compute no' needs 'kspace_modify gewald'")
        force.setIncludeReciprocalSpace(False)


def _check_grid(builder: Builder, force: LJCoulombForce) -> None:
    """A Context would refuse the same, but later and without the deck's line."""
    kspace = builder.model.kspace
    assert kspace is not None
    vectors = openmm_vectors(builder.structure.box, builder.positions) * builder.length
    try:
        force._checkPmeGrid(vectors.ravel().tolist())
    except openmm.OpenMMException as error:
        hint = "use a larger accuracy or a smaller box"
        if kspace.gewald:
            hint = "leave out 'kspace_modify gewald', so that a longer cutoff can be chosen"
        cause = str(error).partition(":")[0]
        raise kspace.command.error(cause[0].lower() + cause[1:], hint=hint) from None


def _set_wells(builder: Builder, force: LJCoulombForce, layer: _Layer) -> None:
    force.setLJModifier(getattr(force, layer.kind.method))
    force.setLJCutoff(layer.common_cutoff(Column.LJ_CUTOFF) * builder.length)
    if layer.kind.band:
        force.setLJSwitchDistance(layer.kind.band[0] * builder.length)
    if layer.kind.tail and not all(builder.structure.box.periodic):
        raise layer.styles[0].source.error("a tail correction needs a periodic box", "tail")
    force.setUseTailCorrection(layer.kind.tail)


def _set_coulomb(builder: Builder, force: LJCoulombForce, layer: _Layer) -> None:
    method = layer.kind.method
    force.setCoulombMethod(getattr(force, method))
    force.setCoulombConstant(coulomb_constant(builder, method == "ImplicitSwitch"))
    force.setCoulombCutoff(layer.common_cutoff(Column.COULOMB_CUTOFF) * builder.length)
    if layer.kind.band and method.endswith("Switch"):
        force.setCoulombSwitchDistance(layer.kind.band[0] * builder.length)
    if method == "Ewald":
        _set_ewald(builder, force)


def _set_table(
    builder: Builder, force: LJCoulombForce, wells: _Layer | None, coulomb: _Layer | None
) -> None:
    classes, energy, length = builder.classes, builder.energy, builder.length
    charged = _charged_classes(builder)
    lj_cutoff = wells.common_cutoff(Column.LJ_CUTOFF) if wells else 0.0
    coulomb_cutoff = coulomb.common_cutoff(Column.COULOMB_CUTOFF) if coulomb else 0.0

    def own(cutoffs: Floats, common: float) -> Floats:
        return np.where(cutoffs == common, _FORCE_CUTOFF, cutoffs * length)

    for index, number in enumerate(classes.numbers):
        row = np.s_[index, : index + 1]
        others, allowed = classes.numbers[row[1]], ~classes.blocked[row]
        # Charged pairs that no Coulomb style acts on are turned off by a cutoff of zero.
        reach = np.where(charged[row[1]] & charged[index] & bool(coulomb), 0.0, coulomb_cutoff)
        for share in coulomb.shares if coulomb else ():
            cutoffs = share.table.row(Column.COULOMB_CUTOFF, index)
            np.copyto(reach, cutoffs, where=share.active[row] & allowed)
        reach = own(reach, coulomb_cutoff)

        bare = np.ones(index + 1, bool)
        for share in wells.shares if wells else ():
            chosen = share.active[row] & allowed
            bare &= ~chosen
            well = [values[chosen] for values in share.wells(index)]
            cutoffs = own(share.table.row(Column.LJ_CUTOFF, index)[chosen], lj_cutoff)
            if share.buckingham:
                a, rho, c = well[0] * energy, well[1] * length, well[2] * (energy * length**6)
                force.setBuckinghamPairs(others[chosen], number, a, rho, c, cutoffs, reach[chosen])
            else:
                epsilon, sigma = well[0] * energy, well[1] * length
                force.setTypePairs(others[chosen], number, sigma, epsilon, cutoffs, reach[chosen])
        if bare.any():
            force.setTypePairs(others[bare], number, length, 0.0, _FORCE_CUTOFF, reach[bare])


def _tail_integrals(share: _Share, index: int, chosen: Mask) -> Floats:
    """The integral of r^2 U(r) beyond the cutoff, for some pairs of a row."""
    cutoff = share.table.row(Column.LJ_CUTOFF, index)
    chosen = chosen & (cutoff > 0)
    r, well = cutoff[chosen], [values[chosen] for values in share.wells(index)]
    integrals = np.zeros(index + 1)
    if share.buckingham:
        a, rho, c = well
        moments = rho * (r**2 + 2 * rho * r + 2 * rho**2)
        integrals[chosen] = a * np.exp(-r / rho) * moments - c / (3 * r**3)
    else:
        epsilon, sigma = well
        integrals[chosen] = 4 * epsilon * (sigma**12 / (9 * r**9) - sigma**6 / (3 * r**3))
    return integrals


def _add_excluded_tail(builder: Builder, layer: _Layer) -> None:
    """LAMMPS's tail correction knows nothing of exclusions, so their share is added back."""
    classes = builder.classes
    if not (layer.kind.tail and (layer.active & classes.blocked).any()):
        return
    sizes = np.bincount(classes.of_atom).astype(float)
    total = 0.0
    for share, index in product(layer.shares, range(len(sizes))):
        row = np.s_[index, : index + 1]
        integrals = _tail_integrals(share, index, share.active[row] & classes.blocked[row])
        ordered_pairs = 2 * sizes[index] * sizes[row[1]]
        ordered_pairs[index] /= 2
        total += 2 * math.pi * float(ordered_pairs @ integrals)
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
        if coulomb and coulomb.kind.method == "Ewald":
            _check_grid(builder, force)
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


def _zero_coefficients(words: Words, scope: Scope, coeffs: PairCoeffs) -> None:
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
        other_forces=lj_tables.other_forces,
        written=lj_tables.written,
    )
PAIR_STYLES["zero"] = PairStyle(
    _zero_settings, _zero_coefficients, lambda builder, members: None, "geometric", repulsive=False
)
