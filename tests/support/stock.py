"""Systems from OpenMM's own force fields, and comparisons between two Systems."""

import copy
import functools
from pathlib import Path

import numpy as np
import openmm
from openmm import app, unit

from support import platforms

DATA = Path(app.__file__).parent / "data"


@functools.cache
def force_field(*files):
    return app.ForceField(*files)


@functools.cache
def villin():
    """A protein in water, with two chloride ions."""
    return app.PDBFile(str(DATA / "test.pdb"))


def wet_villin(shell):
    """The protein in its box, with the ions and the water within `shell` nm of it."""
    pdb = villin()
    xyz = pdb.getPositions(asNumpy=True).value_in_unit(unit.nanometer)
    protein = xyz[[atom.index for atom in pdb.topology.atoms() if atom.residue.name != "HOH"]]
    model = app.Modeller(pdb.topology, pdb.positions)
    model.delete(
        residue
        for residue in pdb.topology.residues()
        if residue.name == "HOH"
        and np.linalg.norm(protein - xyz[next(residue.atoms()).index], axis=1).min() > shell
    )
    return model


def water_box(edge):
    """The molecules of tip3p.pdb that lie well inside a smaller cube."""
    pdb = app.PDBFile(str(DATA / "tip3p.pdb"))
    xyz = pdb.getPositions(asNumpy=True).value_in_unit(unit.nanometer)
    model = app.Modeller(pdb.topology, pdb.positions)
    model.delete(
        residue
        for residue in pdb.topology.residues()
        if (abs(xyz[next(residue.atoms()).index] - 1.5) > edge / 2 - 0.12).any()
    )
    model.topology.setUnitCellDimensions([edge] * 3)
    return model


def amoeba2018(topology, *files, **arguments):
    """Without the empty compound forces, whose expressions cost each Context 20 seconds."""
    field = force_field("amoeba2018.xml", *files)
    system = field.createSystem(topology, rigidWater=False, **arguments)
    for index, force in reversed(list(enumerate(system.getForces()))):
        if isinstance(force, openmm.CustomCompoundBondForce) and not force.getNumBonds():
            system.removeForce(index)
    return system


def evaluate(system, positions, platform=None, groups=-1):
    """The energy and the forces, without units."""
    context = (platform or platforms.require("Reference")).context(system)
    context.setPositions(positions)
    context.computeVirtualSites()
    state = context.getState(energy=True, forces=True, groups=groups)
    return state.getPotentialEnergy()._value, state.getForces(asNumpy=True)._value


def assert_same(found, expected, energy=1e-9, forces=1e-8):
    """Compares two results of `evaluate`, relative to the energy and to the RMS force."""
    assert abs(found[0] - expected[0]) <= energy * abs(expected[0])
    assert np.linalg.norm(found[1] - expected[1]) <= forces * np.linalg.norm(expected[1])


def only(system, kind):
    """The System's one force of a class, stock or ours."""
    matches = getattr(kind, "isinstance", lambda force: isinstance(force, kind))
    (force,) = filter(matches, system.getForces())
    force.owner = system  # a System frees its forces when it is dropped
    return kind.cast(force) if hasattr(kind, "cast") else force


def names(system):
    return [force.getName() for force in system.getForces()]


def custom_force_switch(system, inner, outer):
    """A charmm36.xml System, force-switched by expressions (Steinbach and Brooks 1994)."""
    system = copy.deepcopy(system)

    def power(n):
        half = n // 2
        inside = f"1/r^{n} - {(inner * outer) ** -half!r}"
        band = f"{outer**half / (outer**half - inner**half)!r}*(1/r^{half} - {outer**-half!r})^2"
        return f"select(step(r - {inner}), {band}, {inside})"

    for force in system.getForces():
        if force.getName() == "LennardJones":
            force.setEnergyFunction(
                f"acoef(type1, type2)*{power(12)} - bcoef(type1, type2)*{power(6)}"
            )
            force.setCutoffDistance(outer)
            force.setUseSwitchingFunction(False)
            force.setUseLongRangeCorrection(False)
        elif force.getName() == "LennardJones14":
            force.setEnergyFunction(f"4*epsilon*(sigma^12*{power(12)} - sigma^6*{power(6)})")
        elif isinstance(force, openmm.NonbondedForce):
            force.setUseDispersionCorrection(False)
    return system
