"""accelerate on stock AMOEBA and HIPPO Systems."""

import functools
import re

import numpy as np
import openmm
import pytest
from openmm import app
from openmm.app.internal import amoebaforces
from support import stock
from support.stock import assert_same, evaluate, names, only

from openmm_dreiding import AmoebaForce, accelerate


def amoeba(model, *more, **arguments):
    return stock.amoeba2018(model.topology, *more, **arguments)


@functools.cache
def periodic_water(polarization):
    model = stock.water_box(1.4)
    system = amoeba(
        model,
        nonbondedMethod=app.PME,
        nonbondedCutoff=0.6,
        vdwCutoff=0.69,
        ewaldErrorTolerance=1e-3,
        polarization=polarization,
    )
    return model, system, evaluate(system, model.positions)


@pytest.mark.parametrize("polarization", ["mutual", "direct", "extrapolated"])
def test_water_in_a_box(platform, polarization):
    model, system, expected = periodic_water(polarization)
    before, notes = openmm.XmlSerializer.serialize(system), []
    fast = accelerate(system, notes.append)
    assert "replaced AmoebaVdwForce and AmoebaMultipoleForce by AmoebaForce" in notes
    assert not {"AmoebaVdwForce", "AmoebaMultipoleForce"} & set(names(fast))
    assert openmm.XmlSerializer.serialize(system) == before
    tolerance = 1e-5 if platform.name == "Reference" else 5e-5
    assert_same(evaluate(fast, model.positions, platform), expected, tolerance, 5e-4)


def test_an_awkward_grid_is_rounded_up_only_where_that_keeps_the_energy():
    model = stock.water_box(1.3)
    for tolerance, size in ((9e-5, 27), (5e-4, 17)):
        arguments = {"nonbondedCutoff": 0.635, "vdwCutoff": 0.635, "polarization": "direct"}
        system = amoeba(model, nonbondedMethod=app.PME, ewaldErrorTolerance=tolerance, **arguments)
        force = only(fast := accelerate(system), AmoebaForce)
        assert force.getPMEParameters(force.Multipole)[1] == size
        assert_same(evaluate(fast, model.positions), evaluate(system, model.positions), 1e-5, 5e-4)


def test_protein_with_water_and_ions_in_a_box():
    model = stock.wet_villin(0.2)
    # Both sides have the same grid, so a coarse one tests as much.
    system = amoeba(model, nonbondedMethod=app.PME, nonbondedCutoff=0.7, ewaldErrorTolerance=0.01)
    for force in system.getForces():  # with every power, stock needs 20 seconds to start
        if isinstance(force, openmm.CustomCompoundBondForce):
            force.setEnergyFunction(re.sub(r"\S+(\*\w+\^[4-6])", r"0\1", force.getEnergyFunction()))
    expected = evaluate(system, model.positions)
    fast = accelerate(system)
    assert not any("Custom" in type(force).__name__ for force in fast.getForces())
    assert_same(evaluate(fast, model.positions), expected, 1e-5, 5e-4)


@pytest.mark.parametrize("name", ["StretchTorsion", "AngleTorsion"])
def test_the_couplings_of_nucleic_acids(name):
    system, rng = openmm.System(), np.random.default_rng(2)
    force = getattr(amoebaforces, f"Amoeba{name}ForceBuilder")().getForce(system)
    count = force.getNumPerBondParameters()
    force.addBond([system.addParticle(1.0) for _ in range(4)], rng.uniform(0.1, 2, count))
    positions, notes = rng.normal(0, 0.1, (4, 3)), []
    assert_same(evaluate(accelerate(system, notes.append), positions), evaluate(system, positions))
    force.setEnergyFunction("2*" + force.getEnergyFunction())
    accelerate(system, notes.append)
    assert [note.split()[1] for note in notes] == [f"Amoeba{name}Force", "nothing:"]


def test_force_groups_are_kept_apart():
    model = stock.water_box(1.0)
    system = amoeba(model, mutualInducedTargetEpsilon=1e-8)
    only(system, openmm.AmoebaVdwForce).setForceGroup(1)
    only(system, openmm.AmoebaMultipoleForce).setForceGroup(2)
    fast = accelerate(system)
    for group in range(3):
        both = (evaluate(s, model.positions, groups={group}) for s in (fast, system))
        assert_same(*both, 1e-7, 1e-7)


