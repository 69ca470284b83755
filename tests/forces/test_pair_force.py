"""LJCoulombForce against closed forms, lattice sums and NonbondedForce."""

import itertools
import math

import numpy as np
import openmm
import pytest
from openmm import unit
from scipy import integrate
from support import classical as c
from support import platforms

from openmm_dreiding import LJCoulombForce


def lennard_jones(r, i, j):
    return 4 * c.EPSILON[i, j] * ((c.SIGMA[i, j] / r) ** 12 - (c.SIGMA[i, j] / r) ** 6)


def force_switched(r, i, j, inner=0.7, outer=0.9):
    def power(n):
        band = (r ** (-n / 2) - outer ** (-n / 2)) ** 2 / (1 - (inner / outer) ** (n / 2))
        return c.SIGMA[i, j] ** n * np.where(r < inner, r**-n - (inner * outer) ** (-n / 2), band)

    return 4 * c.EPSILON[i, j] * (power(12) - power(6)) * (r < outer)


LJ = {
    "Truncated": lambda r, i, j: lennard_jones(r, i, j) * (r < 0.9),
    "Shifted": lambda r, i, j: (lennard_jones(r, i, j) - lennard_jones(0.9, i, j)) * (r < 0.9),
    "PotentialSwitch": lambda r, i, j: lennard_jones(r, i, j) * c.charmm_switch(r, 0.7, 0.9),
    "ForceSwitch": force_switched,
    "QuinticSwitch": lambda r, i, j: (
        lennard_jones(r, i, j) * np.polyval([-6, 15, -10, 0, 0, 1], np.clip((r - 0.7) / 0.2, 0, 1))
    ),
}
COULOMB = {
    "NoCoulomb": lambda r, i, j: 0 * r,
    "CoulombCutoff": lambda r, i, j: (r < 1.05) / r,
    "CoulombSwitch": lambda r, i, j: c.charmm_switch(r, 0.8, 1.05) / r,
    "ImplicitSwitch": lambda r, i, j: c.charmm_switch(r, 0.8, 1.05) / r**2,
    "ForceShift": lambda r, i, j: (r < 1.05) * (1 - r / 1.05) ** 2 / r,
}


def pair_terms(model, positions, lj, coulomb):
    """The LJ and Coulomb energy of each image of each pair, by brute force."""
    i, j = np.triu_indices(len(positions))
    nearest = c.nearest_image(positions[j] - positions[i], model.box)
    r = np.linalg.norm(nearest[:, None] + c.image_shifts(model.box, 1.05), axis=2)
    pair, image = np.nonzero((r > 0) & (r < (math.inf if model.box is None else 1.05)))
    r, i, j = r[pair, image], i[pair], j[pair]
    bonds = np.where(image == 0, model.separation(i, j), 0)
    share, types = np.where(i == j, 0.5, 1), (model.types[i], model.types[j])
    qq = c.COULOMB_CONSTANT * model.charges[i] * model.charges[j]
    return (
        share * np.array([1, *c.LJ_FACTORS])[bonds] * lj(r, *types),
        share * np.array([1, *c.COULOMB_FACTORS])[bonds] * qq * coulomb(r, *types),
    )


def assert_matches(platform, model, force, lj, coulomb, context=None):
    context = context or model.context(platform, force)
    energy, forces = c.evaluate(context)
    parts = c.bare(force.getEnergiesInContext(context))
    expected = pair_terms(model, model.positions, lj, coulomb)
    for name, terms in zip(("lj", "coulomb"), expected, strict=True):
        scale = abs(terms.sum()) + np.linalg.norm(terms)
        assert parts[name] == pytest.approx(terms.sum(), abs=c.tolerance(platform) * scale)
    assert energy == pytest.approx(sum(parts.values()), rel=c.tolerance(platform))
    c.assert_gradient(
        forces, lambda x: np.sum(pair_terms(model, x, lj, coulomb)), model.positions, 1e-4, 2
    )


@pytest.mark.parametrize(
    ("modifier", "method", "box"),
    [
        ("Truncated", "CoulombCutoff", "open"),
        ("Truncated", "CoulombCutoff", "small"),
        ("Shifted", "NoCoulomb", "cubic"),
        ("PotentialSwitch", "CoulombSwitch", "triclinic"),
        ("PotentialSwitch", "ImplicitSwitch", "small"),
        ("ForceSwitch", "ForceShift", "triclinic"),
        ("ForceSwitch", "ForceShift", "small"),
        ("QuinticSwitch", "CoulombCutoff", "triclinic"),
    ],
)
def test_cutoff_forms(platform, modifier, method, box):
    model = c.chains(box)
    force = c.pair_force(model, modifier, method)
    assert_matches(platform, model, force, LJ[modifier], COULOMB[method])


