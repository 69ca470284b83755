"""Units, casting, copying, stored forces and bad parameters."""

import copy
import gc
import math
import pickle
from pathlib import Path

import numpy as np
import openmm
import pytest
from openmm import XmlSerializer, unit
from support import classical as c
from support import platforms

from openmm_dreiding import CharmmDihedralForce, DreidingHbondForce, LJCoulombForce

MODEL = c.chains("triclinic", 2)
KINDS = ["hbond", "pairs", "dihedral"]


def unusual(kind):
    """A force with no setting left at its default."""
    if kind == "hbond":
        morse = {"form": 1, "alpha": 9.0, "power": 2, "angleCutoff": 1.1, "angleOffset": 0.2}
        force = c.hbond_force(MODEL, [((1, 3, 0), c.HBOND), ((1, 4, 2), c.HBOND | morse)])
        force.setCountsExcludedBonds(True)
    elif kind == "pairs":
        force = c.pair_force(MODEL, "Shifted", "Ewald")
        force.setBuckinghamParameters(1, 3, 5e4, 0.027, 2e-3, ljCutoff=0.7)
        force.setTypePairParameters(8, 9, 0.1, 0.2, math.inf, 0.5)
        force.setUseTailCorrection(True)
        force.setEwaldErrorTolerance(3e-4)
        force.setPMEParameters(2.5, 12, 15, 16)
        force.setReciprocalSpaceForceGroup(9)
        force.setIncludeReciprocalSpace(False)
    else:
        force = c.dihedral_force(MODEL)
        force.setLJForm(force.ShiftedLJ)
        force.setLJSwitchDistance(0.5)
        force.setLJCutoff(0.6)
        force.setCoulombForm(force.ForceShiftedCoulomb)
        force.setCoulombCutoff(1.1)
        force.setPairForceGroup(9)
    force.setName('<a & "b">')
    force.setForceGroup(4)
    force.setUsesPeriodicBoundaryConditions(True)
    return force


def everything(force):
    """What the getters give, independently of the serializer."""
    getters = [name for name in dir(force) if name.startswith(("get", "uses"))]
    simple = [name for name in getters if getattr(force, name).__code__.co_argcount == 1]
    values = {name: repr(getattr(force, name)()) for name in simple}
    for noun in "Donor", "Interaction", "Exception", "Dihedral":
        name = "getDonorParticles" if noun == "Donor" else f"get{noun}Parameters"
        values[name] = [
            getattr(force, name)(i) for i in range(int(values.get(f"getNum{noun}s", 0)))
        ]
    if hasattr(force, "getTypePairs"):
        values["pairs"] = [force.getTypePairParameters(*pair) for pair in force.getTypePairs()]
    return values


def stored(kind):
    return (Path(__file__).parent / "fixtures" / f"{kind}-version-1.xml").read_text()


@pytest.mark.parametrize("kind", KINDS)
def test_copies(kind):
    force = unusual(kind)
    cls, expected = type(force), everything(force)
    system = pickle.loads(pickle.dumps(MODEL.system(unusual(kind))))
    copies = [
        pickle.loads(pickle.dumps(force)),
        copy.deepcopy(force),
        cls.cast(XmlSerializer.deserialize(XmlSerializer.serialize(force))),
        cls.cast(XmlSerializer.deserialize(stored(kind))),
        cls.cast(system.getForce(0)),
    ]
    force.setForceGroup(0)
    del force
    gc.collect()
    for duplicate in copies:
        assert type(duplicate) is cls
        assert everything(duplicate) == expected


@pytest.mark.parametrize("kind", KINDS)
def test_cast_gives_the_systems_own_force(kind):
    force = unusual(kind)
    cls, system = type(force), MODEL.system(copy.deepcopy(force), openmm.HarmonicBondForce())
    assert [cls.isinstance(f) for f in system.getForces()] == [True, False]
    cls.cast(system.getForce(0)).setForceGroup(11)
    gc.collect()
    assert system.getForce(0).getForceGroup() == 11
    with pytest.raises(TypeError, match="HarmonicBondForce is not a"):
        cls.cast(system.getForce(1))
    with pytest.raises(Exception, match="does not own"):
        openmm.System().addForce(cls.cast(system.getForce(0)))


@pytest.mark.parametrize("kind", KINDS)
def test_damaged_files_are_refused(kind):
    xml = stored(kind)
    for old, new, message in [
        ('version="1"', 'version="2"', "version 2"),
        ('count="10"', 'count="11"', "has 10 items"),
        ('type="3"', 'type="3x"', '"3x"'),
        ('type="3"', "", "has no type"),
        ('type="3"', 'type="-3"', "type is -3"),
    ]:
        with pytest.raises(openmm.OpenMMException, match=message):
            XmlSerializer.deserialize(xml.replace(old, new, 1))
    lines = xml.splitlines(keepends=True)
    for count in range(2, len(lines) - 1):
        with pytest.raises(openmm.OpenMMException, match="truncated"):
            XmlSerializer.deserialize("".join(lines[:count]))


