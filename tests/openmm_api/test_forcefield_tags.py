"""Each tag against the same force made by hand, or against stock OpenMM."""

import io
import math
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import openmm
import pytest
from openmm import app, unit
from support import molecules, stock
from support.molecules import xml
from support.stock import assert_same, evaluate, names, only

from openmm_dreiding import (
    AmoebaForce,
    CharmmDihedralForce,
    DreidingHbondForce,
    HippoForce,
    LJCoulombForce,
)
from openmm_dreiding.core.errors import InputWarning

FIXTURE = (Path(__file__).parent / "fixtures" / "forcefield-version-1.xml").read_text()
TYPES = FIXTURE[FIXTURE.index("<AtomTypes>") : FIXTURE.index("<MatchResiduesByName")]
TOPOLOGY = molecules.topology("HOCC", [(0, 1), (1, 2), (2, 3)], copies=2, edge=2.2)
POSITIONS = 0.1 * np.array(
    [(0.9, 0.3, 0), (0, 0, 0), (-0.8, 1.1, 0.3), (-2.2, 0.8, -0.3)]
    + [(3.1, 1.5, 0.6), (2.8, 0.7, 0.1), (3.6, -0.4, 0.5), (3.0, -1.7, -0.1)]
)
CHARGES = [0.4, -0.6, 0.3, -0.1] * 2
WELLS = [(0.04, 0.2), (0.31, 0.6), (0.36, 0.3), (0.36, 0.3)]
ATOMS = "".join(
    f'<Atom class="{name}" sigma="{sigma}" epsilon="{epsilon}"/>'
    for name, (sigma, epsilon) in zip("HOC", WELLS, strict=False)
)
FROM_RESIDUE = '<UseAttributeFromResidue name="charge"/>'


def hbond_by_hand():
    force = DreidingHbondForce()
    force.addParticles([0, 1, 2, 3] * 2)
    force.addDonors([(1, 0), (5, 4)])
    force.addInteraction(1, 1, 0, 16, 0.275, innerCutoff=0.6, outerCutoff=0.65)
    shape = {"power": 2, "angleOffset": 0.2, "angleCutoff": 1.0, "form": force.Morse, "alpha": 20}
    force.addInteraction(1, 3, 0, 5, 0.3, innerCutoff=0.6, outerCutoff=0.7, **shape)
    force.createExceptionsFromBonds(TOPOLOGY)
    return [force]


def switched(force):
    force.addParticles(CHARGES, [0, 1, 2, 3] * 2)
    force.setLJSwitchDistance(0.4)
    force.setLJCutoff(0.6)
    force.setCoulombCutoff(0.7)
    force.setCoulombConstant(100)
    return force


def pairs_by_hand():
    force = switched(LJCoulombForce())
    force.setLJModifier(force.ForceSwitch)
    force.setCoulombMethod(force.ForceShift)
    for (i, a), (j, b) in combinations_with_replacement(enumerate(WELLS), 2):
        force.setTypePairParameters(i, j, (a[0] + b[0]) / 2, math.sqrt(a[1] * b[1]))
    force.setTypePairParameters(1, 3, 0.3, 0.9)
    force.createExceptionsFromBonds(TOPOLOGY)
    return [force]


def dihedral_by_hand():
    force = switched(CharmmDihedralForce())
    force.setLJForm(force.ShiftedLJ)
    force.setCoulombForm(force.ForceShiftedCoulomb)
    force.setTypePairParameters(0, 3, (0.04 + 0.33) / 2, math.sqrt(0.2 * 0.05))
    for n in (0, 4):
        force.addDihedral(*range(n, n + 4), 3, 0.0, 0.6, 1.0)
        force.addDihedral(*range(n, n + 4), 1, 0.5, 4.0, 0.0)
    return [force]


