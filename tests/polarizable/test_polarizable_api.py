"""Getters and setters, units, refusals and stored forms of AmoebaForce and HippoForce."""

import copy
import pickle
from pathlib import Path

import numpy as np
import openmm
import pytest
from openmm import XmlSerializer, unit
from support import platforms
from support.polarizable import MODELS, evaluate, make_case, with_every_option

from openmm_dreiding import AmoebaForce, HippoForce

FIXTURES = Path(__file__).parent / "fixtures"
both_models = pytest.mark.parametrize("model", MODELS)


def energy_of(case, force=None):
    context = platforms.require("Reference").context(case.system(force))
    context.setPositions(case.positions)
    return evaluate(context)[0]


def stored_case(model):
    return with_every_option(make_case(model, "PME", molecules=2))


@both_models
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda f: pickle.loads(pickle.dumps(f))])
def test_round_trip(model, duplicate):
    case = stored_case(model)
    case.force.setName('a <name> & "quotes"')
    case.force.setForceGroup(31)
    twin = duplicate(case.force)
    assert type(twin) is MODELS[model]
    assert (twin.getName(), twin.getForceGroup()) == ('a <name> & "quotes"', 31)
    assert energy_of(case, twin) == energy_of(case, case.force)


@both_models
def test_version_1_is_still_read(model):
    case = stored_case(model)
    stored = XmlSerializer.deserialize((FIXTURES / f"{model}_v1.xml").read_text())
    assert MODELS[model].isinstance(stored)
    assert energy_of(case, stored) == pytest.approx(energy_of(case), rel=1e-9)


@both_models
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('version="1"', 'version="2"', "version 2"),
        ('<Particles count="12"', '<Particles count="13"', "Particles has 12 entries"),
        (" polarizability=", " other=", "polarizability"),
        ("Exceptions", "Others", "Exceptions"),
    ],
)
def test_damaged_files_are_refused(model, old, new, cause):
    text = (FIXTURES / f"{model}_v1.xml").read_text()
    with pytest.raises(openmm.OpenMMException, match=cause):
        XmlSerializer.deserialize(text.replace(old, new))


@both_models
def test_truncated_files_are_refused(model):
    text = (FIXTURES / f"{model}_v1.xml").read_text()
    ends = [n + 1 for n, letter in enumerate(text[: text.rindex("<End")]) if letter == "\n"]
    for end in ends[2:]:
        with pytest.raises(openmm.OpenMMException, match="Cannot read"):
            XmlSerializer.deserialize(text[:end])


def test_cast():
    system = make_case("hippo").system()
    assert not AmoebaForce.isinstance(system.getForce(0))
    assert HippoForce.cast(system.getForce(0)).getNumParticles() == 24


@both_models
def test_getters_return_what_the_add_methods_take(model):
    case = stored_case(model)
    force, twin = case.force, MODELS[model]()
    for kind, count in [
        ("Particle", force.getNumParticles()),
        ("Exception", force.getNumExceptions()),
        ("ChargeFlux", force.getNumChargeFluxes()),
        *([("VdwType", 3), ("VdwTypePair", 1)] if model == "amoeba" else []),
    ]:
        for index in range(count):
            values = getattr(force, f"get{kind}Parameters")(index)
            assert getattr(twin, f"add{kind}")(**values) == index
            getattr(twin, f"set{kind}Parameters")(index, **values)
    lists = [XmlSerializer.serialize(f).partition("<Particles")[2] for f in (force, twin)]
    assert lists[0] == lists[1]


def test_units_are_converted():
    force = HippoForce()
    angstrom, e = unit.angstrom, unit.elementary_charge
    force.addParticle(
        -1 * e, [0, 0, 2] * e * angstrom, np.diag([1, 1, -2]) * e * angstrom**2,
        polarizability=1 * angstrom**3, penetrationExponent=4 / angstrom,
        c6=2 * unit.kilocalorie_per_mole**0.5 * angstrom**3,
    )  # fmt: skip
    values = {k: getattr(v, "_value", v) for k, v in force.getParticleParameters(0).items()}
    assert values["dipole"] == pytest.approx([0, 0, 0.2])
    assert values["quadrupole"] == pytest.approx(np.diag([0.01, 0.01, -0.02]))
    assert values["polarizability"] == pytest.approx(1e-3)
    assert values["penetrationExponent"] == pytest.approx(40)
    assert values["c6"] == pytest.approx(2e-3 * 4.184**0.5)
    with pytest.raises(TypeError, match="polarizability"):
        force.addParticle(0, polarizability=1 * angstrom)


