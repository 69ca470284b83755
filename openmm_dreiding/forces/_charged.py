"""The members that LJCoulombForce and CharmmDihedralForce have in common."""

from operator import index as integer
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from openmm import unit

from ._base import PluginForce, Scalar
from ._convert import CHARGE, COULOMB_CONSTANT, LENGTH, integers, number, numbers, pairs_of


class ChargedForce(PluginForce):
    """A force whose particles have a charge and a type, with a table of type pairs."""

    @property
    def _raw(self) -> Any:
        """The methods of the compiled class, which comes later among the bases."""
        return super()

    def addParticle(self, charge: Scalar, type: int) -> int:
        """Add a particle, whose type is any integer from 0 up, and return its index."""
        return self._raw.addParticle(number(charge, CHARGE, "charge"), integer(type))

    def addParticles(self, charges: ArrayLike | unit.Quantity, types: ArrayLike) -> None:
        """Add one particle for each charge and type."""
        self._raw.addParticles(numbers(charges, CHARGE, "charges"), integers(types, "types"))

    def getParticleParameters(self, index: int) -> tuple[unit.Quantity, int]:
        """The charge and the type."""
        charge, type = self._raw.getParticleParameters(integer(index))
        return charge * CHARGE, type

    def setParticleParameters(self, index: int, charge: Scalar, type: int) -> None:
        self._raw.setParticleParameters(
            integer(index), number(charge, CHARGE, "charge"), integer(type)
        )

    def getParticleCharges(self) -> unit.Quantity:
        """Every charge, in one array."""
        return unit.Quantity(np.array(self._raw.getParticleCharges(), dtype=float), CHARGE)

    def getParticleTypes(self) -> NDArray[np.int_]:
        return np.array(self._raw.getParticleTypes(), dtype=int)

    def hasTypePair(self, type1: int, type2: int) -> bool:
        return self._raw.hasTypePair(integer(type1), integer(type2))

    def getTypePairs(self) -> list[tuple[int, int]]:
        """The pairs of types that have been set, the lower type first."""
        return pairs_of(self._raw.getTypePairs())

    def getLJCutoff(self) -> unit.Quantity:
        return self._raw.getLJCutoff() * LENGTH

    def setLJCutoff(self, distance: Scalar) -> None:
        self._raw.setLJCutoff(number(distance, LENGTH, "distance"))

    def getLJSwitchDistance(self) -> unit.Quantity:
        return self._raw.getLJSwitchDistance() * LENGTH

    def setLJSwitchDistance(self, distance: Scalar) -> None:
        self._raw.setLJSwitchDistance(number(distance, LENGTH, "distance"))

    def getCoulombCutoff(self) -> unit.Quantity:
        return self._raw.getCoulombCutoff() * LENGTH

    def setCoulombCutoff(self, distance: Scalar) -> None:
        self._raw.setCoulombCutoff(number(distance, LENGTH, "distance"))

    def getCoulombConstant(self) -> unit.Quantity:
        return self._raw.getCoulombConstant() * COULOMB_CONSTANT

    def setCoulombConstant(self, constant: Scalar) -> None:
        """Set 1/(4 pi eps0 dielectric). The default is OpenMM's value in vacuum."""
        self._raw.setCoulombConstant(number(constant, COULOMB_CONSTANT, "constant"))
