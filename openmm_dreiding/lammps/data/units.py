"""LAMMPS's unit systems."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.units import ATMOSPHERE, ELECTRONVOLT, FEMTOSECOND, KCAL, Units


@dataclass(frozen=True)
class LammpsUnits(Units):
    """A unit system, with the further constants that a deck needs."""

    coulomb: float  # energy * length / charge^2
    charmm_coulomb: float  # the same, under the charmmfsw pair styles
    timestep: float  # the default
    density: float = 1 / 0.602214129  # g/cm^3 per (mass / volume)


UNITS = {
    "real": LammpsUnits(
        name="real",
        energy_name="kcal/mol",
        energy=KCAL,
        time=FEMTOSECOND,
        pressure=ATMOSPHERE,
        coulomb=332.06371,
        charmm_coulomb=332.0716,
        boltzmann=0.0019872067,
        kinetic=48.88821291**2,
        energy_density=68568.415,
        timestep=1.0,
    ),
    "metal": LammpsUnits(
        name="metal",
        energy_name="eV",
        energy=ELECTRONVOLT,
        time=1.0,
        pressure=1.0,
        coulomb=14.399645,
        charmm_coulomb=14.399645,
        boltzmann=8.617343e-5,
        kinetic=1.0364269e-4,
        energy_density=1.6021765e6,
        timestep=0.001,
    ),
}
