"""Decks that LAMMPS accepts, but that seldom do what their authors meant."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from ..core.arrays import Mask
from ..core.diagnostics import Diagnostics
from ..core.errors import InputError
from ..core.text import parse_float
from .data.structure import Structure
from .model import pairs
from .model.model import BondedSetup, Model, PairSetup
from .model.tables import PairCoeffs, PairEntry, PairTerms
from .styles import charmm, hbond

_PAIRS_NAMED = 5
_WEIGHT_ROUNDING = 0.025  # three paths of 0.34 still count a pair once

Triple = tuple[int, int, int]
"""The types of a donor, an acceptor and a hydrogen."""


def warn_of_traps(model: Model, structure: Structure, diagnostics: Diagnostics) -> None:
    """Adds to the deck's warnings."""
    for trap in find_traps(
        structure, model.pair, pairs.assign(model, structure), model.bonded.get("dihedral")
    ):
        assert trap.source is not None
        diagnostics.warn(trap.source, trap.cause, trap.word, trap.hint)


def find_traps(
    structure: Structure,
    pair: PairSetup | None,
    styles: list[PairTerms],
    dihedrals: BondedSetup | None,
) -> Iterator[InputError]:
    """A warning for each trap. `styles` has the pairs of types that each of `pair` acts on."""
    hbonds = [terms.coeffs for terms in styles if terms.coeffs.name.startswith("hbond/")]
    if hbonds:
        yield from _hbond_traps(structure, hbonds)
    if pair:
        yield from _missing_cores(structure, pair, styles)
    if dihedrals:
        yield from _overweighted_pairs(structure, dihedrals)


def _hbond_traps(structure: Structure, styles: list[PairCoeffs]) -> Iterator[InputError]:
    ends = np.unique(structure.types[structure.connections["bond"].atoms], axis=0).tolist()
    bonded = {(a, b) for a, b in ends} | {(b, a) for a, b in ends}
    in_force = [hbond.triples(coeffs, set(structure.types.tolist())) for coeffs in styles]
    defined = {triple for triples in in_force for triple in triples}
    for coeffs, triples in zip(styles, in_force, strict=True):
        owned: dict[int, list[Triple]] = {}
        for triple, line in triples.items():
            owned.setdefault(id(line), []).append(triple)
        for index, entry in enumerate(coeffs.entries):
            own = owned.get(id(entry.values), [])
            if own and not any((donor, hydrogen) in bonded for donor, _, hydrogen in own):
                yield _idle_donor(structure, entry, own, bonded)
            elif lacking := [
                (a, d, h) for d, a, h in own if (a, h) in bonded and (a, d, h) not in defined
            ]:
                yield from _one_way(structure, entry, coeffs.entries[:index], lacking)


def _flags(entry: PairEntry) -> tuple[str, str]:
    """The line's donor flag, and the other one."""
    return ("i", "j") if entry.values.first_donates else ("j", "i")


def _idle_donor(
    structure: Structure, entry: PairEntry, own: list[Triple], bonded: set[tuple[int, int]]
) -> InputError:
    donor, _, hydrogen = (structure.type_name("atom", number) for number in own[0])
    flag, other = _flags(entry)
    swapped = any((acceptor, h) in bonded for _, acceptor, h in own)
    return entry.source.error(
        f"no donor of type {donor} is bonded to a hydrogen of type {hydrogen}, so this line "
        "makes no hydrogen bond",
        flag,
        f"the acceptor has one: is '{other}' meant?" if swapped else None,
    )


def _one_way(
    structure: Structure, entry: PairEntry, earlier: list[PairEntry], lacking: list[Triple]
) -> Iterator[InputError]:
    """Finds signs that a line was meant to give the `lacking` triples, the reverse of its own.

    LAMMPS puts the lower type first and leaves the flag, so `3 1 ... i` repeats `1 3 ... i`.
    """

    def scope(line: PairEntry) -> tuple[object, ...]:
        return line.first, line.second, line.values.hydrogens, line.values.first_donates

    flag, other = _flags(entry)
    repeated = [e for e in earlier if e.source != entry.source and scope(e) == scope(entry)]
    for triple in lacking:
        donor, acceptor, _ = (structure.type_name("atom", number) for number in triple)
        missing = f"type {donor} has such hydrogens too, but never donates to type {acceptor}"
        if repeated:
            cause = f"this line only replaces that of {repeated[-1].source}; {missing}"
            hint = f"is '{other}' meant? 'i' is the lower type, in whichever order they are written"
        elif all(t in span for t, span in product(triple[:2], (entry.first, entry.second))):
            cause = f"a range covers each pair of types in one order only; {missing}"
            hint = f"add the same line with '{other}'"
        else:
            continue
        yield entry.source.error(cause, flag, hint)
        return


