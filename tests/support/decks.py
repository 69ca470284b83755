"""Evaluates decks with this package, and compares the results with LAMMPS's."""

import numpy as np
import pytest

from openmm_dreiding.lammps.deck.system import build
from openmm_dreiding.lammps.interpreter.first_stage import FirstStage
from support import lammps_oracle, platforms


def first_stage(path, variables=None):
    """The Deck behind a LammpsInput."""
    stage = FirstStage(path, variables)
    stage.require("physics", "script")
    return stage.deck


class Ours:
    """A deck's energies and forces, in its own units and without its constraints."""

    def __init__(self, path, platform=None, tolerance=1e-6, variables=None):
        self.platform = platform or platforms.require("Reference")
        self.deck = first_stage(path, variables)
        self.built = build(self.deck, tolerance)
        self.context = self.platform.context(self.built.system)
        self.context.setPositions(self.built.positions)
        self.terms = self.built.energies(self.context)
        state = self.context.getState(getEnergy=True, getForces=True)
        units = self.deck.model.units
        self.total = state.getPotentialEnergy()._value / units.energy
        self.forces = state.getForces(asNumpy=True)._value * units.length / units.energy

    def slope(self, direction, step=1e-5):
        """The energy's central difference along a direction, with `step` in the deck's length."""
        energies = []
        for sign in (1, -1):
            move = sign * step * self.deck.model.units.length * direction
            self.context.setPositions(self.built.positions + move)
            energies.append(self.context.getState(getEnergy=True).getPotentialEnergy()._value)
        self.context.setPositions(self.built.positions)
        return (energies[0] - energies[1]) / (2 * step * self.deck.model.units.energy)


def _differences(ours, theirs):
    """Term by term, relative to LAMMPS's scale. The two Ewald terms compare only as a sum."""
    found = {name: ours.terms[name] - theirs.terms[name] for name in lammps_oracle.TERMS}
    found["ecoul"] += found.pop("elong")
    found["total"] = ours.total - theirs.terms["pe"]
    return {name: abs(value) / theirs.scale for name, value in found.items()}


def energy_error(ours, theirs):
    """The largest relative difference in a term, or NaN if there is one."""
    return np.max(list(_differences(ours, theirs).values()))


def assert_same_energies(ours, theirs, tolerance=None):
    """The default tolerance is that of a whole system on the platform."""
    tolerance = tolerance or (1e-5 if ours.platform.name == "Reference" else 5e-5)
    assert energy_error(ours, theirs) <= tolerance, _differences(ours, theirs)


def force_error(forces, expected):
    """The RMS difference, relative to the RMS force."""
    return np.linalg.norm(forces - expected) / np.linalg.norm(expected)


def assert_forces_are_the_gradient(ours, directions=2, tolerance=1e-4):
    """Along random unit directions, for which a typical slope is the RMS force component."""
    typical = np.sqrt(np.mean(ours.forces**2))
    for direction in np.random.default_rng(1).normal(size=(directions, *ours.forces.shape)):
        direction /= np.linalg.norm(direction)
        expected = -np.sum(ours.forces * direction)
        assert ours.slope(direction) == pytest.approx(expected, abs=tolerance * typical)
