"""Decks that LAMMPS accepts, but that seldom do what their authors meant."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Mask
from ..core.text import parse_float
from ..lammps.deck import Deck
from ..lammps.model import pairs
from ..lammps.model.tables import PairTerms
from ..lammps.styles import hbond

_PAIRS_NAMED = 5


def warn_of_traps(deck: Deck) -> None:
    """Adds to the deck's warnings."""
    styles = pairs.assign(deck)
    for terms in styles:
        if terms.coeffs.name.startswith("hbond/"):
            _idle_donors(deck, terms)
    if deck.pair:
        _missing_cores(deck, styles)


def _idle_donors(deck: Deck, terms: PairTerms) -> None:
    structure = deck.atoms()
    ends = np.unique(structure.types[structure.connections["bond"].atoms], axis=0).tolist()
    bonded = {(a, b) for a, b in ends} | {(b, a) for a, b in ends}
    triples = hbond.triples(terms.coeffs, set(structure.types.tolist()))
    for entry in terms.coeffs.entries:
        own = [triple for triple, line in triples.items() if line is entry.values]
        if not own or any((donor, hydrogen) in bonded for donor, _, hydrogen in own):
            continue
        donor, _, hydrogen = (structure.type_name("atom", number) for number in own[0])
        flag, other = "ij" if entry.values.first_donates else "ji"
        swapped = any((acceptor, h) in bonded for _, acceptor, h in own)
        deck.warn(
            entry.source,
            f"no donor of type {donor} is bonded to a hydrogen of type {hydrogen}, so this line "
            "makes no hydrogen bond",
            flag,
            f"the acceptor has one: is '{other}' meant?" if swapped else None,
        )


def _missing_cores(deck: Deck, styles: list[PairTerms]) -> None:
    """Finds the pairs of types that attract each other with nothing to keep them apart."""
    assert deck.pair is not None
    structure = deck.atoms()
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
    exposed = ~_shielded(deck, repelled.diagonal())
    attracted = bonding | charged & np.outer(positive & exposed, negative & exposed)
    bare = np.argwhere(np.triu((attracted | attracted.T) & ~repelled)) + 1
    if len(bare):
        names = ["-".join(structure.type_name("atom", t) for t in pair) for pair in bare.tolist()]
        more = f" and {len(names) - _PAIRS_NAMED} more" if len(names) > _PAIRS_NAMED else ""
        listed = ", ".join(names[:_PAIRS_NAMED]) + more
        hint = "atoms can collapse onto each other"
        if deck.pair.mode == "hybrid" and bonding.any():
            hint += (
                "; a hydrogen-bond line replaces the pair's other style unless it is hybrid/overlay"
            )
        cause = f"the type pairs {listed} attract each other and have no repulsive core"
        deck.warn(deck.pair.command.source, cause, deck.pair.command.args[0], hint)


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


def _shielded(deck: Deck, has_core: Mask) -> Mask:
    """The types of hydrogen, as in SPC water, that lie inside the core of a bonded atom."""
    structure = deck.atoms()
    bonds = structure.connections["bond"].atoms
    bonds = np.concatenate([bonds, bonds[:, ::-1]])
    covered = np.zeros(len(structure), bool)
    covered[bonds[has_core[structure.types[bonds[:, 1]] - 1], 0]] = True
    covered &= structure.atom_masses < 3.5
    return np.asarray(~np.isin(np.arange(1, len(has_core) + 1), structure.types[~covered]))
