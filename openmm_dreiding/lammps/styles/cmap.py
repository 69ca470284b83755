"""fix cmap: CHARMM's correction maps."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import openmm

from ...core.arrays import Floats
from ...core.errors import Source
from ...core.text import parse_float, read_text
from ..data.sections import Section
from ..deck import Deck, Definition
from ..language.command import Words
from ..model.tables import FIX_STYLES, FixStyle

if TYPE_CHECKING:
    from ..model.builder import Builder

_SIZE = 24  # grid points along each angle, from -180 degrees


def _read_maps(words: Words, deck: Deck) -> Floats:
    """The maps, indexed by type, phi and psi."""
    path = deck.resolve(words.word("a file of maps"))
    values, source, word = [], Source(str(path)), None
    for number, line in enumerate(read_text(path, words.source).split("\n"), 1):
        for word in line.partition("#")[0].split():
            source = Source(str(path), number)
            values.append(parse_float(word, source))
    if not values or len(values) % _SIZE**2:
        cause = f"the file ends within a map: each has {_SIZE**2} values, and it has {len(values)}"
        raise source.error(cause, word)
    return np.reshape(values, (-1, _SIZE, _SIZE))


def _read_terms(fix: Definition, section: Section, deck: Deck) -> None:
    structure = deck.atoms()
    structure.connections[f"fix {fix.id}"] = section.connections(5, len(fix.data), structure)


def _build(builder: Builder, fix: Definition) -> None:
    terms = builder.structure.connections.get(f"fix {fix.id}")
    if not terms:
        hint = f"use 'read_data FILE fix {fix.id} crossterm CMAP'"
        builder.deck.warn(fix.command.source, "the fix has no cross-terms", fix.style, hint)
        return
    used, which = np.unique(terms.types, return_inverse=True)
    force = openmm.CMAPTorsionForce()
    for grid in fix.data[used - 1]:
        # OpenMM's grid starts from 0 degrees, and phi varies fastest.
        shifted = np.roll(grid, _SIZE // 2, axis=(0, 1))
        force.addMap(_SIZE, (shifted.ravel(order="F") * builder.energy).tolist())
    for index, atoms in zip(which.tolist(), terms.atoms.tolist(), strict=True):
        force.addTorsion(index, *atoms[:4], *atoms[1:])
    builder.add_bonded(force, f"f_{fix.id}")


FIX_STYLES["cmap"] = FixStyle(_read_maps, _read_terms, _build)
