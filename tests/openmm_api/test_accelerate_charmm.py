"""accelerate and applyForceSwitch on stock CHARMM Systems."""

import copy
import functools

import numpy as np
import openmm
import pytest
from openmm import app, unit
from support import charmm_files, stock
from support.stock import assert_same, evaluate, names, only

from openmm_dreiding import LJCoulombForce, accelerate, applyForceSwitch

PME = {"nonbondedMethod": app.PME, "nonbondedCutoff": 1.2 * unit.nanometer}


@functools.cache
def protein():
    model = stock.wet_villin(0.3)
    field = stock.force_field("charmm36.xml", "charmm36/water.xml")
    system = field.createSystem(
        model.topology, **PME, switchDistance=1.0, constraints=app.HBonds, ewaldErrorTolerance=1e-5
    )
    switched = stock.custom_force_switch(system, 1.0, 1.2)
    results = [evaluate(each, model.positions) for each in (system, switched)]
    return system, model.positions, *results


def test_charmm36_protein(platform):
    system, positions, expected, _ = protein()
    fast = accelerate(system)
    assert not {"NonbondedForce", "LennardJones", "LennardJones14"} & set(names(fast))
    assert "NonbondedExceptions" not in names(fast)
    tolerance = 1e-5 if platform.name == "Reference" else 5e-5
    assert_same(evaluate(fast, positions, platform), expected, tolerance, 5e-4)


def test_force_switched_charmm36_protein(platform):
    system, positions, plain, expected = protein()
    assert abs(plain[0] - expected[0]) > 10
    found = evaluate(applyForceSwitch(system), positions, platform)
    assert_same(found, expected, 1e-5 if platform.name == "Reference" else 5e-5, 5e-4)


@pytest.fixture
def from_psf(tmp_path):
    def create(nbfix=True, **arguments):
        positions = charmm_files.write(tmp_path, nbfix)
        psf = app.CharmmPsfFile(str(tmp_path / "system.psf"))
        if arguments.get("nonbondedMethod") in (app.PME, app.LJPME, app.Ewald, app.CutoffPeriodic):
            psf.setBox(*[charmm_files.EDGE * unit.nanometer] * 3)
        parameters = app.CharmmParameterSet(str(tmp_path / "system.prm"))
        return psf.createSystem(parameters, **arguments), positions

    return create


def assert_kept(system, positions, *tolerances):
    """In every force group. Returns what was said."""
    notes = []
    fast = accelerate(system, notes.append)
    for group in {force.getForceGroup() for force in system.getForces()}:
        both = (evaluate(s, positions, groups={group}) for s in (fast, system))
        assert_same(*both, *tolerances)
    return "\n".join(notes)


@pytest.mark.parametrize("switch", [None, 0.9 * unit.nanometer])
@pytest.mark.parametrize("method", [app.NoCutoff, app.CutoffNonPeriodic, app.CutoffPeriodic])
def test_psf_without_a_grid(from_psf, method, switch):
    notes = assert_kept(*from_psf(nonbondedMethod=method, switchDistance=switch))
    assert "by LJCoulombForce" in notes
    assert ("reaction field" in notes) == (method is not app.NoCutoff)


@pytest.mark.parametrize("method", [app.PME, app.Ewald])
def test_psf_with_ewald_and_a_net_charge(from_psf, method):
    system, positions = from_psf(nonbondedMethod=method, ewaldErrorTolerance=1e-6)
    nonbonded = only(system, openmm.NonbondedForce)
    nonbonded.setParticleParameters(0, -0.5, 1.0, 0.0)
    assert "NonbondedExceptions" in assert_kept(system, positions, 1e-5, 1e-5)


def test_the_grid_is_no_less_accurate_than_the_stock_one(from_psf, platform):
    system, positions = from_psf(**PME)
    exact = evaluate(from_psf(**PME, ewaldErrorTolerance=1e-6)[0], positions)[1]
    errors = [
        np.linalg.norm(forces - exact)
        for _, forces in (
            evaluate(accelerate(system), positions, platform),
            evaluate(system, positions),
        )
    ]
    assert errors[0] <= errors[1]


@pytest.mark.parametrize("switch", [None, 0.8 * unit.nanometer])
def test_dispersion_correction(from_psf, switch):
    system, positions = from_psf(nonbondedMethod=app.CutoffPeriodic, switchDistance=switch)
    without = evaluate(system, positions)[0]
    only(system, openmm.CustomNonbondedForce).setUseLongRangeCorrection(True)
    correction = evaluate(system, positions)[0] - without
    assert evaluate(accelerate(system), positions)[0] - without == pytest.approx(correction, 1e-5)


def test_parameter_offsets_keep_working(from_psf):
    system, positions = from_psf()
    nonbonded = only(system, openmm.NonbondedForce)
    nonbonded.addGlobalParameter("lambda", 0.5)
    nonbonded.addParticleParameterOffset("lambda", 1, 0.3, 0.0, 0.0)
    assert "left the charges in NonbondedForce: it has global" in assert_kept(system, positions)
    assert "NonbondedForce" in names(applyForceSwitch(system, 1.0, 1.2))
    nonbonded.addParticleParameterOffset("lambda", 2, 0.0, 0.0, 0.1)
    with pytest.raises(ValueError, match="offsets"):
        applyForceSwitch(system, 1.0, 1.2)


