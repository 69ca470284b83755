"""The CPU kernel of AMOEBA and HIPPO against Reference, at every vector width."""

import numpy as np
import openmm
import pytest
from support import platforms
from support.polarizable import (
    MODELS,
    TRICLINIC,
    evaluate,
    induced,
    make_case,
    relative_rms,
    term_energies,
    with_every_option,
)

from openmm_dreiding.platforms import table as platform_table

METHODS = ["NoCutoff", "CutoffNonPeriodic", "CutoffPeriodic", "PME"]
pytestmark = pytest.mark.parametrize("model", MODELS)


def cpu(threads=2):
    return platforms.require("CPU", Threads=str(threads))


def assert_like_reference(case, context, force, tolerance=2e-5):
    """At the Context's present positions and box."""
    state = context.getState(getPositions=True)
    exact_context, exact = case.start(platforms.require("Reference"))
    exact_context.setPeriodicBoxVectors(*state.getPeriodicBoxVectors())
    exact_context.setPositions(state.getPositions())
    energy, forces = evaluate(context)
    expected = term_energies(exact, exact_context)
    margin = tolerance * sum(abs(value) for value in expected.values())
    assert term_energies(force, context) == pytest.approx(expected, rel=0, abs=margin)
    assert energy == pytest.approx(sum(expected.values()), rel=0, abs=margin)
    assert relative_rms(forces, evaluate(exact_context)[1]) < 5 * tolerance
    if exact.getTermEnabled(exact.Polarization):
        for which in ("uind", "uinp"):
            dipoles = induced(force, context, which)
            assert relative_rms(dipoles, induced(exact, exact_context, which)) < 5 * tolerance


def check(case, threads=2):
    assert_like_reference(case, *case.start(cpu(threads)))


def with_one_dipole_set(case):
    for index in range(case.force.getNumExceptions()):
        scale = case.force.getExceptionParameters(index)["polarScale"]
        case.force.setExceptionParameters(index, directScale=scale)
    return case


@pytest.fixture(params=platform_table.usable_instruction_sets())
def every_width(request, monkeypatch):
    monkeypatch.setenv("OPENMM_DREIDING_SIMD", request.param)


@pytest.mark.parametrize("polarization", ["Mutual", "Direct", "Extrapolated"])
@pytest.mark.parametrize("method", METHODS)
def test_methods_and_options(model, method, polarization, every_width):
    plain = with_one_dipole_set(make_case(model, method, molecules=7))
    for case in (plain, with_every_option(make_case(model, method, molecules=7))):
        case.force.setPolarizationType(getattr(case.force, polarization))
        check(case)


@pytest.mark.parametrize("order", [4, 7, 8, 12])
def test_spline_orders_on_odd_grids(model, order, every_width):
    case = make_case(model, "PME")
    for term, alpha in ((case.force.Multipole, 4.5), (case.force.Polarization, 4.0)):
        case.force.setPMEParameters(term, alpha, 13, 22, 12)
        case.force.setPMEOrder(term, order)
    check(case)


def test_grid_rows_end_at_every_lane(model, every_width):
    """Rows are read in whole vectors. A sanitizer sees a read past the last one."""
    case = make_case(model, "PME")
    for points in range(12, 28):
        for term in case.force.Multipole, case.force.Polarization:
            case.force.setPMEParameters(term, 4.0, 12, 14, points)
        check(case)


@pytest.mark.parametrize("threads", [1, 3, 23])
def test_any_number_of_threads(model, threads):
    case = make_case(model, "PME", molecules=90, box=TRICLINIC * [3, 1.3, 1.3])
    check(with_every_option(case), threads)


def test_each_term_alone(model):
    case = make_case(model, "PME")
    context, force = case.start(cpu())
    terms = [getattr(force, name) for name in term_energies(force, context)]
    for alone in terms:
        for term in terms:
            case.force.setTermEnabled(term, term == alone)
            force.setTermEnabled(term, term == alone)
        force.updateParametersInContext(context)
        assert_like_reference(case, context, force)