def amoeba_by_hand():
    force = AmoebaForce()
    h, o, c = (force.addVdwType(*well) for well in ((0.26, 0.06), (0.34, 0.5), (0.38, 0.4)))
    force.addVdwTypePair(h, o, 0.25, 0.2)
    quadrupole = [[1e-4, 0, 2e-5], [0, -3e-4, 0], [2e-5, 0, 2e-4]]
    for n in (0, 4):
        site = {"polarizability": 5e-4, "vdwType": h, "vdwParent": n + 1, "vdwReduction": 0.9}
        force.addParticle(0.3, (0.001, 0, -0.003), [0] * 9, force.ZThenX, n + 1, n + 2, **site)
        site = {"polarizability": 8e-4, "thole": 0.35, "vdwType": o}
        force.addParticle(-0.4, (0, 0, 0), quadrupole, force.Bisector, n + 2, n, **site)
        for _ in range(2):
            force.addParticle(0.05, polarizability=0.0013, vdwType=c)
    force.createExceptionsFromBonds(TOPOLOGY, "aabcddef", multipoleScales=(0, 0, 0.3, 1))
    force.setMutualInducedTargetEpsilon(1e-9)
    force.setNonbondedMethod(force.CutoffNonPeriodic)
    force.setCutoffDistance(force.VanDerWaals, 0.6, 0.4)
    force.setCutoffDistance(force.Multipole, math.inf)
    force.setCutoffDistance(force.Polarization, math.inf)
    return [force]


def hippo_by_hand():
    force = HippoForce()
    site = {"polarizability": 7e-4, "coreCharge": 1, "penetrationExponent": 45, "c6": 0.02}
    site |= {"repulsionSize": 10, "repulsionExponent": 44, "repulsionCharge": -2}
    site |= {"dispersionExponent": 43, "transferEnergy": 900, "transferExponent": 33}
    for n in (0, 4):
        force.addParticle(0, (0, 0, 0.01), [0] * 9, force.ZOnly, n + 1, **site)
        for _ in range(3):
            force.addParticle(0, **site)
        force.addChargeFlux(n + 1, n, (n + 1, n), 0.09, 3)
    force.createExceptionsFromBonds(TOPOLOGY, range(8))
    force.setPolarizationType(force.Direct)
    return [force]


def valence_by_hand():
    bonds, angles = openmm.HarmonicBondForce(), openmm.HarmonicAngleForce()
    torsions = openmm.PeriodicTorsionForce()
    for n in (0, 4):
        for i, length in enumerate((0.098, 0.142, 0.153), n):
            bonds.addBond(i, i + 1, length, 700 * 418.4)
        for i, angle in enumerate((1.8, 1.9), n):
            angles.addAngle(i, i + 1, i + 2, angle, 418.4)
        torsions.addTorsion(*range(n, n + 4), 3, 0.0, 4.184)
    return [bonds, angles, torsions]


def terms_by_hand():
    force = openmm.HarmonicBondForce()
    for n in (0, 4):
        force.addBond(n, n + 3, 0.0, 100.0)
    return [force]


BY_HAND = hbond_by_hand, pairs_by_hand, dihedral_by_hand, amoeba_by_hand, hippo_by_hand
BY_HAND += valence_by_hand, terms_by_hand


@pytest.mark.parametrize(("group", "by_hand"), list(enumerate(BY_HAND, 1)))
def test_the_stored_file_of_version_1(group, by_hand):
    system = app.ForceField(io.StringIO(FIXTURE)).createSystem(TOPOLOGY)
    expected = openmm.System()
    for _ in POSITIONS:
        expected.addParticle(1.0)
    for force in by_hand():
        expected.addForce(force)
    energy, forces = evaluate(expected, POSITIONS)
    assert abs(energy) > 0.1
    assert_same(evaluate(system, POSITIONS, groups={group}), (energy, forces))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('HbondForce version="1"', 'HbondForce version="2"', "version 2, but this release"),
        ('depth="16"', 'depht="16"', "no attribute 'depht'.*did you mean 'depth'"),
        ('depth="16"', "", "'depth' is missing"),
        ('depth="16"', 'depth="nan"', "depth is 'nan', but must be a number"),
        ('innerCutoff="0.6" outerCutoff="0.65"', 'innerCutoff="1" outerCutoff="0.5"', "<Inter"),
        (' alpha="20"', "", "go together"),
        ('class2="H" class3="O" depth', 'class2="H" depth', "either type3 or class3"),
        ('weights="0 0 1"', 'weights="0 1"', "must have 3 values"),
        ("<Group ", "<Groups ", "cannot hold <Groups>"),
        ('ljScales="0 0 0"', "", "ljScales and coulombScales are needed"),
        ('ljSwitchDistance="0.4"', "", "a switch needs ljSwitchDistance"),
        ('<Atom class="H" sigma="0.04" epsilon="0.2"/>', "", "no <Atom> for the type 'h'"),
        (' charge="0.4"', "", "atom H0 of residue 0 .* has no charge"),
        (' phase2="0.5"', "", "needs periodicity2, phase2 and k2"),
        ('<Multipole class1="C" charge="0.05"/>', "", "no <Multipole> whose frame fits"),
        ('"ZOnly"', '"ZBisect"', "does not suit the axisType"),
        ('target="2"', 'target="3"', "atoms from 1 to 2"),
        ('type2="c2" values', 'class2="C" values', "exactly one atom"),
        ('values="50"', 'values="50 1"', "has 2 atoms and 1 values"),
    ],
)
def test_faults_are_named(old, new, message):
    assert FIXTURE.count(old) == 1
    with pytest.raises(ValueError, match=message):
        app.ForceField(io.StringIO(FIXTURE.replace(old, new))).createSystem(TOPOLOGY)