def test_units():
    kcal, angstrom = unit.kilocalorie_per_mole, unit.angstrom
    hbond = DreidingHbondForce()
    cutoffs = {"innerCutoff": 9 * angstrom, "outerCutoff": 1.1, "angleCutoff": 180 * unit.degree}
    hbond.addInteraction(0, 0, 1, 2 * kcal, 3 * angstrom, form=1, alpha=2 / angstrom, **cutoffs)
    p = hbond.getInteractionParameters(np.int64(0))
    assert p["depth"] / unit.kilojoule_per_mole == pytest.approx(8.368)
    assert p["alpha"] * unit.nanometer == pytest.approx(20)
    assert p["outerCutoff"] / angstrom == pytest.approx(11)
    assert p["angleCutoff"] / unit.radian == pytest.approx(math.pi)

    pairs = LJCoulombForce()
    pairs.setBuckinghamParameters(0, 1, kcal * 1, angstrom * 1, 1e6 * kcal * angstrom**6)
    assert pairs.getTypePairParameters(1, 0)["c"]._value == pytest.approx(4.184)
    assert pairs.getCoulombConstant()._value == pytest.approx(138.935458)
    with pytest.raises(TypeError, match="sigma"):
        pairs.setTypePairParameters(0, 0, 1 * kcal, 1 * kcal)
    with pytest.raises(TypeError, match="integers"):
        pairs.addParticles([0.0], [0.5])

    dihedral = CharmmDihedralForce()
    dihedral.addDihedrals([[0, 1, 2, 3]], [2], [90] * unit.degree, [1 * kcal], [0.5])
    *_, phase, k, weight = dihedral.getDihedralParameters(0)
    assert (phase._value, k._value, weight) == pytest.approx((math.pi / 2, 4.184, 0.5))


@pytest.mark.parametrize(
    ("kind", "change", "message"),
    [
        ("hbond", lambda f: f.getParticleType(10), "particle 10 is out of range"),
        ("hbond", lambda f: f.getDonorParticles(-1), "donor -1 is out of range"),
        ("hbond", lambda f: f.addDonor(2, 2), "particle 2 is named twice"),
        ("hbond", lambda f: f.addDonor(1, 77), "hydrogen particle 77"),
        ("hbond", lambda f: f.addDonor(1, 0), "added twice"),
        ("hbond", lambda f: f.addParticle(0), "11 particles, but the System has 10"),
        ("hbond", lambda f: f.addException(1, 0, 0.5), "two exceptions"),
        ("hbond", lambda f: f.addException(1, 10, 0.5), "particle 10"),
        ("hbond", lambda f: f.createExceptionsFromBonds([(0, 12)]), "particle 12"),
        ("hbond", lambda f: f.setInteractionParameters(0, depth=math.nan), "depth is nan"),
        ("hbond", lambda f: f.setInteractionParameters(0, innerCutoff=1.5), "innerCutoff is 1.5"),
        ("hbond", lambda f: f.setInteractionParameters(0, angleCutoff=90), "angleCutoff is 90"),
        ("hbond", lambda f: f.setInteractionParameters(0, angleOffset=1.6), "angleOffset is 1.6"),
        ("hbond", lambda f: f.setInteractionParameters(0, power=-1), "power is -1"),
        ("hbond", lambda f: f.setInteractionParameters(0, alpha=3), "only the Morse form"),
        ("pairs", lambda f: f.setParticleParameters(0, math.inf, 0), "charge is inf"),
        ("pairs", lambda f: f.setParticleParameters(0, 0, 6), "types 0 and 6 have not been set"),
        ("pairs", lambda f: f.setTypePairParameters(0, 0, -0.1, 1), "sigma is -0.1"),
        ("pairs", lambda f: f.setTypePairParameters(0, 0, 0.1, 1, -2), "ljCutoff is -2"),
        ("pairs", lambda f: f.setTypePairParameters(0, 0, 0.1, 1, 1, 0.5), "own Coulomb cutoff"),
        ("pairs", lambda f: f.setBuckinghamParameters(0, 0, 1, 0, 1), "rho is 0"),
        ("pairs", lambda f: f.addException(1, 0, 0, 0), "two exceptions"),
        ("pairs", lambda f: f.addException(1, 99, 0, 0), "particle 99"),
        ("pairs", lambda f: f.addExceptions([(0, 9)], [1, 1], [1, 1]), "pairs has 2 values"),
        ("pairs", lambda f: f.setLJCutoff(math.inf), "LJ cutoff in a box is inf"),
        ("pairs", lambda f: f.setLJCutoff(math.nan), "LJ cutoff is nan"),
        ("pairs", lambda f: f.setLJModifier(f.ForceSwitch), "no tail correction"),
        ("pairs", lambda f: f.setCoulombMethod(9), "method is 9"),
        ("pairs", lambda f: (f.setCoulombMethod(2), f.setCoulombCutoff(0.5)), "distance is 0.8"),
        ("pairs", lambda f: f.setUsesPeriodicBoundaryConditions(False), "Ewald needs a box"),
        ("pairs", lambda f: f.setEwaldErrorTolerance(0), "tolerance is 0"),
        ("pairs", lambda f: f.setPMEParameters(1, 8, 0, 8), "ny is 0"),
        ("dihedral", lambda f: f.addDihedral(0, 1, 2, 3, 1, 0, 1, 1.5), "weight is 1.5"),
        ("dihedral", lambda f: f.addDihedral(0, 1, 2, 3, -1, 0, 1, 1), "periodicity is -1"),
        ("dihedral", lambda f: f.addDihedral(0, 1, 2, 0, 1, 0, 1, 1), "particle 0 is named twice"),
        ("dihedral", lambda f: f.addDihedral(0, 1, 2, 10, 1, 0, 1, 0), "particle 10"),
        ("dihedral", lambda f: f.addDihedral(0, 1, 2, 4, 1, 0, 1, 1), "types 0 and 4"),
        ("dihedral", lambda f: f.setLJSwitchDistance(0.7), "switch distance is 0.7"),
        ("dihedral", lambda f: f.setPairForceGroup(32), "group is 32"),
    ],
)
def test_bad_parameters_are_named(kind, change, message):
    force = unusual(kind)
    system = MODEL.system(force)
    with pytest.raises(openmm.OpenMMException, match=message):
        change(force)
        platforms.require("Reference").context(system)


