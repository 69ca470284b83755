"""compute temp and compute ke."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats
from ...core.errors import Source
from ...engine.strain import COMPONENTS
from ..data.structure import Structure
from ..deck.deck import Deck
from ..deck.operations import DEGREE_KEYWORDS, Compute, Header
from ..deck.registry import style
from ..language.command import Words


@style("ke")
class KineticEnergy(Compute):
    """A group's kinetic energy."""

    extensive = True

    def __init__(self, header: Header, words: Words, deck: Deck) -> None:
        super().__init__(header, deck)
        self.deck = deck

    def tensor(self, atoms: Structure) -> Floats:
        """The sum of m v v, as an energy."""
        return self.deck.model.units.kinetic * atoms.kinetic_tensor(self.members_among(atoms))

    def value(self, atoms: Structure, index: int | None) -> float:
        return float(np.trace(self.tensor(atoms))) / 2


@style("temp")
class Temperature(KineticEnergy):
    """A group's temperature. Its vector is `tensor`."""

    length = 6
    spare_freedom: float = 3  # for the centre of mass
    _freedom: float | None = None  # as the last stage counted it

    def modify(self, words: Words) -> None:
        if words.choice("compute_modify keyword", DEGREE_KEYWORDS).startswith("extra"):
            self.spare_freedom = words.number("a number of degrees of freedom")
        else:
            words.boolean()  # no group changes during a stage

    def count_freedom(self) -> float:
        """The degrees of freedom that the group and the fixes leave now."""
        members = self.members
        lost = sum(fix.lost_freedom(members) for fix in self.deck.fixes.values())
        return 3 * int(members.sum()) - self.spare_freedom - lost

    def prepare(self) -> None:
        self._freedom = self.count_freedom()

    def degrees_of_freedom(self) -> float:
        return self.count_freedom() if self._freedom is None else self._freedom

    def temperature(self, atoms: Structure, freedom: float) -> float:
        """The temperature for a number of degrees of freedom."""
        if freedom <= 0:
            return 0.0
        return float(np.trace(self.tensor(atoms))) / (freedom * self.deck.model.units.boltzmann)

    def look_at(self, atoms: Structure, scalar: bool) -> Structure:
        self.deck.readings[self, scalar] = atoms
        return atoms

    def value(self, atoms: Structure, index: int | None) -> float:
        if index is None:
            return self.temperature(atoms, self.degrees_of_freedom())
        return float(self.tensor(atoms)[list(COMPONENTS.values())[index - 1]])

    def is_extensive(self, index: int | None) -> bool:
        return index is not None


def find_thermometer(deck: Deck, name: str, source: Source) -> Temperature:
    """The compute temp of this ID."""
    compute = deck.compute(name, source)
    if not isinstance(compute, Temperature):
        raise source.error("only a plain temperature, from compute temp, can be used here", name)
    return compute
