"""Forces are the gradient of the energy."""

import numpy as np
import pytest
from support import platforms
from support.polarizable import FRAMES, MODELS, evaluate, make_case, with_every_option


def assert_gradient(case):
    case.force.setMutualInducedTargetEpsilon(1e-11)
    context, _ = case.start(platforms.require("Reference"))
    _, forces = evaluate(context)
    rng, step = np.random.default_rng(1), 1e-6
    for _ in range(4):
        direction = rng.normal(size=forces.shape)
        energies = []
        for sign in (1, -1):
            context.setPositions(case.positions + sign * step * direction)
            energies.append(evaluate(context)[0])
        slope = (energies[0] - energies[1]) / (2 * step)
        assert abs(slope + np.sum(forces * direction)) < 1e-7 * np.linalg.norm(forces)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("frame", FRAMES)
def test_each_frame_type(model, frame):
    assert_gradient(make_case(model, frame=frame))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("method", ["CutoffNonPeriodic", "CutoffPeriodic", "PME"])
@pytest.mark.parametrize("polarization", ["Mutual", "Direct", "Extrapolated"])
def test_each_method_and_polarization(model, method, polarization):
    case = with_every_option(make_case(model, method))
    case.force.setPolarizationType(getattr(case.force, polarization))
    assert_gradient(case)


def test_z_only_frame_of_a_multipole_without_axial_symmetry():
    case = make_case("amoeba", frame="z-only")
    case.force.setParticleParameters(0, dipole=(0.01, 0.02, 0))
    assert_gradient(case)