@pytest.mark.parametrize("kind", KINDS)
def test_a_force_of_another_system_is_refused(kind):
    context = MODEL.context(platforms.require("Reference"), unusual(kind))
    with pytest.raises(openmm.OpenMMException, match="not present"):
        unusual(kind).updateParametersInContext(context)


@pytest.mark.parametrize("force_class", [LJCoulombForce, CharmmDihedralForce])
@pytest.mark.parametrize("num_types", [40, 200_000])
def test_type_pairs_are_kept_in_any_order_and_the_last_one_counts(force_class, num_types):
    """A whole table for 200,000 types would not fit in memory."""
    rng = np.random.default_rng(0)
    force, expected = force_class(), {}
    for count in (100 * math.isqrt(num_types), 500):
        types, (sigma, epsilon) = rng.integers(0, num_types, (2, count)), rng.random((2, count))
        force.setTypePairs(*types, 10 * sigma * unit.angstrom, epsilon)
        pairs = map(tuple, np.sort(types.T).tolist())
        expected.update(zip(pairs, zip(sigma, epsilon, strict=True), strict=True))
    assert force.getTypePairs() == sorted(expected)
    for (low, high), values in list(expected.items())[:1000]:
        found = force.getTypePairParameters(high, low)
        bare = (found["sigma"] / unit.nanometer, found["epsilon"] / unit.kilojoule_per_mole)
        assert bare == pytest.approx(values, rel=1e-14)
        assert force.hasTypePair(low, high + 1) == ((low, high + 1) in expected)


def test_many_pairs_at_once_equal_one_at_a_time():
    one, many = LJCoulombForce(), LJCoulombForce()
    for other in range(3):
        one.setTypePairParameters(other, 2, 0.25 + other, 0.5, coulombCutoff=0.75)
        one.setBuckinghamParameters(4, other, 1e4, 0.03, 0.25 * other, ljCutoff=0.5)
    others = np.arange(3)
    many.setTypePairs(others, 2, 0.25 + others, 0.5, coulombCutoff=0.75)
    many.setBuckinghamPairs(4, others, 1e4, 0.03, 0.25 * others, ljCutoff=0.5)
    assert XmlSerializer.serialize(many) == XmlSerializer.serialize(one)
    with pytest.raises(TypeError, match="types1 must hold integers"):
        many.setTypePairs([0.5], 1, 0.3, 1)
    with pytest.raises(openmm.OpenMMException, match="sigma"):
        many.setTypePairs([0, 1], 1, [0.3, math.nan], 1)
