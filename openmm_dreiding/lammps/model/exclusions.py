"""Turns neigh_modify exclude rules into classes of atoms and lists of pairs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ...core.errors import Source
from ..data.structure import Structure
from ..language import limits
from .model import Model

_MOST_CLASSES = 2000
_STRETCH = 3.0  # length units by which a molecule may unfold towards its own image


@dataclass(frozen=True)
class Classes:
    """Atoms that pair styles cannot tell apart. Without rules, a class is a type in use."""

    of_atom: Ints  # the index of each atom's class
    types: Ints  # the atom type of each class
    numbers: Ints  # what a Force calls each class: its type's number, for the first of each type
    blocked: Mask  # the pairs of classes that do not interact
    pairs: Ints  # further pairs of atoms that do not interact, the lower index first
    source: Source | None

    def table(self, by_type: np.ndarray) -> np.ndarray:
        """A matrix over types (from 0) as a matrix over classes."""
        return by_type.take(self.types - 1, 0).take(self.types - 1, 1)


def classify(model: Model, structure: Structure, positions: Floats, cutoff: float) -> Classes:
    """The classes and pairs that the deck's rules call for."""
    traits: list[np.ndarray] = [structure.types]
    pairs = [np.zeros((0, 2), np.int64)]
    rules: list[tuple[str, Mask, Mask]] = []
    for rule in model.exclusions:
        if rule.kind == "type":
            first, second = (np.isin(structure.types, types) for types in rule.operands)
        else:
            first, second = (structure.group(rule.operands[i]) for i in (0, -1))
            traits += [first, second]
        if rule.kind == "molecule/intra" and _clear_of_images(structure, positions, first, cutoff):
            del traits[-2:]
            pairs.append(_pairs_within(structure.molecules, first, rule.source))
            continue
        if rule.kind.startswith("molecule"):
            traits.append(structure.molecules * first)
        rules.append((rule.kind, first, second))

    keys = structure.types
    for trait in traits[1:]:
        keys = np.unique(keys, return_inverse=True)[1] * len(keys)
        keys += np.unique(trait, return_inverse=True)[1]
    _, examples, of_atom = np.unique(keys, return_index=True, return_inverse=True)
    source = model.exclusions[0].source if model.exclusions else None
    if source and len(traits) > 1 and len(examples) > _MOST_CLASSES:
        raise source.error(
            f"the rules split the atoms into more than the limit of {_MOST_CLASSES} kinds",
            "exclude",
        )
    blocked = np.zeros((len(examples),) * 2, bool)
    same = np.equal.outer(structure.molecules[examples], structure.molecules[examples])
    for kind, first, second in rules:
        hit = np.outer(first[examples], second[examples])
        blocked |= (hit | hit.T) & {"molecule/intra": same, "molecule/inter": ~same}.get(kind, True)
    types = structure.types[examples]
    later = np.diff(types, prepend=0) == 0
    numbers = np.where(later, structure.type_counts["atom"] + np.cumsum(later), types)
    return Classes(
        of_atom, types, numbers, blocked, np.unique(np.concatenate(pairs), axis=0), source
    )


def _clear_of_images(structure: Structure, positions: Floats, chosen: Mask, cutoff: float) -> bool:
    """Whether excluding the nearest image of each pair in a molecule excludes them all."""
    narrowest = structure.box.widths().min()
    if 2 * cutoff < narrowest or not chosen.any():
        return True
    _, first, which = np.unique(structure.molecules[chosen], return_index=True, return_inverse=True)
    reach = np.linalg.norm(positions[chosen] - positions[chosen][first][which], axis=1).max()
    return bool(2 * reach + cutoff + _STRETCH < narrowest)


def _pairs_within(molecules: Ints, chosen: Mask, source: Source) -> Ints:
    atoms = np.flatnonzero(chosen)
    atoms = atoms[np.argsort(molecules[atoms], kind="stable")]
    ends = np.searchsorted(molecules[atoms], molecules[atoms], side="right")
    fans = ends - np.arange(len(atoms)) - 1
    if fans.sum() > limits.LISTED_PAIRS:
        raise source.error(
            f"the rule excludes more than the limit of {limits.LISTED_PAIRS:,} pairs",
            "molecule/intra",
            "exclude by group instead",
        )
    partners = np.arange(fans.sum()) + np.repeat(ends - np.cumsum(fans), fans)
    return np.stack([np.repeat(atoms, fans), atoms[partners]], axis=1)
