"""fix cmap: CHARMM's correction maps."""

from __future__ import annotations

import numpy as np
import openmm

from ...core.arrays import Floats
from ...core.errors import Source
from ...core.text import parse_float, read_text
from ..data.sections import Section
from ..data.structure import Structure
from ..deck.deck import Deck
from ..deck.operations import Header
from ..deck.registry import style
from ..language.command import Words
from ..model.builder import Builder
from .terms import TermsFix

_SIZE = 24  # grid points along each angle, from -180 degrees


def _read_maps(words: Words, deck: Deck) -> Floats:
    """The maps, indexed by type, phi and psi."""
    path = deck.files.path(words.word("a file of maps"))
    values, source, word = [], Source(str(path)), None
    for number, line in enumerate(read_text(path, words.source).split("\n"), 1):
        for word in line.partition("#")[0].split():
            source = Source(str(path), number)
            values.append(parse_float(word, source))
    if not values or len(values) % _SIZE**2:
        cause = f"the file ends within a map: each has {_SIZE**2} values, and it has {len(values)}"
        raise source.error(cause, word)
    return np.reshape(values, (-1, _SIZE, _SIZE))


@style("cmap")
class CorrectionMaps(TermsFix):
    """A grid of energies over each pair of backbone dihedrals."""

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self._maps = _read_maps(words, deck)

    def read(self, section: Section, structure: Structure) -> None:
        self.store(section, structure, 5, len(self._maps))

    def add_forces(self, builder: Builder) -> None:
        terms = self.terms(builder)
        if not terms:
            hint = f"use 'read_data FILE fix {self.id} crossterm CMAP'"
            self.warn("the fix has no cross-terms", hint=hint)
            return
        used, which = np.unique(terms.types, return_inverse=True)
        force = openmm.CMAPTorsionForce()
        for grid in self._maps[used - 1]:
            # OpenMM's grid starts from 0 degrees, and phi varies fastest.
            shifted = np.roll(grid, _SIZE // 2, axis=(0, 1))
            force.addMap(_SIZE, (shifted.ravel(order="F") * builder.energy).tolist())
        for index, atoms in zip(which.tolist(), terms.atoms.tolist(), strict=True):
            force.addTorsion(index, *atoms[:4], *atoms[1:])
        self.add(builder, force)
