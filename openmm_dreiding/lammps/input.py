"""`LammpsInput`, the way from a deck to OpenMM."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from functools import cached_property

import openmm
from openmm import app, unit

from ..core.arrays import Floats
from ..core.errors import InputError, InputWarning
from ..dynamics import apply_velocity, plan_dynamics
from .data.geometry import openmm_vectors, whole_positions
from .data.topology import create_topology
from .deck import Deck
from .language.command import Command
from .model.builder import build
from .reader import read_first_stage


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
        self._velocity_error: InputError | None = None
        self._warned = 0
        values = {name: _words(value) for name, value in (variables or {}).items()}
        self._deck = read_first_stage(path, values, observe=self._observe)
        self._warn()

    def _observe(self, deck: Deck, command: Command) -> None:
        if command.name == "velocity":
            try:
                apply_velocity(deck, command)
            except InputError as error:  # it spoils the velocities, and nothing else
                self._velocity_error = self._velocity_error or error

    def _warn(self) -> None:
        for warning in self._deck.warnings[self._warned :]:
            warnings.warn(str(warning), InputWarning, stacklevel=3)
        self._warned = len(self._deck.warnings)

    @cached_property
    def _whole(self) -> Floats:
        return whole_positions(self._deck.atoms())[0]

    @cached_property
    def topology(self) -> app.Topology:
        """The atoms, bonds and box. Elements are guessed from the masses."""
        structure = self._deck.atoms()
        vectors = openmm_vectors(structure.box, self._whole) * self._deck.units.length
        return create_topology(structure, vectors if any(structure.box.periodic) else None)

    @cached_property
    def positions(self) -> unit.Quantity:
        """The positions, as an array, with each molecule in one piece."""
        return unit.Quantity(self._whole * self._deck.units.length, unit.nanometer)

    @cached_property
    def velocities(self) -> unit.Quantity:
        """The velocities that the data file and the `velocity` commands give, or else zeros."""
        if self._velocity_error is not None:
            raise self._velocity_error
        values = self._deck.atoms().velocities * self._deck.units.velocity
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
        if dynamics:
            built = plan_dynamics(self._deck).build(ewaldErrorTolerance)
        else:
            built = build(self._deck, ewaldErrorTolerance)
        self._warn()
        return built.system

    def createSimulation(
        self,
        platform: openmm.Platform | str | None = None,
        properties: Mapping[str, str] | None = None,
    ) -> app.Simulation:
        """A Simulation with the deck's integrator, constraints, positions and velocities.

        `platform` is a Platform or its name. By default the fastest one that works is used.
        """
        plan = plan_dynamics(self._deck)
        system = plan.build(None).system
        self._warn()
        return plan.create_simulation(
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
