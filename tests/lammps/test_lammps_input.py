"""The members of LammpsInput."""

import numpy as np
import openmm
import pytest
from openmm import unit
from support import lammps_oracle
from support.random_decks import data_text

from openmm_dreiding import LammpsInput, LJCoulombForce


def test_positions_are_whole_and_in_order_of_id(write, molecules):
    path = write(data=data_text(np.random.default_rng(4), molecules, flags=False))
    deck = LammpsInput(path)
    positions = deck.positions.value_in_unit(unit.angstrom)
    box = np.array(deck.topology.getPeriodicBoxVectors().value_in_unit(unit.angstrom))
    images = (positions - lammps_oracle.evaluate(path).positions) @ np.linalg.inv(box)
    assert images == pytest.approx(np.rint(images), abs=1e-12)
    assert np.rint(images).any()
    lengths = [
        np.linalg.norm(positions[a.index] - positions[b.index]) for a, b in deck.topology.bonds()
    ]
    assert len(lengths) == len(molecules.terms["bond"])
    assert max(lengths) < 2.3


def test_topology(shared):
    topology = LammpsInput(shared / "cases/lammps/peptide/in.peptide").topology
    assert [int(atom.id) for atom in topology.atoms()] == list(range(1, 2005))
    assert sum(residue.name == "HOH" for residue in topology.residues()) == 640
    assert {atom.element.symbol for atom in topology.atoms()} == set("CHNOS")


def test_united_atoms_have_no_element(write):
    path = write("", ("4 14.007", "4 14.027 # CH2"), ("3 15.999", "3 72"))
    elements = {atom.element for atom in LammpsInput(path).topology.atoms()}
    assert elements == {openmm.app.element.carbon, openmm.app.element.hydrogen, None}


def test_no_box(write, molecules):
    data = data_text(np.random.default_rng(0), molecules, periodic=(False,) * 3)
    deck = LammpsInput(write("", ("read_data", "boundary s s s\nread_data"), data=data))
    assert deck.topology.getPeriodicBoxVectors() is None
    assert not deck.createSystem().usesPeriodicBoundaryConditions()


@pytest.mark.parametrize("units, step", [("real", 0.5), ("metal", 0.0001)])
def test_simulation_follows_lammps(write, molecules, units, step):
    data = data_text(np.random.default_rng(0), molecules, spread=1)
    lines = f"velocity all create ${{t}} 4711\ntimestep {step}\nfix 1 all nve\nrun 20"
    path = write(lines, ("units real", f"units {units}"), data=data)
    with lammps_oracle.session(path.parent, {"t": 300}) as lammps:
        lammps.commands_string(lammps_oracle.first_stage(path.read_text()))
        start = lammps_oracle.per_atom(lammps, "x")
        velocities = lammps_oracle.per_atom(lammps, "v")
        lammps.command("neigh_modify once yes")
        lammps.command("run 20")
        moved = lammps_oracle.per_atom(lammps, "x") - start
    deck = LammpsInput(path, variables={"t": 300})
    time = unit.femtosecond if units == "real" else unit.picosecond
    assert deck.velocities.value_in_unit(unit.angstrom / time) == pytest.approx(velocities)
    simulation = deck.createSimulation("Reference")
    simulation.step(20)
    end = simulation.context.getState(getPositions=True).getPositions(asNumpy=True)
    assert (end - deck.positions).value_in_unit(unit.angstrom) == pytest.approx(moved, abs=1e-5)


def test_options_of_create_system(shared):
    deck = LammpsInput(shared / "cases/lammps/peptide/in.peptide")

    def tolerance(system):
        force = next(force for force in system.getForces() if LJCoulombForce.isinstance(force))
        return LJCoulombForce.cast(force).getEwaldErrorTolerance()

    with pytest.warns(UserWarning, match="Nose-Hoover"):
        constrained = deck.createSystem()
    free = deck.createSystem(ewaldErrorTolerance=1e-6, dynamics=False)
    assert (tolerance(constrained), tolerance(free)) == (1e-4, 1e-6)
    assert constrained.getNumConstraints() > 3 * 640
    assert free.getNumConstraints() == 0
    with pytest.raises(ValueError, match="ewaldErrorTolerance is 0"):
        deck.createSystem(ewaldErrorTolerance=0)