def test_no_cutoff(platform):
    model = c.chains("open")
    force = c.pair_force(model, "Shifted")
    force.setLJCutoff(math.inf)
    force.setCoulombCutoff(math.inf)
    assert_matches(platform, model, force, lennard_jones, lambda r, i, j: 1 / r)


def customize(force):
    """Give some pairs Buckingham's form or their own cutoffs, and return the two functions."""
    force.setBuckinghamParameters(3, 1, 5e4, 0.027, 2e-3, ljCutoff=7 * unit.angstrom)
    force.setTypePairParameters(0, 2, c.SIGMA[0, 2], c.EPSILON[0, 2], 0.5, 0.6)
    force.setTypePairParameters(4, 4, c.SIGMA[4, 4], c.EPSILON[4, 4], 0, 0)
    lj_cutoff, coulomb_cutoff = np.full((5, 5), 0.9), np.full((5, 5), 1.05)
    lj_cutoff[[1, 3, 0, 2, 4], [3, 1, 2, 0, 4]] = 0.7, 0.7, 0.5, 0.5, 1e-3
    coulomb_cutoff[[0, 2, 4], [2, 0, 4]] = 0.6, 0.6, 0

    def well(r, i, j):
        return np.where(i * j == 3, 5e4 * np.exp(-r / 0.027) - 2e-3 / r**6, lennard_jones(r, i, j))

    def lj(r, i, j):
        return (well(r, i, j) - well(lj_cutoff[i, j], i, j)) * (r < lj_cutoff[i, j])

    return lj, lambda r, i, j: (r < coulomb_cutoff[i, j]) / r


@pytest.mark.parametrize("box", ["triclinic", "small"])
def test_buckingham_and_own_cutoffs(platform, box):
    model = c.chains(box)
    force = c.pair_force(model, "Shifted")
    assert_matches(platform, model, force, *customize(force))


def test_a_pair_of_types_can_be_turned_off_under_a_switch(platform):
    model = c.chains("triclinic")
    force = c.pair_force(model, "ForceSwitch", "CoulombSwitch")
    force.setTypePairParameters(1, 3, 0.3, 1.0, ljCutoff=0, coulombCutoff=0)
    forms = LJ["ForceSwitch"], COULOMB["CoulombSwitch"]
    masked = [lambda r, i, j, form=form: form(r, i, j) * (i * j != 3) for form in forms]
    assert_matches(platform, model, force, *masked)


def test_update(platform):
    model = c.chains("triclinic")
    force = c.pair_force(model, "Shifted", factors=(0.9, 0.9, 0.9))
    context = model.context(platform, force)
    c.evaluate(context)
    model.charges[7], model.types[7] = 1.5, 4
    force.setParticleParameters(7, 1.5, 4)
    for index, (i, j) in enumerate(force.getExceptions()[0]):
        scales = c.LJ_FACTORS[j - i - 1], c.COULOMB_FACTORS[j - i - 1]
        force.setExceptionParameters(index, i, j, *scales)
    functions = customize(force)
    force.updateParametersInContext(context)
    assert_matches(platform, model, force, *functions, context)

    force.setLJCutoff(0.8)
    with pytest.raises(openmm.OpenMMException, match="cannot change the longest cutoffs"):
        force.updateParametersInContext(context)


def test_tail_is_the_integral_beyond_the_cutoff(platform):
    model = c.chains("triclinic")
    force = c.pair_force(model)
    force.setBuckinghamParameters(1, 3, 5e4, 0.06, 2e-3, ljCutoff=0.7)
    force.setUseTailCorrection(True)
    context = model.context(platform, force)

    def shell(r, i, j):
        well = 5e4 * math.exp(-r / 0.06) - 2e-3 / r**6 if i * j == 3 else lennard_jones(r, i, j)
        return 2 * math.pi * 30**2 * r * r * well

    integral = sum(
        integrate.quad(shell, 0.7 if i * j == 3 else 0.9, math.inf, (i, j))[0]
        for i, j in itertools.product(range(5), repeat=2)
    )
    for box in model.box, 1.1 * model.box:
        context.setPeriodicBoxVectors(*box)
        parts = c.bare(force.getEnergiesInContext(context))
        assert parts["tail"] == pytest.approx(integral / np.linalg.det(box), rel=1e-6)
        assert c.evaluate(context)[0] == pytest.approx(sum(parts.values()), rel=1e-5)


def ions(platform, charges, positions, edge):
    force = LJCoulombForce()
    force.addParticles(np.pad(charges, (0, 30 - len(charges))), [0] * 30)
    force.setTypePairParameters(0, 0, 0.1, 0)
    force.setCoulombMethod(force.Ewald)
    force.setCoulombConstant(1)
    force.setEwaldErrorTolerance(1e-7)
    force.setPMEParameters(0, *c.GRID)
    return c.Chains(c.padded(positions), edge * np.eye(3)).context(platform, force)


