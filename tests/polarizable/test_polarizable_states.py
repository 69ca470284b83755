"""Every option and every odd configuration gives the right answer or a clear exception."""

import numpy as np
import openmm
import pytest
from support import platforms
from support.polarizable import (
    MODELS,
    TRICLINIC,
    Case,
    evaluate,
    induced,
    make_case,
    relative_rms,
    term_energies,
    with_every_option,
)


@pytest.fixture(params=MODELS)
def model(request):
    return request.param


def assert_same_as_fresh_reference(context, force):
    """Compare with a new Context, which has no list, grid or dipoles left from earlier states."""
    state = context.getState(getPositions=True)
    system = openmm.XmlSerializer.clone(context.getSystem())
    system.setDefaultPeriodicBoxVectors(*state.getPeriodicBoxVectors())
    fresh = platforms.require("Reference").context(system)
    fresh.setPositions(state.getPositions())
    fresh_force = type(force).cast(system.getForce(0))
    expected = term_energies(fresh_force, fresh)
    scale = sum(map(abs, expected.values()))
    energy, forces = evaluate(context)
    assert energy == pytest.approx(sum(expected.values()), abs=2e-5 * scale)
    assert term_energies(force, context) == pytest.approx(expected, abs=2e-5 * scale)
    assert relative_rms(forces, evaluate(fresh)[1]) < 1e-4
    for which in ("uind", "uinp"):
        dipoles = induced(fresh_force, fresh, which)
        error = np.linalg.norm(induced(force, context, which) - dipoles)
        assert error <= 1e-4 * np.linalg.norm(dipoles)


@pytest.mark.parametrize("method", ["CutoffNonPeriodic", "PME"])
def test_every_option_and_update(platform, model, method):
    case = with_every_option(make_case(model, method, molecules=7))
    context, force = case.start(platform)
    assert_same_as_fresh_reference(context, force)
    for polarization in (force.Direct, force.Extrapolated):
        force.setPolarizationType(polarization)
        force.setParticleParameters(3, charge=0.1 * polarization, axisType=force.ZOnly)
        force.addException(polarization, 20, multipoleScale=0.1, polarScale=0.9)
        force.updateParametersInContext(context)
        assert_same_as_fresh_reference(context, force)


@pytest.mark.parametrize("method", ["NoCutoff", "PME"])
def test_van_der_waals_follows_each_update(platform, method):
    context, force = make_case("amoeba", method, molecules=7).start(platform)
    for term in (force.Multipole, force.Polarization):
        force.setTermEnabled(term, False)

    def use_many_types():
        for extra in range(60):
            last = force.addVdwType(0.25 + 0.001 * extra, 0.2)
        for atom in range(0, 42, 2):
            force.setParticleParameters(atom, vdwType=last - atom)

    for change in (
        lambda: force.setExceptionParameters(0, vdwScale=1e-4),
        lambda: force.addException(0, 9, vdwScale=7.0),
        lambda: force.setCutoffDistance(force.VanDerWaals, 0.9, 0.5),
        use_many_types,
    ):
        change()
        force.updateParametersInContext(context)
        assert_same_as_fresh_reference(context, force)


def test_each_term_alone(platform, model):
    context, force = make_case(model, "PME").start(platform)
    together = term_energies(force, context)
    for name, expected in together.items():
        for other in together:
            force.setTermEnabled(getattr(force, other), other == name)
        force.updateParametersInContext(context)
        assert evaluate(context)[0] == pytest.approx(expected, rel=1e-4)
        assert induced(force, context).any() == (name == "Polarization")


def test_the_past_does_not_matter(platform, model):
    case = make_case(model, "PME", molecules=7)
    integrator = openmm.VerletIntegrator(0.0002)
    context, force = case.start(platform, integrator)
    integrator.step(8)
    checkpoint = context.createCheckpoint()
    integrator.step(3)
    assert_same_as_fresh_reference(context, force)

    turns = np.random.default_rng(0).integers(-3, 4, case.positions.shape)
    context.setPositions(-case.positions + turns @ case.box)  # mirrored, and in other boxes
    assert_same_as_fresh_reference(context, force)
    context.setPeriodicBoxVectors(*(0.92 * case.box))
    context.setPositions(0.92 * case.positions)
    assert_same_as_fresh_reference(context, force)
    context.loadCheckpoint(checkpoint)
    assert_same_as_fresh_reference(context, force)