def _overweighted_pairs(structure: Structure, setup: BondedSetup) -> Iterator[InputError]:
    """Each dihedral adds its ends' 1-4 energy, so terms or paths that share them must share 1."""
    terms = structure.connections["dihedral"]
    by_type = np.zeros(structure.type_counts["dihedral"] + 1)
    for number, part in setup.owners.items():
        if part is not None and part.style.build is charmm.build:
            *_, by_type[number] = part.values[""][number]
    weights = by_type[terms.types]
    if not weights.any():
        return
    ends = np.sort(terms.atoms[:, ::3])
    pair_of = np.unique(ends @ (len(structure), 1), return_inverse=True)[1]
    totals = np.bincount(pair_of, weights)
    if count := np.count_nonzero(totals > 1 + _WEIGHT_ROUNDING):
        shared = (pair_of == totals.argmax()) & (weights > 0)
        first, last = structure.ids[ends[shared][0]]
        types = ", ".join(structure.type_name("dihedral", t) for t in terms.types[shared].tolist())
        more = f"; {count - 1} more pairs count more than once" if count > 1 else ""
        yield setup.command.source.error(
            f"the 1-4 pair of atoms {first} and {last} counts {totals.max():g} times, by the "
            f"weights of dihedral types {types}{more}",
            setup.command.args[0],
            "only one term of a series takes the weight, which is 0.5 in a six-membered ring",
        )


def _missing_cores(
    structure: Structure, pair: PairSetup, styles: list[PairTerms]
) -> Iterator[InputError]:
    """Finds the pairs of types that attract each other with nothing to keep them apart."""
    count = structure.type_counts["atom"]
    repelled = np.zeros((count, count), bool)
    bonding, charged = np.zeros_like(repelled), np.zeros_like(repelled)
    present = set(structure.types.tolist())
    for terms in styles:
        if terms.coeffs.style.repulsive:
            repelled |= terms.active & _has_strength(terms, count)
        if "coul" in terms.coeffs.name:
            charged |= terms.active
        if terms.coeffs.name.startswith("hbond/"):
            for donor, acceptor, _ in hbond.triples(terms.coeffs, present):
                bonding[donor - 1, acceptor - 1] = terms.active[donor - 1, acceptor - 1]
    positive, negative = (
        np.isin(np.arange(1, count + 1), structure.types[sign * structure.charges > 0])
        for sign in (1, -1)
    )
    exposed = ~_shielded(structure, repelled.diagonal())
    attracted = bonding | charged & np.outer(positive & exposed, negative & exposed)
    bare = np.argwhere(np.triu((attracted | attracted.T) & ~repelled)) + 1
    if len(bare):
        names = ["-".join(structure.type_name("atom", t) for t in both) for both in bare.tolist()]
        more = f" and {len(names) - _PAIRS_NAMED} more" if len(names) > _PAIRS_NAMED else ""
        listed = ", ".join(names[:_PAIRS_NAMED]) + more
        hint = "atoms can collapse onto each other"
        if pair.mode == "hybrid" and bonding.any():
            hint += (
                "; a hydrogen-bond line replaces the pair's other style unless it is hybrid/overlay"
            )
        cause = f"the type pairs {listed} attract each other and have no repulsive core"
        yield pair.command.source.error(cause, pair.command.args[0], hint)


def _has_strength(terms: PairTerms, count: int) -> Mask:
    """Whether each pair's epsilon, or Buckingham's A, and its size are above zero."""
    if not terms.coeffs.name.startswith(("lj/", "buck")):
        return np.ones((count, count), bool)
    strong = np.array(
        [
            all(parse_float(w, entry.source) for w in entry.words[:2])
            for entry in terms.coeffs.entries
        ]
        + [False]
    )
    table = pairs.latest_entries(terms.coeffs, count)
    own = strong[table.diagonal()]
    return np.asarray(np.where(table >= 0, strong[table], np.outer(own, own)))


def _shielded(structure: Structure, has_core: Mask) -> Mask:
    """The types of hydrogen, as in SPC water, that lie inside the core of a bonded atom."""
    bonds = structure.connections["bond"].atoms
    bonds = np.concatenate([bonds, bonds[:, ::-1]])
    covered = np.zeros(len(structure), bool)
    covered[bonds[has_core[structure.types[bonds[:, 1]] - 1], 0]] = True
    covered &= structure.atom_masses < 3.5
    return np.asarray(~np.isin(np.arange(1, len(has_core) + 1), structure.types[~covered]))