def test_madelung_constant_of_rock_salt(platform):
    sites = np.array(list(itertools.product((0, 1), repeat=3)))
    context = ions(platform, (-1.0) ** sites.sum(axis=1), 0.28 * sites + 0.013, 0.56)
    assert c.evaluate(context)[0] == pytest.approx(-4 * 1.747564594633 / 0.28, rel=1e-5)


def test_one_ion_in_a_neutralizing_background(platform):
    # PoCL 3.1 miscompiles OpenMM's kinetic energy for a single particle, so add a neutral one.
    context = ions(platform, [2.0, 0.0], [[0.3, 0.1, 0.7], [1.0, 1.0, 1.0]], 1.5)
    assert c.evaluate(context)[0] == pytest.approx(-4 * 2.837297479 / (2 * 1.5), rel=5e-5)


def stock_ewald(model):
    """A converged Coulomb sum by OpenMM's own PME."""
    force = openmm.NonbondedForce()
    charges = model.charges * math.sqrt(c.COULOMB_CONSTANT / 138.935457644382)
    for charge in charges:
        force.addParticle(charge, 1, 0)
    for i, j in itertools.combinations(range(len(charges)), 2):
        if j - i < 4 and i // 5 == j // 5:
            force.addException(i, j, c.COULOMB_FACTORS[j - i - 1] * charges[i] * charges[j], 1, 0)
    force.setNonbondedMethod(force.PME)
    force.setCutoffDistance(1.09)
    force.setPMEParameters(3.5, 80, 80, 80)
    system = model.system()
    system.addForce(force)
    context = platforms.require("Reference").context(system)
    context.setPositions(model.positions)
    return c.evaluate(context)


def coulomb_only(model):
    force = c.pair_force(model, method="Ewald")
    for pair in c.TYPE_PAIRS:
        force.setTypePairParameters(*pair, 0.1, 0)
    return force


@pytest.fixture(scope="module")
def converged():
    model = c.chains("triclinic")
    return model, *stock_ewald(model)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-4, 1e-5, 1e-6])
def test_ewald_meets_its_tolerance(platform, converged, tolerance):
    model, expected_energy, expected_forces = converged
    force = coulomb_only(model)
    force.setEwaldErrorTolerance(tolerance)
    force.setPMEParameters(0, 0, 0, 0)
    energy, forces = c.evaluate(model.context(platform, force))
    error = np.sqrt(((forces - expected_forces) ** 2).sum(axis=1).mean())
    assert error < tolerance * c.COULOMB_CONSTANT / 0.1**2
    assert energy == pytest.approx(expected_energy, rel=10 * tolerance)


def test_fixed_pme_parameters_and_reciprocal_group(platform, converged):
    model, expected_energy, expected_forces = converged
    force = coulomb_only(model)
    force.setPMEParameters(0.32 / unit.angstrom, *c.GRID)
    force.setForceGroup(3)
    force.setReciprocalSpaceForceGroup(31)
    context = model.context(platform, force)
    alpha, *grid = force.getPMEParametersInContext(context)
    assert (alpha * unit.nanometer, grid) == (pytest.approx(3.2), list(c.GRID))
    direct, reciprocal = c.evaluate(context, {3}), c.evaluate(context, {31})
    assert direct[0] + reciprocal[0] == pytest.approx(expected_energy, rel=5e-5)
    assert c.relative_rms(direct[1] + reciprocal[1], expected_forces) < 1e-4
    parts = c.bare(force.getEnergiesInContext(context))
    assert (parts["coulomb"], parts["reciprocal"]) == pytest.approx((direct[0], reciprocal[0]))

    force.setIncludeReciprocalSpace(False)
    context.reinitialize(preserveState=True)
    assert c.evaluate(context)[0] == pytest.approx(direct[0])
    assert c.bare(force.getEnergiesInContext(context))["reciprocal"] == 0


def test_ewald_forces_are_the_gradient():
    model = c.chains("small")
    model.charges[0] += 1
    force = c.pair_force(model, "ForceSwitch", "Ewald")
    context = model.context(platforms.require("Reference"), force)

    def energy_of(positions):
        context.setPositions(positions)
        return c.evaluate(context)[0]

    c.assert_gradient(c.evaluate(context)[1], energy_of, model.positions, 1e-6)


def test_excluded_particles_may_overlap(platform):
    """With Ewald, two excluded charges at one place act as their sum."""
    energies = []
    for charges in [1.0, 0.0, -1.0], [0.25, 0.75, -1.0]:
        context = ions(platform, charges, [[0.1, 0.2, 0.3]] * 2 + [[0.5, 0.2, 0.1]], 2.0)
        LJCoulombForce.cast(context.getSystem().getForce(0)).addException(0, 1, 0, 0)
        context.reinitialize(preserveState=True)
        energy, forces = c.evaluate(context)
        assert np.isfinite(forces).all()
        energies.append(energy)
    assert energies[1] == pytest.approx(energies[0], rel=1e-5)
