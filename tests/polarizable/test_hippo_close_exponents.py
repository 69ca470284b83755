"""HIPPO's damping stays accurate where its closed forms cancel: for nearly equal exponents."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from support import platforms
from support.polarizable import TRICLINIC, Case, evaluate, relative_rms, term_energies

from openmm_dreiding import HippoForce

DISTANCE, EXPONENT = 0.15, 45.0


def closed_forms(other):
    """Penetration and repulsion of unit charges (Rackers et al. 2021), to 60 digits."""
    with localcontext(prec=60):
        r, a, b = Decimal(DISTANCE), Decimal(EXPONENT), Decimal(other)
        screening = overlap = Decimal(0)
        for p, q in (a, b), (b, a):
            t = q * q / (q * q - p * p)
            screening += t * t * (3 - 2 * t + p * r / 2) * (-p * r).exp()
            p, q = p / 2, q / 2
            gap = p * p - q * q
            overlap += 8 * (p * q).sqrt() ** 3 / gap**2 * q * (1 + 4 * p / gap / r) * (-p * r).exp()
        return float(screening), float(overlap**2 / r)


def test_energies_across_the_switch_between_formulas(platform):
    force = HippoForce()
    for _ in range(2):
        force.addParticle(
            1, penetrationExponent=EXPONENT, repulsionSize=1, repulsionExponent=EXPONENT,
            repulsionCharge=-1,
        )  # fmt: skip
    case = Case(force, np.array([(0, 0, 0), (0, 0, DISTANCE)]), TRICLINIC, [], [])
    context, force = case.start(platform)
    coulomb = force.getCoulombConstant()._value / DISTANCE
    tolerance = 1e-9 if platform.name == "Reference" else 5e-5
    for excess in (1e-9, 1e-5, 1e-3, 0.008, 0.0081, 0.06, 0.105, 0.106, 0.173, 0.175, 0.3):
        other = EXPONENT * (1 + excess)
        force.setParticleParameters(1, penetrationExponent=other, repulsionExponent=other)
        force.updateParametersInContext(context)
        screening, repulsion = closed_forms(other)
        energies = term_energies(force, context)
        assert energies["Multipole"] == pytest.approx(coulomb * (1 - screening), rel=tolerance)
        assert energies["Repulsion"] == pytest.approx(repulsion, rel=tolerance)


@pytest.mark.parametrize("distance", [0.08, 0.1, 0.125])
def test_repulsion_between_bonded_multipoles(platform, distance):
    """The quadrupoles take the overlap's fifth derivative, which cancels most at short range."""
    force = HippoForce()
    for sign in (1, -1):
        force.addParticle(
            0, (0.01, 0.02 * sign, 0.015), np.diag([-4e-4, -2e-4 * sign, 4e-4 + 2e-4 * sign]),
            repulsionSize=10, repulsionExponent=EXPONENT, repulsionCharge=-2,
        )  # fmt: skip
    force.addException(0, 1, multipoleScale=0, repulsionScale=0.5)
    positions = np.array([(0, 0, 0), (0.36, 0.48, 0.8)]) * distance
    case = Case(force, positions, TRICLINIC, [], [])
    runs = [case.start(p) for p in (platform, platforms.require("Reference"))]
    for ratio in (1, 1.1, 1.173, 1.175, 1.3, 1.66, 1.67, 2.5):
        for context, force in runs:
            force.setParticleParameters(1, repulsionExponent=EXPONENT / ratio)
            force.updateParametersInContext(context)
        (energy, forces), expected = (evaluate(context) for context, _ in runs)
        assert energy == pytest.approx(expected[0], rel=1e-5), ratio
        assert relative_rms(forces, expected[1]) < 1e-5, ratio
