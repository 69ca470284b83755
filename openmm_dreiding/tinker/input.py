"""TinkerInput: a Tinker system in OpenMM."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import openmm
import openmm.app
from openmm import unit

from ..core.errors import InputError, InputWarning
from ..core.units import ANGSTROM
from ..engine.simulation import create_simulation
from ..models.polarizable.nonbonded import tinker_term_energies
from .files import VALENCE_GROUPS, read_files

_TIME_STEP = 1 * unit.femtosecond


class TinkerInput:
    """An AMOEBA or HIPPO system in Tinker's ``.xyz`` or ``.arc``, ``.key`` and ``.prm`` files.

    Without `key`, NAME.key or else tinker.key is taken from beside the coordinates. Of an archive,
    the first frame is read. What cannot be honoured raises a ValueError that names file and line.

    Attributes: `topology`, `positions`, and `velocities`, which are zero.
    """

    def __init__(
        self, xyzPath: str | os.PathLike[str], key: str | os.PathLike[str] | None = None
    ) -> None:
        self._files = read_files(Path(xyzPath), None if key is None else Path(key))
        self._reported: set[str] = set()
        self._warn()
        self.topology: openmm.app.Topology = self._files.topology()
        self.positions = unit.Quantity(self._files.positions() * ANGSTROM, unit.nanometer)
        self.velocities = unit.Quantity(
            np.zeros((len(self._files.molecules), 3)), unit.nanometer / unit.picosecond
        )

    def _warn(self) -> None:
        for message in map(str, self._files.parameter_set.warnings):
            if message not in self._reported:
                self._reported.add(message)
                warnings.warn(message, InputWarning, stacklevel=3)

    def _run_warnings(self) -> list[InputError]:
        """What the files ask of Tinker's dynamics, and a run does not do."""
        return self._files.run_warnings()

    def createSystem(self, ewaldErrorTolerance: float | None = None) -> openmm.System:
        """A new System with Tinker's energy.

        `ewaldErrorTolerance` is accepted as by `LammpsInput`, and has no effect: the key file and
        Tinker's defaults set the Ewald sums.
        """
        system = self._files.system()
        self._warn()
        return system

    def createSimulation(
        self,
        platform: openmm.Platform | str | None = None,
        properties: Mapping[str, str] | None = None,
    ) -> openmm.app.Simulation:
        """A Simulation at constant energy with a step of 1 fs, on the fastest platform by default.

        Tinker takes the ensemble and the time step from its command line, not from the files.
        """
        return create_simulation(
            self.topology,
            self.createSystem(),
            lambda: openmm.VerletIntegrator(_TIME_STEP),
            np.asarray(self.positions.value_in_unit(unit.nanometer)),
            np.asarray(self.velocities.value_in_unit(unit.nanometer / unit.picosecond)),
            platform,
            properties,
        )

    def getTermEnergies(self, context: openmm.Context) -> dict[str, unit.Quantity]:
        """The energy of each term under Tinker's name for it, in a Context of `createSystem`.

        The valence forces must still be in the force groups that `createSystem` gave them.
        """
        forces = context.getSystem().getForces()
        energies = {}
        for name, group in VALENCE_GROUPS.items():
            if any(
                (force.getName() == name) != (force.getForceGroup() == group) for force in forces
            ):
                raise ValueError(f"force group {group} must hold the forces named {name!r} alone")
            if any(force.getName() == name for force in forces):
                energies[name] = context.getState(energy=True, groups={group}).getPotentialEnergy()
        return energies | tinker_term_energies(context)