@pytest.mark.parametrize("method", ["CutoffPeriodic", "PME"])
def test_cutoffs_longer_than_the_box(model, method):
    case = make_case(model, method, molecules=2, box=0.6 * TRICLINIC)
    context, force = case.start(cpu(1))
    for name in term_energies(force, context):
        case.force.setCutoffDistance(getattr(force, name), 1.1, 0.9)
    check(case)


@pytest.mark.parametrize("method", ["NoCutoff", "PME"])
def test_an_excluded_pair_that_nearly_coincides(model, method):
    case = make_case(model, method, frame="none")
    case.force.setExceptionParameters(0, directScale=0, polarScale=0, mutualScale=0)
    pair = case.force.getExceptionParameters(0)
    case.positions[pair["particle1"]] = case.positions[pair["particle2"]] + [0.01, 0.005, 0]
    check(case)


def test_more_exponents_than_are_tabulated(model):
    case = make_case(model, "CutoffPeriodic", molecules=45, box=1.6 * TRICLINIC)
    rng = np.random.default_rng(1)
    for index in range(len(case.positions)):
        if model == "hippo":
            a, b, c = rng.uniform(38, 52, 3)
            changes = {"penetrationExponent": a, "repulsionExponent": b, "dispersionExponent": c}
        else:
            changes = {"vdwType": case.force.addVdwType(*rng.uniform(0.25, 0.3, 2))}
        case.force.setParticleParameters(index, **changes)
    check(case)


@pytest.mark.parametrize("method", ["CutoffNonPeriodic", "PME"])
def test_nothing_remembered_outlives_a_change(model, method):
    """Creeping molecules, a shrinking box, a jump, far images and a checkpoint."""
    case = with_every_option(make_case(model, method, molecules=7))
    context, force = case.start(cpu())
    checkpoint = context.createCheckpoint()
    rng = np.random.default_rng(2)
    drift = np.repeat(rng.normal(0, 3e-4, (7, 3)), 6, axis=0) + [0.004, 0, 0]
    for step in range(1, 41):
        scale = 1 - 0.001 * step
        context.setPeriodicBoxVectors(*(scale * case.box))
        context.setPositions(scale * (case.positions + step * drift))
        evaluate(context)
        if step % 10 == 0:
            assert_like_reference(case, context, force)
    context.setPeriodicBoxVectors(*case.box)
    context.setPositions(np.roll(case.positions, 6, axis=0) + 1000 * case.box[1])
    assert_like_reference(case, context, force)
    context.loadCheckpoint(checkpoint)
    assert_like_reference(case, context, force)


def test_a_molecule_beyond_the_range_of_single_precision(model):
    case = make_case(model)
    case.positions[:6] += 1e5
    check(case)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda x: x[7].fill(np.nan), "particle 7 is NaN"),
        (lambda x: np.copyto(x[3], x[14]), "particles 3 and 14 are at the same place"),
        (lambda x: np.copyto(x[1], x[0]), "frame of particle 0 is undefined"),
    ],
)
def test_a_bad_geometry_is_named_and_leaves_no_trace(model, spoil, message):
    case = make_case(model, "PME")
    context, force = case.start(cpu())
    evaluate(context)
    positions = case.positions.copy()
    spoil(positions)
    context.setPositions(positions)
    with pytest.raises(openmm.OpenMMException, match=message + "|coordinate is NaN"):
        evaluate(context)
    context.setPositions(case.positions)
    assert_like_reference(case, context, force)


def test_failure_to_converge_names_the_residual_and_the_worst_particle(model):
    case = make_case(model, "PME")
    for index in range(len(case.positions)):
        if index not in (8, 9):
            case.force.setParticleParameters(index, polarizability=0)
    case.force.setMutualInducedMaxIterations(1)
    case.force.setMutualInducedTargetEpsilon(1e-12)
    with pytest.raises(openmm.OpenMMException, match=r"residual is \d.* at particle [89]\."):
        evaluate(case.start(cpu())[0])


def test_strongly_coupled_dipoles(model):
    case = make_case(model, molecules=2)
    for index in range(len(case.positions)):
        changes = {"dampingFactor": 0.3} if model == "amoeba" else {}
        case.force.setParticleParameters(index, polarizability=1.8e-3, **changes)
    check(case)
