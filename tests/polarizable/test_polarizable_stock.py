"""Agreement with OpenMM's own AMOEBA and HIPPO forces, where they define the same model."""

import functools

import numpy as np
import openmm
import pytest
from support import platforms
from support.polarizable import evaluate, induced, make_case, relative_rms, term_energies

from openmm_dreiding import AmoebaForce, HippoForce, accelerate


def bare(values):
    return {name: np.ravel(value._value).tolist() if name.endswith("pole") else value
            for name, value in values.items()}  # fmt: skip


def particles(force):
    return [bare(force.getParticleParameters(i)) for i in range(force.getNumParticles())]


def frame(p):
    return p["axisType"], p["atomZ"], p["atomX"], p["atomY"]


def shells(case, atom):
    """The atoms 1 to 4 bonds away."""
    seen, shell = {atom}, {atom}
    for _ in range(4):
        shell = {b for pair in case.bonds for a, b in (pair, pair[::-1]) if a in shell} - seen
        seen |= shell
        yield sorted(shell)


def stock_multipoles(case):
    ours, stock = case.force, openmm.AmoebaMultipoleForce()
    stock.setNonbondedMethod(stock.PME if ours.usesPeriodicBoundaryConditions() else stock.NoCutoff)
    stock.setCutoffDistance(0.7)
    stock.setPMEParameters(*ours.getPMEParameters(ours.Multipole))
    stock.setPolarizationType(ours.getPolarizationType())
    stock.setMutualInducedTargetEpsilon(1e-9)
    for i, p in enumerate(particles(ours)):
        stock.addMultipole(
            p["charge"], p["dipole"], p["quadrupole"], *frame(p),
            p["thole"], p["dampingFactor"]._value, p["polarizability"],
        )  # fmt: skip
        for kind, shell in enumerate(shells(case, i)):
            stock.setCovalentMap(i, kind, shell)
        group = [j for j, label in enumerate(case.groups) if label == case.groups[i]]
        stock.setCovalentMap(i, stock.PolarizationCovalent11, group)
    return stock


def stock_vdw(case, sigma_rule="CUBIC-MEAN", epsilon_rule="HHG"):
    ours, stock = case.force, openmm.AmoebaVdwForce()
    stock.setNonbondedMethod(int(ours.usesPeriodicBoundaryConditions()))
    stock.setCutoffDistance(0.7)
    stock.setUseDispersionCorrection(ours.getUseLongRangeCorrection())
    stock.setSigmaCombiningRule(sigma_rule)
    stock.setEpsilonCombiningRule(epsilon_rule)
    for kind in range(ours.getNumVdwTypes()):
        well = ours.getVdwTypeParameters(kind)
        stock.addParticleType(well["sigma"] / 2, well["epsilon"])
    stock.addTypePair(*ours.getVdwTypePairParameters(0).values())
    for i, p in enumerate(particles(ours)):
        parent = i if p["vdwParent"] < 0 else p["vdwParent"]
        stock.addParticle(parent, p["vdwType"], p["vdwReduction"], False, 1.0)
        bonded, angled, _, _ = shells(case, i)
        stock.setParticleExclusions(i, [i, *bonded, *angled])
    return stock


def stock_hippo(case):
    ours, stock = case.force, openmm.HippoNonbondedForce()
    stock.setNonbondedMethod(int(ours.usesPeriodicBoundaryConditions()))
    stock.setCutoffDistance(0.7)
    stock.setSwitchingDistance(0.7)  # Its repulsive force is inexact in a switching band.
    stock.setPMEParameters(*ours.getPMEParameters(ours.Multipole))
    stock.setDPMEParameters(*ours.getPMEParameters(ours.Dispersion))
    stock.setExtrapolationCoefficients(ours.getExtrapolationCoefficients())
    for i, p in enumerate(particles(ours)):
        if p["axisType"] == ours.ZOnly:
            # Stock resolves the torque along atomX even here, and for -1 reads before its array.
            # Any atom off the axis gives the same force.
            p["atomX"] = min({0, 1, 2} - {i, p["atomZ"]})
        stock.addParticle(
            p["charge"], p["dipole"], p["quadrupole"], p["coreCharge"], p["penetrationExponent"],
            p["transferEnergy"], p["transferExponent"], p["c6"]._value,
            p["repulsionSize"]._value / 8, p["repulsionCharge"], p["repulsionExponent"],
            p["polarizability"], *frame(p),
        )  # fmt: skip
    for n in range(ours.getNumExceptions()):
        e = ours.getExceptionParameters(n)
        scales = ("multipole", "polar", "mutual", "dispersion", "repulsion", "transfer")
        stock.addException(e["particle1"], e["particle2"], *(e[f"{s}Scale"] for s in scales))
    return stock


def run_stock(case, force):
    context = platforms.require("Reference").context(case.system(force))
    context.setPositions(case.positions)
    if isinstance(force, openmm.AmoebaVdwForce):
        return evaluate(context)
    return *evaluate(context), np.array(force.getInducedDipoles(context))


