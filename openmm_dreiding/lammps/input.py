"""`LammpsInput`, the way from a deck to OpenMM."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

import openmm
from openmm import app, unit

from ..core.arrays import Floats
from ..core.errors import InputWarning
from .data.geometry import openmm_vectors, whole_positions
from .data.topology import create_topology
from .deck.motion import Motion
from .deck.system import build
from .interpreter.first_stage import FirstStage


class LammpsInput:
    """A LAMMPS deck and its data file, as they stand at the first `run` or `minimize`.

    A deck with neither is read to its end. File names are taken from the deck's folder, and
    particles are in order of atom ID. Whatever would change the physics and is not supported
    raises a ValueError that names the file, the line and the word.

    Parameters
    ----------
    path
        The input script.
    variables
        Values for index variables, as LAMMPS's `-var` gives them.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        variables: Mapping[str, object] | None = None,
    ) -> None:
        values = {name: _words(value) for name, value in (variables or {}).items()}
        self._stage = FirstStage(Path(path), values)
        self._stage.require("physics", "script", "timestep")
        self._deck, self._warned = self._stage.deck, 0
        self._warn()

    def _warn(self) -> None:
        found = self._stage.diagnostics.warnings
        for warning in found[self._warned :]:
            warnings.warn(str(warning), InputWarning, stacklevel=3)
        self._warned = len(found)

    def _system(self, tolerance: float | None, motion: Motion | None) -> openmm.System:
        system = build(self._deck, tolerance, motion).system
        if motion:
            motion.plan.add_to(system)
        return system

    @cached_property
    def _whole(self) -> Floats:
        return whole_positions(self._deck.atoms())[0]

    @cached_property
    def topology(self) -> app.Topology:
        """The atoms, bonds and box. Elements are guessed from the masses."""
        structure = self._deck.atoms()
        vectors = openmm_vectors(structure.box, self._whole) * self._deck.model.units.length
        return create_topology(structure, vectors if any(structure.box.periodic) else None)

    @cached_property
    def positions(self) -> unit.Quantity:
        """The positions, as an array, with each molecule in one piece."""
        return unit.Quantity(self._whole * self._deck.model.units.length, unit.nanometer)

    @cached_property
    def velocities(self) -> unit.Quantity:
        """The velocities that the data file and the `velocity` commands give, or else zeros."""
        self._stage.require("velocities")
        values = self._deck.atoms().velocities * self._deck.model.units.velocity
        return unit.Quantity(values, unit.nanometer / unit.picosecond)

    def createSystem(
        self, ewaldErrorTolerance: float | None = None, dynamics: bool = True
    ) -> openmm.System:
        """A new System with the deck's forces.

        Parameters
        ----------
        ewaldErrorTolerance
            Overrides the accuracy of `kspace_style`, and has the same meaning. It leaves alone the
            PME settings of an AMOEBA or HIPPO key file.
        dynamics
            Whether to add what the deck's fixes ask of a System: constraints in place of the bonds
            and angles that SHAKE holds, a barostat, and zero masses for atoms that do not move.
        """
        if ewaldErrorTolerance is not None and not 0 < ewaldErrorTolerance < 1:
            raise ValueError(
                f"ewaldErrorTolerance is {ewaldErrorTolerance}, but must lie between 0 and 1"
            )
        system = self._system(ewaldErrorTolerance, self._stage.motion(True) if dynamics else None)
        self._warn()
        return system

    def createSimulation(
        self,
        platform: openmm.Platform | str | None = None,
        properties: Mapping[str, str] | None = None,
    ) -> app.Simulation:
        """A Simulation with the deck's integrator, constraints, positions and velocities.

        `platform` is a Platform or its name. By default the fastest one that works is used.
        """
        motion = self._stage.motion(True)
        system = self._system(None, motion)
        self._warn()
        return motion.plan.create_simulation(
            self.topology,
            system,
            self.positions.value_in_unit_system(unit.md_unit_system),
            self.velocities.value_in_unit_system(unit.md_unit_system),
            platform,
            properties,
        )


def _words(value: object) -> list[str]:
    if isinstance(value, (list, tuple)) and value:
        return [str(item) for item in value]
    return [str(value)]
