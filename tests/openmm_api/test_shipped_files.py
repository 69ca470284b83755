"""The force fields that come with the package, against other programs' files."""

import json
import math
import re
from collections import Counter
from pathlib import Path

import numpy as np
import openmm
import pytest
from openmm import app
from support import molecules, stock
from support.stock import assert_same, evaluate, only

from openmm_dreiding import HippoForce, LammpsInput, LJCoulombForce, TinkerInput
from openmm_dreiding.core.stock import rows
from openmm_dreiding.forces._term_lists import TermList
from openmm_dreiding.interop.forcefield_xml import data_directory

DREIDING, AMOEBA, HIPPO = (
    str(Path(data_directory()) / f"{name}.xml")
    for name in ("dreiding", "amoeba-water", "hippo-water")
)
KCAL = 4.184


@pytest.mark.parametrize(
    "arguments",
    [
        {"polarization": "direct"},
        {
            "constraints": app.HBonds,
            "flexibleConstraints": True,
            "mutualInducedTargetEpsilon": 1e-7,
        },
        {"nonbondedMethod": app.PME, "nonbondedCutoff": 0.55, "vdwCutoff": 0.6},
    ],
)
def test_amoeba_water_is_that_of_amoeba2018(arguments):
    model = stock.water_box(1.25)
    ours = app.ForceField(AMOEBA).createSystem(model.topology, **arguments)
    theirs = stock.amoeba2018(model.topology, **arguments)
    assert rows(ours, "Constraint") == rows(theirs, "Constraint")
    assert_same(evaluate(ours, model.positions), evaluate(theirs, model.positions), 5e-5, 5e-4)


def test_hippo_water_gives_tinkers_energy_and_forces(shared):
    folder = shared / "cases" / "tinker"
    source = TinkerInput(folder / "hippo-water.xyz")
    system = app.ForceField(HIPPO).createSystem(source.topology, app.PME)
    force, keyed = only(system, HippoForce), only(reference := source.createSystem(), HippoForce)
    for term in (getattr(force, name) for name in force._TERMS):  # Tinker's ranges and grids
        force._setTermOptions(term, keyed._getTermOptions(term))
    expected = json.loads((folder / "hippo-water.json").read_text())
    found = evaluate(system, source.positions)
    assert found[0] / KCAL == pytest.approx(expected["total"], rel=1e-6)
    assert_same(found, evaluate(reference, source.positions), 1e-7, 1e-6)


def dreiding(types, bonds, charges=None, topology=None, more="", **arguments):
    elements = [kind.partition("_")[0] for kind in types]
    field = app.ForceField(DREIDING, molecules.xml(molecules.template(types, bonds, charges), more))
    return field.createSystem(topology or molecules.topology(elements, bonds), **arguments)


def test_dreiding_methanol_is_that_of_the_lammps_example(shared):
    deck = LammpsInput(shared / "cases" / "lammps" / "dreiding" / "in.dreiding")
    theirs = deck.createSystem(ewaldErrorTolerance=1e-5)
    charges = only(theirs, LJCoulombForce).getParticleCharges()._value[:6].tolist()
    harmonic = '<DreidingValence angleForm="harmonic"/>'
    ours = dreiding(
        ["C_3", "O_3", "H_", "H_", "H_", "H__HB"],
        [(0, 1), (0, 2), (0, 3), (0, 4), (1, 5)],
        charges,
        deck.topology,
        harmonic,
        nonbondedMethod=app.PME,
        nonbondedCutoff=0.85,
    )
    assert_same(evaluate(ours, deck.positions), evaluate(theirs, deck.positions), 1e-4, 1e-5)


def test_dreiding_formamide_bends_and_twists_as_moltemplates_does(shared):
    deck = LammpsInput(shared / "cases" / "lammps" / "moltemplate" / "run.in")
    ours = dreiding(
        ["C_R", "O_2", "N_R", "H_", "H__HB", "H__HB"],
        [(0, 1), (0, 2), (0, 3), (2, 4), (2, 5)],
        topology=deck.topology,
        more='<DreidingValence angleForm="harmonic"/>',
    )
    theirs = deck.createSystem(dynamics=False)
    for system in ours, theirs:
        for index in reversed(range(system.getNumForces())):
            if not re.search("Angle|Torsion|Dihedral", system.getForce(index).getName()):
                system.removeForce(index)
        assert system.getNumForces() == 2
    assert_same(evaluate(ours, deck.positions), evaluate(theirs, deck.positions), 1e-7, 1e-7)


def terms(system, form):
    lists = filter(None, map(TermList.of, system.getForces()))
    return [term for listed in lists if listed.form == form for term in listed.terms]


