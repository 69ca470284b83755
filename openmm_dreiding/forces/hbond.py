"""The DREIDING hydrogen bond."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from operator import index as integer
from typing import Any

import numpy as np
import openmm
from numpy.typing import ArrayLike, NDArray
from openmm import unit

from ..core import native
from ._base import PluginForce, Scalar
from ._convert import ANGLE, ENERGY, LENGTH, Bonds, bond_indices, integers, number, numbers

# In the order of the arguments of `native.HbondInteraction.of`.
_INTERACTION_INTEGERS = ("donorType", "acceptorType", "hydrogenType", "form", "power")
_INTERACTION_UNITS = {
    "depth": ENERGY,
    "distance": LENGTH,
    "alpha": LENGTH**-1,
    "innerCutoff": LENGTH,
    "outerCutoff": LENGTH,
    "angleCutoff": ANGLE,
    "angleOffset": ANGLE,
}


@dataclass(frozen=True)
class HydrogenBonds:
    """The bonds of one configuration, as arrays with one entry each. `len` gives their number."""

    donors: NDArray[np.int_]
    hydrogens: NDArray[np.int_]
    acceptors: NDArray[np.int_]
    distances: unit.Quantity
    """From donor to acceptor."""
    angles: unit.Quantity
    """Donor-hydrogen-acceptor, without the offset."""
    energies: unit.Quantity

    def __len__(self) -> int:
        return len(self.donors)


class DreidingHbondForce(PluginForce, native.DreidingHbondForce):
    """The three-body hydrogen bond of DREIDING: E = w S(r) U(r) cos^n(theta + offset).

    r is the donor-acceptor distance and theta the donor-hydrogen-acceptor angle. U is a 12-10 well
    (`TwelveTen`) or a Morse well (`Morse`), and S switches it off between two cutoffs. w is 1
    unless the donor and the acceptor have an exception.

    Give every particle a type, name the donor-hydrogen pairs, and add an interaction for each
    triple of types that forms bonds. Any particle of a matching type is an acceptor. There is no
    box until `setUsesPeriodicBoundaryConditions(True)`.
    """

    @staticmethod
    def fromLammps(
        lines: str | Iterable[str],
        atomTypes: Iterable[int | str],
        bonds: Bonds,
        periodic: bool | None = None,
    ) -> "DreidingHbondForce":
        """The force that pasted `pair_style` and `pair_coeff` lines describe.

        Parameters
        ----------
        lines
            One string, or one for each line. `units` (real by default), `special_bonds` (0 0 0 by
            default, as in LAMMPS) and `labelmap` are honoured, and other styles are passed over.
        atomTypes
            Each particle's LAMMPS type, from 1, or its label. The numbers become the force's types.
        bonds
            A Topology, or pairs of particle indices from 0.
        periodic
            Whether to use the System's box. By default it is used if a `boundary` line, a
            `kspace_style`, a tail correction or the Topology shows that there is one.
        """
        return DreidingHbondForce._read_lammps(lines, atomTypes, bonds, periodic)

    def addParticle(self, type: int) -> int:
        """Add a particle, whose type is any integer from 0 up, and return its index."""
        return super().addParticle(integer(type))

    def addParticles(self, types: ArrayLike) -> None:
        """Add one particle for each type."""
        super().addParticles(integers(types, "types"))

    def getParticleType(self, index: int) -> int:
        return super().getParticleType(integer(index))

    def setParticleType(self, index: int, type: int) -> None:
        super().setParticleType(integer(index), integer(type))

    def getParticleTypes(self) -> NDArray[np.int_]:
        return np.array(super().getParticleTypes(), dtype=int)

    def addDonor(self, donor: int, hydrogen: int) -> int:
        """Add a donor with one of its hydrogens. Call it once for each hydrogen."""
        return super().addDonor(integer(donor), integer(hydrogen))

    def addDonors(self, pairs: ArrayLike) -> None:
        """Add rows of (donor, hydrogen)."""
        super().addDonors(integers(pairs, "pairs", 2))

    def getDonorParticles(self, index: int) -> tuple[int, int]:
        """The donor and its hydrogen."""
        return tuple(super().getDonorParticles(integer(index)))

    def setDonorParticles(self, index: int, donor: int, hydrogen: int) -> None:
        super().setDonorParticles(integer(index), integer(donor), integer(hydrogen))

    def addInteraction(
        self,
        donorType: int,
        acceptorType: int,
        hydrogenType: int,
        depth: Scalar,
        distance: Scalar,
        *,
        innerCutoff: Scalar,
        outerCutoff: Scalar,
        power: int = 4,
        angleCutoff: Scalar = math.pi / 2,
        angleOffset: Scalar = 0.0,
        form: int = native.DreidingHbondForce.TwelveTen,
        alpha: Scalar = 0.0,
    ) -> int:
        """Add the parameters of a triple of types. Interactions on the same triple add up.

        Parameters
        ----------
        depth, distance
            The depth of the well and the position of its minimum.
        innerCutoff, outerCutoff
            Where the switch begins and ends. They may be equal.
        power
            n, from 0 up. An odd n turns the well into a barrier.
        angleCutoff
            A term counts when angleCutoff < theta + angleOffset < 360 degrees - angleCutoff.
        angleOffset
            180 degrees minus the equilibrium angle, from 0 to 90 degrees.
        form, alpha
            `TwelveTen`, or `Morse` with its width alpha (an inverse length).
        """
        return self._addInteraction(_interaction(locals()))

    def getInteractionParameters(self, index: int) -> dict[str, Any]:
        """The arguments of `addInteraction`, by name."""
        raw = self._getInteraction(integer(index))
        return {name: getattr(raw, name) for name in _INTERACTION_INTEGERS} | {
            name: getattr(raw, name) * its_unit for name, its_unit in _INTERACTION_UNITS.items()
        }

    def setInteractionParameters(self, index: int, **changes: Any) -> None:
        """Change any of the arguments of `addInteraction`, by name. The others stay."""
        current = self.getInteractionParameters(index)
        if unknown := sorted(changes.keys() - current.keys()):
            raise TypeError(f"an interaction has no parameter {unknown[0]!r}")
        self._setInteraction(integer(index), _interaction(current | changes))

    def addException(self, particle1: int, particle2: int, weight: float) -> int:
        """Scale the bonds between two particles, whichever donates, at their nearest image."""
        return super().addException(integer(particle1), integer(particle2), float(weight))

    def addExceptions(self, pairs: ArrayLike, weights: ArrayLike) -> None:
        """Add an exception for each row of two particles."""
        super().addExceptions(
            integers(pairs, "pairs", 2), numbers(weights, unit.dimensionless, "weights")
        )

    def getExceptionParameters(self, index: int) -> tuple[int, int, float]:
        """The two particles and the weight."""
        return tuple(super().getExceptionParameters(integer(index)))

    def setExceptionParameters(
        self, index: int, particle1: int, particle2: int, weight: float
    ) -> None:
        super().setExceptionParameters(
            integer(index), integer(particle1), integer(particle2), float(weight)
        )

    def createExceptionsFromBonds(
        self, bonds: Bonds, weight12: float = 0.0, weight13: float = 0.0, weight14: float = 1.0
    ) -> None:
        """Weight the pairs that are one, two and three bonds apart, as `special_bonds lj` does.

        `bonds` is a Topology or pairs of indices. The defaults are DREIDING's. Add the particles
        first.
        """
        super().createExceptionsFromBonds(
            bond_indices(bonds), float(weight12), float(weight13), float(weight14)
        )

    def getBondsInContext(self, context: openmm.Context) -> HydrogenBonds:
        """The bonds at a Context's positions, found in double precision on every platform."""
        raw = super().getBondsInContext(context)
        return HydrogenBonds(
            np.array(raw.donors, dtype=int),
            np.array(raw.hydrogens, dtype=int),
            np.array(raw.acceptors, dtype=int),
            unit.Quantity(np.array(raw.distances, dtype=float), LENGTH),
            unit.Quantity(np.array(raw.angles, dtype=float), ANGLE),
            unit.Quantity(np.array(raw.energies, dtype=float), ENERGY),
        )

    def getCountAndEnergyInContext(self, context: openmm.Context) -> tuple[int, unit.Quantity]:
        """The number of bonds and their energy, as LAMMPS's `compute pair` gives them."""
        energies = super().getBondsInContext(context).energies
        return len(energies), math.fsum(energies) * ENERGY

    def updateParametersInContext(self, context: openmm.Context) -> None:
        """Copy types, interactions and exception weights to a Context.

        The particles, the donors, the pairs that have exceptions and the periodicity cannot change.
        """
        super().updateParametersInContext(context)


def _interaction(values: dict[str, Any]) -> Any:
    return native.HbondInteraction.of(
        *[integer(values[name]) for name in _INTERACTION_INTEGERS],
        *[number(values[name], its_unit, name) for name, its_unit in _INTERACTION_UNITS.items()],
    )
