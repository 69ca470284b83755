"""pair_style amoeba and hippo."""

from __future__ import annotations

import copy

import openmm

from ...core.errors import Source
from ...core.openmm_private import bare
from ...models.polarizable.molecules import Molecules, neighbor_lists
from ...models.polarizable.nonbonded import TERMS, PeriodicBox, nonbonded_force
from ...models.polarizable.parameter_set import ParameterSet
from ...tinker.lammps_dialect import fit_to_box, read_lammps_force_field
from ..data.structure import Structure
from ..language.command import Command, Words
from ..model.builder import Builder
from ..model.model import Model
from ..model.scope import Scope
from ..model.tables import PAIR_STYLES, PairCoeffs, PairStyle, PairTerms

_NONBONDED = {
    "hal": "vdw",
    "repulse": "repulsion",
    "disp": "dispersion",
    "mpole": "multipole",
    "polar": "polarization",
    "qxfer": "transfer",
}
_BONDED = ("bond", "angle", "dihedral", "improper", "urey", "pitorsion", "bitorsion")
_HALVES = [f"{term}/{half}" for term in ("disp", "mpole", "polar") for half in ("rspace", "kspace")]
_STYLES = ("amoeba", "hippo")


def _parse_selection(words: Words) -> frozenset[str]:
    """The terms that are switched on."""
    everything = frozenset([*_NONBONDED, *_BONDED])
    if not words:
        return everything
    include = words.choice("keyword", ("include", "exclude")) == "include"
    named: set[str] = set()
    while words or not named:
        named.add(words.choice("term", [*everything, *_HALVES]))
    for half in sorted(named.intersection(_HALVES)):
        term = half.partition("/")[0]
        if term not in named and not {f"{term}/rspace", f"{term}/kspace"} <= named:
            raise words.source.error("half of an Ewald sum cannot be chosen", half, f"name {term}")
        named.add(term)
    return everything & named if include else everything - named


def _parse_files(words: Words, scope: Scope, coeffs: PairCoeffs) -> ParameterSet:
    prm = words.word("the name of a .prm file")
    key = words.word() if words else "NULL"
    words.end()
    field = read_lammps_force_field(
        scope.files.path(prm),
        None if key == "NULL" else scope.files.path(key),
        coeffs.name == "hippo",
        words.source,
    )
    for warning in field.warnings:
        scope.diagnostics.warn(
            warning.source or words.source, warning.cause, warning.word, warning.hint
        )
    return field


def _coeffs(model: Model) -> PairCoeffs | None:
    return next((c for c in (model.pair.parts if model.pair else ()) if c.name in _STYLES), None)


def is_switched_on(model: Model, term: str) -> bool:
    """Whether ``pair_style amoeba include|exclude`` leaves a bonded term in."""
    coeffs = _coeffs(model)
    return coeffs is None or term in coeffs.settings


def polarizable_field(model: Model, asker: Command) -> ParameterSet:
    """The force field of the deck's pair style, for a command that cannot work without it."""
    coeffs = _coeffs(model)
    if coeffs is None or not coeffs.entries:
        raise asker.error("this needs pair_style amoeba or hippo, with its pair_coeff line")
    field: ParameterSet = coeffs.entries[-1].values
    return field


def bonded_atoms(structure: Structure) -> list[list[int]]:
    """The atoms bonded to each atom."""
    return neighbor_lists(len(structure), structure.connections["bond"].atoms.tolist())


def typed_molecules(structure: Structure, source: Source) -> Molecules:
    """The deck's atoms under their Tinker types."""
    types = structure.properties.get("amtype")
    if types is None:
        raise source.error(
            "the atoms have no Tinker types",
            hint="use 'fix amtype all property/atom i_amtype ghost yes', and end read_data with "
            "'fix amtype NULL \"Tinker Types\"'",
        )
    return Molecules(
        types.astype(int).tolist(),
        bonded_atoms(structure),
        lambda atom: structure.source,
        lambda atom: int(structure.ids[atom]),
    )


def _scaled_separations(model: Model) -> int:
    """How many bonds apart LAMMPS still knows two atoms to be. It scales no pair beyond."""
    special = model.special
    if special.source and (special.angle or special.dihedral):
        raise special.source.error("AMOEBA and HIPPO need 'angle no' and 'dihedral no'")
    if special.one_five:
        return 4
    if special.lj[2] == special.coul[2] == 1 and special.source:
        raise special.source.error(
            "with a 1-4 weight of 1, LAMMPS forgets the bonds that AMOEBA and HIPPO need",
            "special_bonds",
            "add 'one/five yes'",
        )
    return 3


def _check_model(model: Model, structure: Structure, terms: list[PairTerms]) -> None:
    coeffs = terms[0].coeffs
    if model.units.name != "real":
        raise coeffs.source.error("this pair style needs 'units real'", coeffs.name)
    if len(terms) > 1 or not terms[0].active.all():
        raise coeffs.source.error("it must act on all types: 'pair_coeff * *', once", coeffs.name)
    if len(set(structure.box.periodic)) > 1:
        raise coeffs.source.error("the box must be periodic on all axes, or on none", coeffs.name)
    if model.exclusions:
        raise model.exclusions[0].source.error(f"not supported with {coeffs.name}", "exclude")


def build(builder: Builder, terms: list[PairTerms]) -> None:
    """Adds the whole nonbonded part as one force."""
    model, coeffs, cell = builder.model, terms[0].coeffs, builder.structure.box
    _check_model(model, builder.structure, terms)
    field = copy.copy(coeffs.entries[-1].values)
    settings = field.settings = copy.deepcopy(field.settings)
    settings.terms = {term for word, term in _NONBONDED.items() if word in coeffs.settings}
    if _scaled_separations(model) < 4 and any(s[3] != 1 for s in settings.scales.values()):
        cause = "without 'special_bonds one/five yes', the 1-5 scale factors have no effect"
        builder.diagnostics.warn(coeffs.source, cause, coeffs.name)
        for scales in settings.scales.values():
            scales[3] = 1.0
    if not {"bond", "dihedral"} <= coeffs.settings:
        builder.diagnostics.warn(
            coeffs.source, "as in LAMMPS, bonds and dihedrals stay switched on", coeffs.name
        )
    box, lengths = None, None
    if all(cell.periodic):
        box = PeriodicBox(tuple((cell.fractions(cell.origin) % 1).tolist()))
        lengths = tuple(cell.vectors.diagonal().tolist())
    fit_to_box(settings, lengths)
    molecules = typed_molecules(builder.structure, coeffs.source)
    force = nonbonded_force(field, molecules, coeffs.name == "hippo", box)
    whole = builder.pair_name(coeffs)

    def split(context: openmm.Context) -> dict[str, float]:
        found = bare(force.getTermEnergies(context))
        vector = [found.get(name, 0.0) for _, name, _ in TERMS]
        evdwl = found.get("VanDerWaals", 0.0) + found.get("Dispersion", 0.0)
        return {
            "evdwl": evdwl,
            "ecoul": sum(vector) - evdwl,  # LAMMPS counts repulsion here
            whole: sum(vector),
            **{f"{whole}[{i}]": energy for i, energy in enumerate(vector, 1)},
        }

    builder.add(force, "epair", split=split)


for _name in _STYLES:
    PAIR_STYLES[_name] = PairStyle(_parse_selection, _parse_files, build)