def about(system, *ends):
    """A bond's order, and the whole barrier in kcal/mol for each n and angle of the minimum."""
    ((_, k),) = (values for atoms, values in terms(system, "HarmonicBond") if {*atoms} == {*ends})
    barriers = Counter()
    for atoms, (n, phase, half) in terms(system, "PeriodicTorsion"):
        if {*atoms[1:3]} == {*ends}:
            barriers[n, round((math.degrees(phase) + 180) % 360 / n)] += 2 * half / KCAL
    return round(k / KCAL / 70000, 6), {key: round(value, 6) for key, value in barriers.items()}


def with_hydrogens(types, bonds, counts):
    owners = [atom for atom, count in enumerate(counts) for _ in range(count)]
    more = [(atom, n) for n, atom in enumerate(owners, len(types))]
    return dreiding(types + ["H_"] * len(owners), bonds + more)


RING = [(n, (n + 1) % 6) for n in range(6)]
CHAIN = [(0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize(
    ("types", "bonds", "hydrogens", "expected"),
    [
        (["C_3"] * 2, CHAIN[:1], [3, 3], {(0, 1): (1, {(3, 60): 2})}),
        (["O_3"] * 2, CHAIN[:1], [1, 1], {(0, 1): (1, {(2, 90): 2})}),
        (["C_1", "C_1", "C_3"], CHAIN[:2], [1, 0, 3], {(0, 1): (3, {}), (1, 2): (1, {})}),
        (
            ["C_2"] * 4,
            CHAIN,
            [2, 1, 1, 2],
            {(0, 1): (2, {(2, 0): 45}), (1, 2): (1, {(2, 0): 5})},
        ),
        (["C_2", "C_2", "C_3"], CHAIN[:2], [2, 1, 3], {(1, 2): (1, {(6, 0): 0.5, (3, 60): 1})}),
        (["O_2", "C_2", "O_3"], CHAIN[:2], [0, 1, 1], {(0, 1): (2, {}), (1, 2): (1, {(2, 0): 2})}),
        (
            ["O_2", "C_R", "N_R"],
            CHAIN[:2],
            [0, 1, 2],
            {(0, 1): (2, {}), (1, 2): (1.5, {(2, 0): 25})},
        ),
        (
            ["C_R"] * 12,
            RING + [(a + 6, b + 6) for a, b in RING] + [(0, 6)],
            [0, 1, 1, 1, 1, 1] * 2,
            {(1, 2): (1.5, {(2, 0): 25}), (0, 6): (1, {(2, 0): 10})},
        ),
    ],
    ids=[
        "ethane",
        "peroxide",
        "propyne",
        "butadiene",
        "propene",
        "formic",
        "formamide",
        "biphenyl",
    ],
)
def test_dreiding_bond_orders_and_barriers(types, bonds, hydrogens, expected):
    system = with_hydrogens(types, bonds, hydrogens)
    assert {ends: about(system, *ends) for ends in expected} == expected


def test_ambiguous_double_bonds_need_the_topologys_orders():
    square = [(0, 1), (1, 2), (2, 3), (3, 0)]
    with pytest.raises(ValueError, match="ambiguous"):
        with_hydrogens(["C_2"] * 4, square, [1] * 4)
    system = with_hydrogens(["C_2"] * 4, [(0, 1, 2), *square[1:]], [1] * 4)
    assert [about(system, *ends)[0] for ends in square] == [2, 1, 2, 1]


def test_dreiding_angles_and_inversion_of_a_pyramid():
    system = with_hydrogens(["B_2"], [], [3])
    tilt, turns = 0.3, 2 * np.pi * np.arange(3) / 3
    arms = np.column_stack([np.cos(turns), np.sin(turns), [np.tan(tilt)] * 3]) * np.cos(tilt)
    normal = np.cross(arms[0], arms[1])
    inversion = 40 * (1 - math.sqrt(1 - (arms[2] @ normal) ** 2 / (normal @ normal)))
    bends = 3 * 100 / (2 * 0.75) * (arms[0] @ arms[1] + 0.5) ** 2
    energy = evaluate(system, np.vstack([(0, 0, 0), 0.111 * arms]))[0]
    assert energy / KCAL == pytest.approx(inversion + bends)


def test_dreiding_constraints():
    water = ["O_3", "H__HB", "H__HB"], [(0, 1), (0, 2)]
    system = dreiding(*water, constraints=app.HAngles)
    across = 2 * 0.098 * math.sin(math.radians(104.51 / 2))
    assert sorted(row[2] for row in rows(system, "Constraint")) == pytest.approx(
        [0.098] * 2 + [across]
    )
    assert not any(isinstance(f, openmm.HarmonicBondForce) for f in system.getForces())