def test_a_mistyped_class_gives_a_warning():
    text = FIXTURE.replace('<Interaction class1="O"', '<Interaction class1="0"')
    with pytest.warns(InputWarning, match="no file defines the class '0'"):
        app.ForceField(io.StringIO(text)).createSystem(TOPOLOGY)


def test_what_the_file_states_wins_with_a_warning():
    field = app.ForceField(io.StringIO(FIXTURE))
    with pytest.warns(InputWarning) as caught:
        system = field.createSystem(TOPOLOGY, app.PME, 0.9 * unit.nanometer)
    messages = " ".join(str(warning.message) for warning in caught)
    assert "nonbondedCutoff is ignored" in messages and "there is no Ewald sum" in messages
    force = only(system, LJCoulombForce)
    assert (force.getLJCutoff()._value, force.usesPeriodicBoundaryConditions()) == (0.6, True)
    amoeba = only(system, AmoebaForce)
    assert amoeba.getCutoffDistance(amoeba.Multipole)._value == 0.9


def pair_tag(scale, more=""):
    scales = f'ljScales="0 0 {scale}" coulombScales="0 0 {scale}"'
    return f"<LJCoulombForce {scales} {more}>{FROM_RESIDUE}{ATOMS}</LJCoulombForce>"


def stock_tag(scale):
    scales = f'lj14scale="{scale}" coulomb14scale="{scale}" useDispersionCorrection="False"'
    return f"<NonbondedForce {scales}>{FROM_RESIDUE}{ATOMS}</NonbondedForce>"


def result(*tags, topology=TOPOLOGY, positions=POSITIONS, files=(), more="", **arguments):
    system = app.ForceField(xml(TYPES, *tags), xml(more), *files).createSystem(
        topology, **arguments
    )
    return evaluate(system, positions)


PME = {"nonbondedMethod": app.PME, "nonbondedCutoff": 0.9, "ewaldErrorTolerance": 1e-6}


@pytest.mark.parametrize("arguments", [{}, PME, PME | {"switchDistance": 3 * unit.angstrom}])
def test_arguments_mean_what_they_mean_to_the_stock_tag(arguments):
    assert_same(result(pair_tag(0.5), **arguments), result(stock_tag(0.5), **arguments), 1e-4, 1e-5)


@pytest.mark.parametrize(
    ("rule", "sigma", "epsilon"),
    [
        ("geometric", (0.31 * 0.36) ** 0.5, 0.18**0.5),
        (
            "sixthpower",
            ((0.31**6 + 0.36**6) / 2) ** (1 / 6),
            2 * 0.18**0.5 * (0.31 * 0.36) ** 3 / (0.31**6 + 0.36**6),
        ),
    ],
)
def test_mixing_rules(rule, sigma, epsilon):
    system = app.ForceField(xml(TYPES, pair_tag(1, f'mixing="{rule}"'))).createSystem(TOPOLOGY)
    force = only(system, LJCoulombForce)
    well = force.getTypePairParameters(*force.getParticleTypes()[1:3])
    assert (well["sigma"]._value, well["epsilon"]._value) == pytest.approx((sigma, epsilon))