def assert_matches(platform, case, energy, forces, dipoles):
    context, force = case.start(platform)
    exact = platform.name == "Reference"
    ours = evaluate(context)
    scale = sum(map(abs, term_energies(force, context).values()))
    assert abs(ours[0] - energy) < (1e-7 if exact else 5e-5) * scale
    assert relative_rms(ours[1], forces) < (1e-6 if exact else 5e-4)
    assert relative_rms(induced(force, context), dipoles) < (1e-6 if exact else 5e-4)


def without_frames(case, *axis_types):
    """Replaces frames in which stock OpenMM's forces are not the gradient of its energy."""
    for i, p in enumerate(particles(case.force)):
        if p["axisType"] in axis_types:
            case.force.setParticleParameters(i, axisType=case.force.Bisector, atomY=-1)
    return case


@functools.cache
def amoeba_expectation(method, polarization):
    case = without_frames(make_case("amoeba", method, molecules=7), AmoebaForce.ThreeFold)
    if method == "PME":  # Stock OpenMM applies the cutoff to particles, where we use sites.
        for i in range(len(case.positions)):
            case.force.setParticleParameters(i, vdwParent=-1, vdwReduction=0)
    case.force.setPolarizationType(getattr(case.force, polarization))
    case.force.setUseLongRangeCorrection(True)
    energy, forces, dipoles = run_stock(case, stock_multipoles(case))
    vdw_energy, vdw_forces = run_stock(case, stock_vdw(case))
    return case, energy + vdw_energy, forces + vdw_forces, dipoles


@pytest.mark.parametrize("method", ["NoCutoff", "PME"])
@pytest.mark.parametrize("polarization", ["Mutual", "Direct", "Extrapolated"])
def test_amoeba(platform, method, polarization):
    assert_matches(platform, *amoeba_expectation(method, polarization))


@pytest.mark.parametrize("method", ["NoCutoff", "PME"])
def test_hippo(platform, method):
    case = make_case("hippo", method, molecules=7)
    force = without_frames(case, HippoForce.ThreeFold, HippoForce.ZBisect).force
    # Stock HIPPO also ignores chirality, and all but the charge of a particle without a frame.
    for i, p in enumerate(particles(force)):
        force.setParticleParameters(i, atomY=-1)
        if p["axisType"] == force.NoAxisType:
            force.setParticleParameters(i, dipole=np.zeros(3), quadrupole=np.zeros(9))
    force.setPolarizationType(force.Extrapolated)
    force.setUseLeastSquaresModuli(force.Dispersion, False)
    for term in (force.Repulsion, force.ChargeTransfer):
        force.setCutoffDistance(term, 0.7)
    assert_matches(platform, case, *run_stock(case, stock_hippo(case)))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (("Arithmetic", "Geometric"), ("ARITHMETIC", "GEOMETRIC")),
        (("Geometric", "Arithmetic"), ("GEOMETRIC", "ARITHMETIC")),
        (("CubicMean", "Harmonic"), ("CUBIC-MEAN", "HARMONIC")),
        (("CubicMean", "WaldmanHagler"), ("CUBIC-MEAN", "W-H")),
    ],
)
def test_combining_rules(ours, theirs):
    case = make_case("amoeba")
    case.force.setCombiningRules(*(getattr(case.force, rule) for rule in ours))
    context, force = case.start(platforms.require("Reference"))
    expected, _ = run_stock(case, stock_vdw(case, *theirs))
    assert term_energies(force, context)["VanDerWaals"] == pytest.approx(expected, rel=1e-10)


def test_lab_dipoles_and_system_dipole():
    case = make_case("amoeba")
    stock = stock_multipoles(case)
    theirs = platforms.require("Reference").context(case.system(stock))
    theirs.setPositions(case.positions)
    context, force = case.start(platforms.require("Reference"))
    dipoles = force.getLabFrameMultipoles(context)[1]._value
    assert relative_rms(dipoles, np.array(stock.getLabFramePermanentDipoles(theirs))) < 1e-12
    total = force.getSystemDipole(context)._value * 48.0321  # debye
    assert relative_rms(total, stock.getSystemMultipoleMoments(theirs)[1:4]) < 1e-5


@pytest.mark.parametrize("frame", ["three-fold", "z-bisect"])
def test_energy_in_the_frames_whose_stock_forces_are_inexact(frame):
    case = make_case("hippo", frame=frame)
    case.force.setPolarizationType(HippoForce.Extrapolated)
    context, _ = case.start(platforms.require("Reference"))
    assert evaluate(context)[0] == pytest.approx(run_stock(case, stock_hippo(case))[0], abs=1e-5)


@pytest.mark.parametrize("model", ["amoeba", "hippo"])
def test_accelerate_keeps_the_energy_on_an_odd_grid(model):
    case = make_case(model, "PME", frame="bisector")
    case.force.setPMEParameters(case.force.Multipole, 4.1, 17, 15, 21)
    if model == "hippo":
        case.force.setPMEParameters(HippoForce.Dispersion, 3.5, 15, 15, 15)
    system = case.system((stock_hippo if model == "hippo" else stock_multipoles)(case))
    faster = accelerate(system)
    assert type(case.force).isinstance(faster.getForce(0))
    energies = []
    for each in (system, faster):
        context = platforms.require("Reference").context(each)
        context.setPositions(case.positions)
        energies.append(evaluate(context)[0])
    assert energies[1] == pytest.approx(energies[0], rel=1e-8)