def test_vdw_parameters_given_by_particle():
    system, force = openmm.System(), openmm.AmoebaVdwForce()
    for radius, epsilon in [(0.17, 0.4), (0.13, 0.05), (0.17, 0.4)]:
        force.addParticle(system.addParticle(1.0), radius, epsilon, 0.0)
    system.addForce(force)
    positions = 0.35 * np.identity(3)
    fast = accelerate(system)
    assert only(fast, AmoebaForce).getNumVdwTypes() == 2
    assert_same(evaluate(fast, positions), evaluate(system, positions))


def test_implicit_solvent_is_left_alone(capsys):
    system = amoeba(stock.water_box(0.8), "amoeba2018_gk.xml")
    assert {"AmoebaMultipoleForce", "AmoebaVdwForce"} <= set(names(accelerate(system)))
    assert "left AmoebaMultipoleForce alone: AmoebaForce has no implicit" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda f: f.setAlchemicalMethod(f.Decouple), "alchemical"),
        (lambda f: f.setPotentialFunction(f.LennardJones), "Lennard-Jones"),
        (lambda f: f.setParticleParameters(0, *f.getParticleParameters(0)[:6], 0.5), "scale"),
    ],
)
def test_a_vdw_force_that_differs_is_left_alone(change, reason):
    model, notes = stock.water_box(0.9), []
    system = amoeba(model, mutualInducedTargetEpsilon=1e-8)
    change(only(system, openmm.AmoebaVdwForce))
    fast = accelerate(system, notes.append)
    assert any("left AmoebaVdwForce alone" in note and reason in note for note in notes)
    assert "AmoebaMultipoleForce" not in names(fast)
    assert_same(evaluate(fast, model.positions), evaluate(system, model.positions), 1e-7, 1e-7)


@pytest.mark.parametrize("method", ["NoCutoff", "PME"])
def test_hippo(method):
    model = stock.water_box(1.3)
    system, force = openmm.System(), openmm.HippoNonbondedForce()
    system.setDefaultPeriodicBoxVectors(*model.topology.getPeriodicBoxVectors())
    force.setNonbondedMethod(getattr(force, method))
    force.setCutoffDistance(0.6)
    force.setSwitchingDistance(0.6)  # stock's forces are not the gradient inside its taper
    force.setPMEParameters(4.9, 27, 26, 25)
    force.setDPMEParameters(4.8, 15, 14, 14)
    for o in range(0, model.topology.getNumAtoms(), 3):
        quadrupole = np.diag([6e-4, -5e-4, -1e-4]).ravel()
        values = 6.0, 44.0, 5000.0, 1000.0, 0.034, 1.9, -3.3, 46.0, 7e-4
        force.addParticle(
            -0.38, [0, 0, 3e-3], quadrupole, *values, force.Bisector, o + 1, o + 2, -1
        )
        for h, other in ((o + 1, o + 2), (o + 2, o + 1)):
            values = 1.0, 49.0, 0.0, 33.0, 0.006, 1.3, -0.7, 48.0, 4e-4
            force.addParticle(0.19, [0, 0, -0.01], quadrupole / 9, *values, 0, o, other, -1)
            force.addException(o, h, 0, 0, 0.2, 0, 0, 0)
        force.addException(o + 1, o + 2, 0.1, 0.5, 0.9, 0.2, 0.3, 0.4)
    for index, frame in ((1, (0, 0, 2, 3)), (2, (0, 0, 3, 1)), (3, (force.NoAxisType, -1, -1, -1))):
        charge, _, *rest = force.getParticleParameters(index)[:12]
        force.setParticleParameters(index, charge, [0.002, 0.004, -0.01], *rest, *frame)
    for _ in model.topology.atoms():
        system.addParticle(1.0)
    system.addForce(force)
    fast = accelerate(system)
    assert names(fast) == ["HippoForce"]
    assert_same(evaluate(fast, model.positions), evaluate(system, model.positions), 1e-6, 1e-6)


def test_a_system_with_nothing_to_replace(capsys):
    system = stock.force_field("tip3p.xml").createSystem(stock.water_box(0.8).topology)
    assert accelerate(system, report=None) is not system
    assert capsys.readouterr().out == ""
    assert names(accelerate(system)) == names(system)
    assert "replaced nothing" in capsys.readouterr().out
    with pytest.raises(TypeError, match="must be an openmm.System"):
        accelerate("system.xml")