def test_cutoff_beyond_the_box_equals_a_larger_box(platform, model):
    """Further images count, a particle's own among them, and only the nearest is scaled."""
    energies = []
    for copies in (1, 2):
        force, positions = MODELS[model](), []
        if model == "amoeba":
            force.addVdwType(0.3, 0.5)
        for copy in range(copies):
            own = {"vdwType": 0} if model == "amoeba" else {"c6": 0.03}
            for charge, dipole in [(0.5, (0.01, 0, 0)), (-0.5, (0, 0.01, 0.01))]:
                force.addParticle(charge, dipole, polarizability=1e-3, **own)
            unbonded = {"vdwScale" if model == "amoeba" else "dispersionScale": 0}
            force.addException(2 * copy, 2 * copy + 1, multipoleScale=0, mutualScale=0, **unbonded)
            positions += [(0.62 * copy, 0, 0), (0.62 * copy + 0.1, 0.1, 0)]
        force.setNonbondedMethod(force.CutoffPeriodic)
        force.setMutualInducedTargetEpsilon(1e-7)
        case = Case(force, np.array(positions), np.diag([0.62 * copies, 0.66, 2]), [], [])
        context, force = case.start(platform if copies == 1 else platforms.require("Reference"))
        energies.append({k: v / copies for k, v in term_energies(force, context).items()})
    assert energies[0] == pytest.approx(energies[1], rel=1e-4, abs=1e-6)
    assert abs(energies[0]["Multipole"]) > 1


def test_bad_geometries_are_refused_and_leave_no_trace(platform, model):
    case = make_case(model, frame="z-then-x")
    context, force = case.start(platform)
    overlapping, collinear, undefined = (case.positions.copy() for _ in range(3))
    overlapping[9] = overlapping[0]
    collinear[:3] = [(2, 2, 2), (2.125, 2, 2), (2.25, 2, 2)]
    undefined[4, 1] = np.nan
    for positions, cause in [
        (overlapping, "same place"),
        (collinear, "collinear"),
        (undefined, "NaN"),
    ]:
        with pytest.raises(openmm.OpenMMException, match=cause):
            context.setPositions(positions)
            evaluate(context)
        context.setPositions(case.positions)
        assert_same_as_fresh_reference(context, force)

    force.setMutualInducedMaxIterations(1)
    force.updateParametersInContext(context)
    context.setPositions(-case.positions[::-1])
    with pytest.raises(openmm.OpenMMException, match=r"residual is \S+ debye.*particle \d+"):
        evaluate(context)


def test_linear_molecule_needs_no_x_axis(platform, model):
    """Two dipoles d on a line, head to tail, have the energy -2 d^2 / r^3."""
    force = MODELS[model]()
    force.addParticle(0, (0, 0, 0.01), np.zeros(9), force.ZThenX, 1, 2)
    force.addParticle(0)
    force.addParticle(0, (0, 0, -0.01), np.zeros(9), force.ZThenX, 1, 0)
    case = Case(force, np.array([(0, 0, 0), (0, 0.25, 0), (0, 0.5, 0)]), TRICLINIC, [], [])
    energy, forces = evaluate(case.start(platform)[0])
    expected = -2 * force.getCoulombConstant()._value * 0.01**2 / 0.5**3
    assert energy == pytest.approx(expected, rel=1e-5)
    assert forces[2] == pytest.approx([0, 3 * expected / 0.5, 0], abs=1e-5)


def test_charged_box_does_not_depend_on_the_ewald_coefficient(model):
    """One ion in a cubic box has the Wigner energy -1.4186487 q^2 / L."""
    force = MODELS[model]()
    force.addParticle(1.0)
    force.setNonbondedMethod(force.PME)
    force.setPMEParameters(force.Multipole, 3.0, 32, 32, 32)
    force.setPMEOrder(force.Multipole, 8)
    case = Case(force, np.array([(0.1, 0.2, 0.3)]), 2 * np.eye(3), [], [])
    context, force = case.start(platforms.require("Reference"))
    coulomb = force.getCoulombConstant()._value
    assert evaluate(context)[0] == pytest.approx(-1.4186487 * coulomb / 2, rel=1e-6)
    force.setUseNeutralizingBackground(False)
    force.updateParametersInContext(context)
    background = -np.pi * coulomb / (2 * 8 * 3.0**2)
    assert evaluate(context)[0] == pytest.approx(-1.4186487 * coulomb / 2 - background, rel=1e-6)
