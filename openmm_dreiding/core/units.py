"""Conversion factors, and the systems of units that inputs are written in."""

from __future__ import annotations

from dataclasses import dataclass

KCAL = 4.184  # kJ
ELECTRONVOLT = 96.48533212331002  # kJ/mol
ANGSTROM = 0.1  # nm
FEMTOSECOND = 1e-3  # ps
ATMOSPHERE = 1.01325  # bar
AKMA_TIME = 0.04888821  # ps, CHARMM's unit


@dataclass(frozen=True)
class Units:
    """The size of an input's units in OpenMM's, and its program's constants in those units."""

    name: str
    energy_name: str
    energy: float  # kJ/mol
    time: float  # ps
    pressure: float  # bar
    boltzmann: float  # energy / K
    kinetic: float  # energy per (mass * velocity^2)
    energy_density: float  # pressure per (energy / volume)

    @property
    def length(self) -> float:
        """nm per unit of length."""
        return ANGSTROM

    @property
    def velocity(self) -> float:
        """nm/ps per unit of velocity."""
        return self.length / self.time