def test_ewald_parameters_follow_the_tolerance():
    case = make_case("amoeba", "PME")
    case.force.setPMEParameters(AmoebaForce.Multipole, 0, 0, 0, 0)
    case.force.setEwaldErrorTolerance(1e-4)
    context, force = case.start(platforms.require("Reference"))
    alpha, *grid = force.getPMEParametersInContext(context, force.Multipole)

    stock = openmm.NonbondedForce()
    for _ in case.positions:
        stock.addParticle(0, 1, 0)
    stock.setNonbondedMethod(stock.PME)
    stock.setCutoffDistance(0.7)
    stock.setEwaldErrorTolerance(1e-4)
    theirs = platforms.require("Reference").context(case.system(stock))
    stock_alpha, *stock_grid = stock.getPMEParametersInContext(theirs)
    assert alpha._value == pytest.approx(stock_alpha)
    assert all(least <= size <= 1.25 * least for size, least in zip(grid, stock_grid, strict=True))
    assert force.getPMEParametersInContext(context, force.Polarization)[1:] == (20, 20, 20)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda f: f.setParticleParameters(3, charge=np.nan), "charge of particle 3 is nan"),
        (lambda f: f.setParticleParameters(3, polarizability=-1), "polarizability of particle 3"),
        (lambda f: f.setParticleParameters(0, atomX=99), "atomX of particle 0 is 99"),
        (lambda f: f.setParticleParameters(0, atomX=1), "atomX of particle 0 is 1"),
        (lambda f: f.setParticleParameters(0, axisType=9), "axisType of particle 0 is 9"),
        (lambda f: f.setParticleParameters(0, vdwType=3), "vdwType of particle 0 is 3"),
        (lambda f: f.addException(1, 0), "particles 0 and 1 have two exceptions"),
        (lambda f: f.addException(1, 24), "particle2 of exception"),
        (lambda f: f.addChargeFlux(0, 1, (2, 2), 0.1, 1), "particle2 of charge flux 0"),
        (lambda f: f.addVdwTypePair(0, 5, 0.3, 1), "type2 of vdW type pair 1"),
        (lambda f: f.addParticle(0), "25 particles, but the System has 24"),
        (lambda f: f.setCutoffDistance(f.Multipole, -1), "cutoff of Multipole is -1"),
        (lambda f: f.setPMEOrder(f.Polarization, 13), "splineOrder of Polarization is 13"),
        (lambda f: f.setPMEParameters(f.Multipole, 3, 2, 20, 20), "gridSize of Multipole is 2"),
        (lambda f: f.setPMEParameters(f.Multipole, 1e6, 0, 0, 0), "more than 2\\^29 points"),
        (lambda f: f.setNonbondedMethod(7), "nonbondedMethod of the force is 7"),
        (lambda f: f.setTermEnabled(HippoForce.Repulsion, True), "no term Repulsion"),
        (lambda f: f.getParticleParameters(24), "no particle 24"),
    ],
)
def test_bad_values_are_named(spoil, cause):
    case = make_case("amoeba", "PME")
    with pytest.raises(openmm.OpenMMException, match=cause):
        spoil(case.force)
        energy_of(case)


def test_bad_arguments_are_named():
    force = AmoebaForce()
    force.addParticle(0)
    with pytest.raises(ValueError, match="not symmetric"):
        force.setParticleParameters(0, quadrupole=np.arange(9.0))
    with pytest.raises(ValueError, match="dipole has 2"):
        force.setParticleParameters(0, dipole=(1, 2))
    with pytest.raises(TypeError, match="no parameter 'c6'"):
        force.setParticleParameters(0, c6=1)
    with pytest.raises(ValueError, match="bond 0-1"):
        force.createExceptionsFromBonds([(0, 1)], [0])


def test_periodicity_cannot_be_updated():
    context, force = make_case("amoeba").start(platforms.require("Reference"))
    force.setNonbondedMethod(force.PME)
    with pytest.raises(openmm.OpenMMException, match="periodic"):
        force.updateParametersInContext(context)
