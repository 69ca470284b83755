"""LAMMPS's unit systems."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Units:
    """The size of each LAMMPS unit in OpenMM's, and LAMMPS's own constants in its units."""

    name: str
    energy_name: str
    energy: float  # kJ/mol
    time: float  # ps
    pressure: float  # bar
    coulomb: float  # energy * length / charge^2
    charmm_coulomb: float  # the same, under the charmmfsw pair styles
    boltzmann: float  # energy / K
    kinetic: float  # energy per (mass * velocity^2)
    energy_density: float  # pressure per (energy / volume)
    timestep: float  # the default
    length: float = 0.1  # nm
    density: float = 1 / 0.602214129  # g/cm^3 per (mass / volume)

    @property
    def velocity(self) -> float:
        """nm/ps per unit of velocity."""
        return self.length / self.time


UNITS = {
    "real": Units(
        name="real",
        energy_name="kcal/mol",
        energy=4.184,
        time=1e-3,
        pressure=1.01325,
        coulomb=332.06371,
        charmm_coulomb=332.0716,
        boltzmann=0.0019872067,
        kinetic=48.88821291**2,
        energy_density=68568.415,
        timestep=1.0,
    ),
    "metal": Units(
        name="metal",
        energy_name="eV",
        energy=96.48533212331002,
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
