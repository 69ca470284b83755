"""The particles, pairs and results that AmoebaForce and HippoForce have in common."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import openmm
from openmm import unit

from ..core import native
from ._base import Scalar
from ._bonded_pairs import scaled_pairs
from ._convert import ANGLE, CHARGE, ENERGY, LENGTH, Bonds
from ._polarizable_options import PolarizableOptions
from ._records import DIPOLE, FULL_MATRIX, QUADRUPOLE, Fields, fill, read

_Particle = native.PolarizableParticle


def _flux_fields(particles: Sequence[int]) -> Fields:
    coordinate = LENGTH if len(particles) == 2 else ANGLE
    return dict.fromkeys(("source", "target", "particle1", "particle2", "particle3"), int) | {
        "restValue": coordinate,
        "coefficient": CHARGE / coordinate,
    }


def _flux(source: int, target: int, particles: Sequence[int], rest: Scalar, slope: Scalar) -> Any:
    if len(particles) not in (2, 3):
        raise ValueError(f"particles is {particles}, but must be a distance's 2 or an angle's 3")
    fields = _flux_fields(particles)
    values = (source, target, *(*particles, -1)[:3], rest, slope)
    return fill(native.ChargeFlux(), fields, dict(zip(fields, values, strict=True)))


class PolarizableForce(PolarizableOptions):
    """Getters return, by name, what the `add` methods take; setters change the values named."""

    ZThenX: int = _Particle.ZThenX
    Bisector: int = _Particle.Bisector
    ZBisect: int = _Particle.ZBisect
    ThreeFold: int = _Particle.ThreeFold
    ZOnly: int = _Particle.ZOnly
    NoAxisType: int = _Particle.NoAxisType

    _PARTICLE_FIELDS: Fields
    _EXCEPTION_FIELDS: Fields
    _TERMS: tuple[str, ...]

    @property
    def _raw(self) -> Any:
        """The methods of the compiled class, which comes later among the bases."""
        return super()

    def _add_particle(self, values: Mapping[str, Any]) -> int:
        return self._raw._addParticle(fill(_Particle(), self._PARTICLE_FIELDS, values))

    def getParticleParameters(self, index: int) -> dict[str, Any]:
        return read(self._raw._getParticle(int(index)), self._PARTICLE_FIELDS)

    def setParticleParameters(self, index: int, **changes: Any) -> None:
        particle = self._raw._getParticle(int(index))
        self._raw._setParticle(int(index), fill(particle, self._PARTICLE_FIELDS, changes))

    def _add_exception(self, values: Mapping[str, Any]) -> int:
        exception = fill(native.PolarizableException(), self._EXCEPTION_FIELDS, values)
        return self._raw._addException(exception)

    def _add_bonded_exceptions(
        self,
        bonds: Bonds,
        groups: Sequence[Hashable],
        scales: Mapping[str, tuple[list[float], list[float]]],
    ) -> None:
        """`scales` has each field's factors by separation, between groups and then within one."""
        records: dict[tuple[int, bool], Any] = {}
        for i, j, separation, same in scaled_pairs(self._raw.getNumParticles(), bonds, groups):
            if (separation, same) not in records:
                values = {name: both[int(same)][separation] for name, both in scales.items()}
                record = fill(native.PolarizableException(), self._EXCEPTION_FIELDS, values)
                records[separation, same] = None if set(values.values()) == {1.0} else record
            if (record := records[separation, same]) is not None:
                record.particle1, record.particle2 = i, j
                self._raw._addException(record)

    def getExceptionParameters(self, index: int) -> dict[str, Any]:
        return read(self._raw._getException(int(index)), self._EXCEPTION_FIELDS)

    def setExceptionParameters(self, index: int, **changes: Any) -> None:
        exception = self._raw._getException(int(index))
        self._raw._setException(int(index), fill(exception, self._EXCEPTION_FIELDS, changes))

    def addChargeFlux(
        self,
        source: int,
        target: int,
        particles: Sequence[int],
        restValue: Scalar,
        coefficient: Scalar,
    ) -> int:
        """Move the charge `coefficient * (x - restValue)` from `source` to `target`.

        x is the distance between two `particles`, or the angle of three.
        """
        return self._raw._addFlux(_flux(source, target, particles, restValue, coefficient))

    def getChargeFluxParameters(self, index: int) -> dict[str, Any]:
        flux = self._raw._getFlux(int(index))
        particles = (flux.particle1, flux.particle2, flux.particle3)[: 2 + (flux.particle3 >= 0)]
        values = read(flux, _flux_fields(particles))
        return {k: v for k, v in values.items() if "particle" not in k} | {"particles": particles}

    def setChargeFluxParameters(self, index: int, **changes: Any) -> None:
        values = self.getChargeFluxParameters(index) | changes
        names = ("source", "target", "particles", "restValue", "coefficient")
        flux = _flux(*(values.pop(name) for name in names))
        if values:
            raise TypeError(f"there is no parameter {min(values)!r}; there are {', '.join(names)}")
        self._raw._setFlux(int(index), flux)

    def getTermEnergies(self, context: openmm.Context) -> dict[str, unit.Quantity]:
        """The energy of each term, by the name of its constant, such as "Multipole"."""
        energies = self._raw._computeTermEnergies(context)
        return {name: energies[getattr(self, name)] * ENERGY for name in self._TERMS}

    def getInducedDipoles(self, context: openmm.Context, which: str = "uind") -> unit.Quantity:
        """One row a particle: `uind`, induced by the direct field, or `uinp`, by the polar one."""
        if which not in ("uind", "uinp"):
            raise ValueError(f"which is {which!r}, but must be 'uind' or 'uinp'")
        both = np.array(self._raw._computeInducedDipoles(context)).reshape(2, -1, 3)
        return unit.Quantity(both[int(which == "uinp")], DIPOLE)

    def getLabFrameMultipoles(
        self, context: openmm.Context
    ) -> tuple[unit.Quantity, unit.Quantity, unit.Quantity]:
        """The permanent charges (N) after flux, dipoles (N, 3) and quadrupoles (N, 3, 3)."""
        rows = np.array(self._raw._computeLabMultipoles(context)).reshape(-1, 10)
        return (
            unit.Quantity(rows[:, 0], CHARGE),
            unit.Quantity(rows[:, 1:4], DIPOLE),
            unit.Quantity(rows[:, 4:][:, FULL_MATRIX].reshape(-1, 3, 3), QUADRUPOLE),
        )

    def getSystemDipole(self, context: openmm.Context) -> unit.Quantity:
        """The dipole of all charges, permanent dipoles and `uind`, about the center of mass.

        Positions are taken as they are, so molecules must be whole.
        """
        charges, dipoles, _ = self.getLabFrameMultipoles(context)
        state = context.getState(getPositions=True)
        positions = state.getPositions(asNumpy=True).value_in_unit(LENGTH)
        system = context.getSystem()
        masses = [system.getParticleMass(i) / unit.dalton for i in range(len(positions))]
        center = np.average(positions, axis=0, weights=masses if any(masses) else None)
        local = (dipoles + self.getInducedDipoles(context)).value_in_unit(DIPOLE).sum(axis=0)
        return unit.Quantity(charges.value_in_unit(CHARGE) @ (positions - center) + local, DIPOLE)