@pytest.mark.parametrize("tag", [pair_tag, stock_tag])
@pytest.mark.parametrize("ring", [4, 5, 6])
def test_ring_weights_count_each_pair_once(tag, ring):
    bonds = [(n, (n + 1) % ring) for n in range(ring)] + [(0, ring), (ring, ring + 1)]
    types = ["c1"] * ring + ["o", "h"]
    template = molecules.template(types, bonds, [0.1] * ring + [-0.5, 0.3], "RNG")
    turns = 2 * np.pi * np.arange(ring) / ring
    circle = 0.025 * ring * np.column_stack([np.cos(turns), np.sin(turns), 0.1 * np.cos(3 * turns)])
    setup = {
        "more": template,
        "topology": molecules.topology("C" * ring + "OH", bonds),
        "positions": np.vstack([circle, circle[0] + [(0.14, 0, 0), (0.18, 0.08, 0.02)]]),
    }
    wild = " ".join(f'class{n}=""' for n in range(1, 5))
    proper = (
        f'<Proper {wild} periodicity1="3" phase1="0" k1="1" periodicity2="1" phase2="1" k2="2"/>'
    )
    ours = f"<CharmmDihedralForce>{proper}</CharmmDihedralForce>"
    expected = result(
        stock_tag(1), f"<PeriodicTorsionForce>{proper}</PeriodicTorsionForce>", **setup
    )
    assert_same(result(tag(0), ours, **setup), expected)
    assert_same(result(tag(1), ours, **setup), expected)
    assert_same(result(tag(0), "<CharmmDihedralForce/>", **setup), result(stock_tag(1), **setup))
    with pytest.raises(ValueError, match="would count twice"):
        result(tag(1), ours.replace("k1=", 'weight1="1" k1='), **setup)


def test_water_from_a_stock_file_joins_the_pair_force():
    water = stock.water_box(0.8)
    model = app.Modeller(TOPOLOGY, POSITIONS * unit.nanometer)
    model.add(water.topology, water.positions)
    tip3p = stock_tag(0.5).replace('coulomb14scale="0.5"', 'coulomb14scale="0.833333"')
    ours = pair_tag(0.5).replace('coulombScales="0 0 0.5"', 'coulombScales="0 0 0.833333"')
    setup = {"topology": model.topology, "positions": model.positions, "files": ["tip3p.xml"]}
    assert_same(result(ours, **setup), result(tip3p, **setup))
    field = app.ForceField("tip3p.xml", xml(TYPES, ours))
    for topology in (model.topology, water.topology, TOPOLOGY, model.topology):
        assert "NonbondedForce" not in names(field.createSystem(topology))


def test_charges_may_stay_with_the_stock_tag_but_not_count_twice():
    charges = stock_tag(0.5)
    for _, epsilon in WELLS:
        charges = charges.replace(f'epsilon="{epsilon}"', 'epsilon="0"')
    assert_same(result(charges, pair_tag(0.5, 'coulombMethod="NoCoulomb"')), result(stock_tag(0.5)))
    with pytest.raises(ValueError, match="would count twice"):
        result(charges, pair_tag(0.5))


def hbond_tag(depth, more=""):
    atoms = 'type1="tip3p-O" type2="tip3p-H" class3="OW"'
    shape = f'depth="{depth}" distance="0.275" innerCutoff="0.5" outerCutoff="0.55"'
    return xml(f"<DreidingHbondForce {more}><Interaction {atoms} {shape}/></DreidingHbondForce>")


def test_later_files_replace_entries_and_names_keep_forces_apart():
    water = stock.water_box(1.2)

    def energy(*files):
        system = app.ForceField("tip3p.xml", *files).createSystem(water.topology)
        return evaluate(system, water.positions)[0]

    plain = energy()
    one = energy(hbond_tag(1)) - plain
    assert one < -1
    assert energy(hbond_tag(1), hbond_tag(3)) - plain == pytest.approx(3 * one)
    assert energy(hbond_tag(1), hbond_tag(3, 'name="&lt;b&gt;"')) - plain == pytest.approx(4 * one)
    with pytest.raises(ValueError, match="another tag has weights"):
        energy(hbond_tag(1, 'weights="0 0 1"'), hbond_tag(1, 'weights="0 0 0"'))
