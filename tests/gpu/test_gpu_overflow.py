"""Forces beyond OpenMM's fixed-point buffer, which wraps around at 2^31 kJ/mol/nm."""

import shutil

import numpy as np
import openmm
import pytest
from support import lammps_oracle, running
from support.devices import Twins, evaluate

from openmm_dreiding import LJCoulombForce
from openmm_dreiding.cli import samples
from openmm_dreiding.platforms import choice

OVERFLOW = r"particle \d+ has a force beyond 1e9"


def clashing(liquid, distance):
    """The second molecule's oxygen is this far from the first's, beyond that one's hydrogen."""
    positions = liquid.positions.copy()
    bond = positions[0] - positions[1]
    positions[5] = positions[1] + distance * bond / np.linalg.norm(bond)
    positions[0] = positions[1] + bond * min(1, 0.4 * distance / np.linalg.norm(bond))
    return positions


def stiff_dihedrals(liquid):
    force = samples.dihedral_force(liquid)
    force.setDihedralParameters(0, 0, 1, 2, 3, 2, 1.0, 1e10, 1.0)
    return force


def hard_amoeba(liquid):
    force = samples.amoeba_force(liquid)
    force.setTermEnabled(force.Polarization, False)
    return force


CASES = {
    "LJCoulombForce": (samples.pair_force, 0.04),
    "DreidingHbondForce": (samples.hbond_force, 0.04),
    "CharmmDihedralForce": (stiff_dihedrals, 0.3),
    "AmoebaForce": (hard_amoeba, 0.002),
}


@pytest.mark.parametrize("name", CASES)
def test_dynamics_and_a_request_for_forces_raise(device, liquid, name):
    make_force, distance = CASES[name]
    twins = Twins(device, liquid.system(make_force(liquid)), clashing(liquid, distance))
    twins.reference.setPositions(clashing(liquid, distance))
    assert np.abs(evaluate(twins.reference)[1]).max() > 2**31
    with pytest.raises(openmm.OpenMMException, match=f"{name}: {OVERFLOW}"):
        twins.context.getState(forces=True)
    with pytest.raises(openmm.OpenMMException, match=f"{name}: {OVERFLOW}"):
        twins.context.getIntegrator().step(1)
    assert twins.context.getStepCount() == 0


def test_a_clash_in_the_midst_of_dynamics_raises_at_once_and_the_context_recovers(device, liquid):
    integrator = openmm.VerletIntegrator(1e-5)
    twins = Twins(device, liquid.system(samples.pair_force(liquid)), liquid.positions, integrator)
    integrator.step(5)
    twins.move(clashing(liquid, 0.04))
    with pytest.raises(openmm.OpenMMException, match=OVERFLOW):
        integrator.step(1)
    twins.move(liquid.positions)
    integrator.step(3)
    twins.assert_agree()


def test_a_clash_that_no_list_notices_raises_in_the_next_step(device, liquid):
    """Two bare charges land next to each other, by a move that is well within the buffer."""
    force = LJCoulombForce()
    force.addParticles(np.isin(np.arange(180), (0, 4)) * 1.0, np.zeros(180, int))
    force.setTypePairParameters(0, 0, 0.1, 0.0)
    force.setLJCutoff(0.1)
    force.setCoulombCutoff(0.6)
    force.setUsesPeriodicBoundaryConditions(True)
    positions = liquid.positions.copy()
    positions[4] = positions[0] + [0.02, 0, 0]
    integrator = openmm.VerletIntegrator(1e-7)
    twins = Twins(device, liquid.system(force), positions, integrator)
    integrator.step(3)
    positions[4] = positions[0] + [1e-4, 0, 0]
    twins.move(positions)
    with pytest.raises(openmm.OpenMMException, match=OVERFLOW):
        integrator.step(2)


def test_an_integrator_that_also_asks_for_the_energy_raises(device, liquid):
    integrator = openmm.CustomIntegrator(1e-9)
    integrator.addUpdateContextState()
    integrator.addComputePerDof("v", "v + dt * f / m + 1e-30 * energy")
    integrator.addComputePerDof("x", "x + dt * v")
    system = liquid.system(samples.pair_force(liquid))
    twins = Twins(device, system, clashing(liquid, 0.04), integrator)
    with pytest.raises(openmm.OpenMMException, match=OVERFLOW):
        twins.context.getIntegrator().step(2)


def test_the_energy_stays_right_and_the_forces_are_visibly_not(device, liquid, capfd):
    twins = Twins(device, liquid.system(samples.pair_force(liquid)), clashing(liquid, 0.04))
    twins.reference.setPositions(clashing(liquid, 0.04))
    for _ in range(2):
        energy, forces = evaluate(twins.context)
        assert energy == pytest.approx(evaluate(twins.reference)[0], rel=2e-4)
        assert forces.min() > 2**30
    assert capfd.readouterr().err.count("overflows the device's force buffer") == 1


def test_large_forces_that_fit_are_right(device, liquid):
    twins = Twins(device, liquid.system(samples.pair_force(liquid)), clashing(liquid, 0.09))
    twins.assert_agree()
    assert 1e8 < np.abs(evaluate(twins.reference)[1]).max() < 2**30


def test_a_sum_of_forces_that_each_fit_is_caught(device, liquid):
    forces = [samples.pair_force(liquid) for _ in range(12)]
    positions = clashing(liquid, 0.095)
    twins = Twins(device, liquid.system(*forces), positions)
    twins.reference.setPositions(positions)
    assert 2**31 < np.abs(evaluate(twins.reference)[1]).max() < 12 * 2**30
    with pytest.raises(openmm.OpenMMException, match=OVERFLOW):
        twins.context.getState(forces=True)


def test_a_force_past_the_range_of_a_float_is_no_overlap(device, liquid):
    twins = Twins(device, liquid.system(samples.pair_force(liquid)), clashing(liquid, 2e-4))
    with pytest.raises(openmm.OpenMMException, match=OVERFLOW):
        twins.context.getState(forces=True)


@pytest.mark.parametrize("distance", [0.04, 0.015])
def test_openmms_minimizer_goes_on_with_the_cpu(device, liquid, distance):
    if device.name == "OpenCL" and not choice.opencl_has_gpu():
        pytest.skip("OpenMM's minimizer needs the warps of a GPU")
    force = samples.pair_force(liquid)
    force.setCoulombMethod(force.NoCoulomb)  # With no bonds, charges would collapse.
    twins = Twins(device, liquid.system(force), clashing(liquid, distance))
    openmm.LocalEnergyMinimizer.minimize(twins.context, 10, 300)
    twins.assert_agree()
    assert evaluate(twins.reference)[0] < 0


def test_a_deck_minimizes_out_of_a_clash(device, shared, tmp_path):
    shutil.copytree(shared / "cases/faults/openmm/clash", tmp_path / "clash")
    deck = tmp_path / "clash/in.clash"
    with lammps_oracle.session(deck.parent) as lammps:
        lammps.commands_string(deck.read_text().replace("minimize", "run 0 #"))
        start = lammps.last_thermo()
    options = ("--platform", device.name, "--precision", device.properties["Precision"])
    outcome = running.cli("run", deck, "-o", tmp_path / "out", "--json", *options)
    assert outcome.status == 0, outcome.err
    first, *_, last = outcome.json["thermo"]
    assert first["PotEng"] == pytest.approx(start["PotEng"], rel=2e-4)
    assert first["Fmax"] == pytest.approx(start["Fmax"], rel=2e-4)
    # From such a start, each minimizer finds a glass of its own.
    assert last["PotEng"] == pytest.approx(running.run_lammps(deck)["PotEng"], rel=0.03)
