"""The four hbond/dreiding pair styles."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import openmm

from ...forces.hbond import DreidingHbondForce
from ..language.command import Words
from ..model.builder import Builder, group_energy
from ..model.exclusions import Classes
from ..model.scope import Scope
from ..model.tables import PAIR_STYLES, PairCoeffs, PairStyle, PairTerms

_COUNTED_ZERO = 1e-30  # a weight that adds no energy, but whose bond is counted
_FADED = 3  # times its distance, where a well is down to 1e-4 of its depth


@dataclass(frozen=True)
class Shape:
    """The values that pair_style sets and that a pair_coeff line may override. Degrees."""

    power: int
    inner: float
    outer: float
    angle_cutoff: float
    equilibrium_angle: float = 180.0


@dataclass(frozen=True)
class Hbond:
    """A pair_coeff line. `alpha` is None for the 12-10 well."""

    hydrogens: range
    first_donates: bool
    depth: float
    alpha: float | None
    distance: float
    shape: Shape


def _power(words: Words) -> int:
    return words.integer("an integer for n", 0, 1000)


def _cutoffs(words: Words) -> tuple[float, float]:
    inner, outer = words.number("an inner cutoff", 0), words.positive("an outer cutoff")
    if outer < inner:
        raise words.error(f"the outer cutoff is below the inner cutoff, {inner:g}")
    return inner, outer


def _angle_cutoff(words: Words) -> float:
    return words.between("an angle cutoff", 0, 180)


def _equilibrium_angle(words: Words) -> float:
    return words.between("an equilibrium angle", 90, 180)


def _settings(offset: bool, words: Words) -> Shape:
    shape = Shape(_power(words), *_cutoffs(words), _angle_cutoff(words))
    return replace(shape, equilibrium_angle=_equilibrium_angle(words)) if offset else shape


def _parse(morse: bool, offset: bool, words: Words, scope: Scope, coeffs: PairCoeffs) -> Hbond:
    hydrogens = scope.types("atom", words)
    first_donates = words.choice("donor flag", ("i", "j")) == "i"
    depth = words.number("a well depth")
    alpha = words.number("a number for alpha", 0) if morse else None
    distance = words.number("a distance", 0)
    shape = coeffs.settings
    if words:
        shape = replace(shape, power=_power(words))
    if len(words) == 1:
        words.number("an inner cutoff")
        scope.diagnostics.warn(
            words.source, "LAMMPS ignores an inner cutoff without an outer one", words.last
        )
    if words:
        inner, outer = _cutoffs(words)
        shape = replace(shape, inner=inner, outer=outer)
    if words:
        shape = replace(shape, angle_cutoff=_angle_cutoff(words))
    if words and offset:
        shape = replace(shape, equilibrium_angle=_equilibrium_angle(words))
    return Hbond(hydrogens, first_donates, depth, alpha, distance, shape)


def triples(coeffs: PairCoeffs, types: set[int]) -> dict[tuple[int, int, int], Hbond]:
    """The line in force for each donor, acceptor and hydrogen type among `types`."""
    found = {}
    for entry in coeffs.entries:
        line = entry.values
        first, second, hydrogens = (
            sorted(types.intersection(span)) for span in (entry.first, entry.second, line.hydrogens)
        )
        for i, j in ((i, j) for i in first for j in second if j >= i):
            ends = (i, j) if line.first_donates else (j, i)
            found.update({(*ends, hydrogen): line for hydrogen in hydrogens})
    return found


def make_force(builder: Builder, members: list[PairTerms]) -> DreidingHbondForce:
    """One force for styles that share their special weights."""
    classes, special = builder.classes, builder.model.special
    force = DreidingHbondForce()
    force.setUsesPeriodicBoundaryConditions(builder.periodic)
    force.addParticles(classes.numbers[classes.of_atom])
    donates, accepts = np.zeros((2, *classes.blocked.shape), bool)
    for terms in members:
        for (d, a, h), line in _class_triples(classes, terms):
            donates[d, h] = accepts[d, a] = accepts[a, d] = True
            _add_interaction(builder, force, classes.numbers[[d, a, h]].tolist(), line)

    bonds = builder.structure.connections["bond"].atoms
    bonds = np.concatenate([bonds, bonds[:, ::-1]])
    force.addDonors(np.unique(bonds[donates[tuple(classes.of_atom[bonds].T)]], axis=0))
    weights = {terms.coeffs.special_lj or special.lj for terms in members} or {special.lj}
    if len(weights) > 1:
        coeffs = members[-1].coeffs
        raise coeffs.source.error("one force cannot hold two sets of special weights", coeffs.name)
    # LAMMPS counts a bond of zero weight whenever the pair stays in its neighbour list.
    stays = tuple(
        float(builder.model.kspace is not None or any(both))
        for both in zip(special.lj, special.coul, strict=True)
    )
    pairs, factors = builder.scaled_pairs(*weights, stays)
    relevant = accepts[tuple(classes.of_atom[pairs].T)]
    scales, listed = factors[:, relevant]
    if listed.all():
        force.setCountsExcludedBonds(True)
    else:
        scales[(scales == 0) & (listed == 1)] = _COUNTED_ZERO
    force.addExceptions(pairs[relevant], scales)
    return force


def _class_triples(classes: Classes, terms: PairTerms) -> Iterator[tuple[tuple[int, ...], Hbond]]:
    of_type = {t: np.flatnonzero(classes.types == t).tolist() for t in classes.types.tolist()}
    for types, line in triples(terms.coeffs, set(of_type)).items():
        if terms.active[types[0] - 1, types[1] - 1]:
            for triple in product(*(of_type[t] for t in types)):
                if not classes.blocked[triple[:2]]:
                    yield triple, line


def _add_interaction(
    builder: Builder, force: DreidingHbondForce, types: list[int], line: Hbond
) -> None:
    donor, acceptor, hydrogen = types
    force.addInteraction(
        donor,
        acceptor,
        hydrogen,
        line.depth * builder.energy,
        line.distance * builder.length,
        innerCutoff=line.shape.inner * builder.length,
        outerCutoff=line.shape.outer * builder.length,
        power=line.shape.power,
        angleCutoff=math.radians(line.shape.angle_cutoff),
        angleOffset=math.radians(180 - line.shape.equilibrium_angle),
        form=force.TwelveTen if line.alpha is None else force.Morse,
        alpha=(line.alpha or 0.0) / builder.length,
    )


def _split(force: DreidingHbondForce, name: str, context: openmm.Context) -> dict[str, float]:
    energy = group_energy(context, force.getForceGroup())
    return dict.fromkeys(("evdwl", "ehbond", name, f"{name}[2]"), energy)


def _count(force: DreidingHbondForce, context: openmm.Context) -> float:
    return force.getCountAndEnergyInContext(context)[0]


def build(builder: Builder, members: list[PairTerms]) -> None:
    """Adds a DreidingHbondForce for each style."""
    for terms in members:
        force = make_force(builder, [terms])
        name = builder.pair_name(terms.coeffs)
        builder.add(force, "ehbond", partial(_split, force, name))
        builder.counters[f"{name}[1]"] = partial(_count, force)


def _reach(coeffs: PairCoeffs) -> float:
    return max((entry.values.shape.outer for entry in coeffs.entries), default=0.0)


def _other_forces(coeffs: PairCoeffs) -> bool:
    """See `PairStyle`. It is so between the cutoffs, and with an angle offset."""
    return any(
        shape.equilibrium_angle < 180 or shape.inner < min(shape.outer, _FADED * line.distance)
        for line in (entry.values for entry in coeffs.entries)
        if (shape := line.shape).power
    )


for _well in ("lj", "morse"):
    for _ending in ("", "/angleoffset"):
        PAIR_STYLES[f"hbond/dreiding/{_well}{_ending}"] = PairStyle(
            partial(_settings, bool(_ending)),
            partial(_parse, _well == "morse", bool(_ending)),
            build,
            needs_every_pair=False,
            repulsive=False,
            reach=_reach,
            other_forces=_other_forces,
        )