def test_scaled_and_odd_exceptions(from_psf):
    system, positions = from_psf()
    nonbonded = only(system, openmm.NonbondedForce)
    for index, scale in enumerate([0.5, 2.0, -1.0, 0.0]):
        i, j, product, sigma, epsilon = nonbonded.getExceptionParameters(index)
        nonbonded.setExceptionParameters(index, i, j, scale * product, sigma, epsilon)
    nonbonded.addException(0, 51, 0.1, 0.3, 0.2)  # the table does not exclude this pair
    only(system, openmm.CustomNonbondedForce).addExclusion(1, 12)
    assert_kept(system, positions)


def test_virtual_sites():
    field = stock.force_field("charmm36/tip4pew.xml")
    model = stock.water_box(1.5)
    model.addExtraParticles(field)
    system = field.createSystem(
        model.topology, nonbondedMethod=app.PME, nonbondedCutoff=0.7, ewaldErrorTolerance=1e-6
    )
    assert "NonbondedForce by LJCoulombForce" in assert_kept(system, model.positions, 1e-6, 1e-5)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda f: f.addInteractionGroup({0, 1}, {20, 21}), "interaction groups"),
        (lambda f: f.setEnergyFunction("2*" + f.getEnergyFunction()), "expression"),
    ],
)
def test_other_tables_are_left_alone(from_psf, change, reason):
    system, positions = from_psf()
    change(only(system, openmm.CustomNonbondedForce))
    assert reason in assert_kept(system, positions)
    with pytest.raises(ValueError, match=reason):
        applyForceSwitch(system, 1.0, 1.2)


def switched_by_hand(system, positions, inner, outer):
    """The stock energy without any Lennard-Jones term, plus a direct sum of the switched one."""
    system = copy.deepcopy(system)
    nonbonded = only(system, openmm.NonbondedForce)
    count = len(positions)
    wells = np.array([[x._value for x in nonbonded.getParticleParameters(i)] for i in range(count)])
    sigma = np.add.outer(wells[:, 1], wells[:, 1]) / 2
    epsilon = np.sqrt(np.outer(wells[:, 2], wells[:, 2]))
    for i in range(count):
        nonbonded.setParticleParameters(i, wells[i, 0], 1.0, 0.0)
    for index in range(nonbonded.getNumExceptions()):
        i, j, product, *well = nonbonded.getExceptionParameters(index)
        sigma[min(i, j), max(i, j)], epsilon[min(i, j), max(i, j)] = (x._value for x in well)
        nonbonded.setExceptionParameters(index, i, j, product, 1.0, 0.0)
    i, j = np.triu_indices(count, 1)
    apart = positions[i] - positions[j]
    r = np.linalg.norm(apart - charmm_files.EDGE * np.rint(apart / charmm_files.EDGE), axis=1)

    def power(n):
        band = (r ** (-n / 2) - outer ** (-n / 2)) ** 2 / (1 - (inner / outer) ** (n / 2))
        return sigma[i, j] ** n * np.where(r < inner, r**-n - (inner * outer) ** (-n / 2), band)

    pairs = 4 * epsilon[i, j] * (power(12) - power(6))
    return evaluate(system, positions)[0] + pairs[r < outer].sum()


@pytest.mark.parametrize("method", [app.PME, app.CutoffPeriodic])
def test_force_switch_without_nbfix(from_psf, method):
    system, positions = from_psf(nbfix=False, nonbondedMethod=method, ewaldErrorTolerance=1e-6)
    expected, notes = switched_by_hand(system, positions, 0.9, 1.1), []
    only(system, openmm.NonbondedForce).setUseDispersionCorrection(True)
    switched = applyForceSwitch(system, 9 * unit.angstrom, 1.1, notes.append)
    assert evaluate(switched, positions)[0] == pytest.approx(expected, rel=1e-5)
    assert "dropped the dispersion correction" in notes[0]


def test_default_distances_and_refusals(from_psf):
    force = only(applyForceSwitch(from_psf(**PME)[0]), LJCoulombForce)
    assert (force.getLJSwitchDistance()._value, force.getLJCutoff()._value) == (1.0, 1.2)
    with pytest.raises(ValueError, match="no cutoff"):
        applyForceSwitch(from_psf()[0])
    with pytest.raises(ValueError, match="switchDistance is 1.3"):
        applyForceSwitch(from_psf(**PME)[0], 1.3)
    with pytest.raises(ValueError, match="LJPME"):
        applyForceSwitch(from_psf(nbfix=False, nonbondedMethod=app.LJPME)[0])
    with pytest.raises(ValueError, match="0 stock Lennard-Jones forces"):
        applyForceSwitch(applyForceSwitch(from_psf(**PME)[0]))
