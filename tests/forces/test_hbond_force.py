"""DreidingHbondForce against its closed form."""

import math

import numpy as np
import openmm
import pytest
from openmm import unit
from support import classical as c

from openmm_dreiding import DreidingHbondForce

MORSE = c.HBOND | {"form": DreidingHbondForce.Morse, "alpha": 9.0, "power": 2}
TABLES = {
    "12-10": [((1, 3, 0), c.HBOND), ((1, 1, 0), c.HBOND), ((3, 1, 4), c.HBOND)],
    "morse": [((1, 3, 0), MORSE), ((3, 3, 4), MORSE | {"power": 0, "angleCutoff": 2.0})],
    "offset": [((1, 3, 2), c.HBOND | {"angleOffset": 0.4, "angleCutoff": 1.2})],
    "mixed": [
        ((1, 3, 0), c.HBOND | {"power": 3, "innerCutoff": 0.95}),
        ((1, 3, 0), MORSE | {"angleOffset": math.pi / 2, "angleCutoff": 0.3}),
        ((1, 4, 0), c.HBOND | {"distance": 0.2, "angleCutoff": 0.0, "power": 1}),
        ((1, 2, 2), MORSE | {"outerCutoff": 0.7}),
        ((3, 0, 4), MORSE | {"angleOffset": 0.2, "depth": 11.0}),
        ((3, 7, 4), c.HBOND),
    ],
}


def expected_bonds(model, table, positions):
    """Rows of donor, hydrogen, acceptor, distance, angle and energy, by brute force."""
    shifts, rows = c.image_shifts(model.box, 1.0), []
    for donor, hydrogen in c.hbond_donors(model):
        for (donor_type, acceptor_type, hydrogen_type), given in table:
            if (donor_type, hydrogen_type) != (model.types[donor], model.types[hydrogen]):
                continue
            p = {"power": 4, "angleCutoff": math.pi / 2, "angleOffset": 0} | given
            others = np.flatnonzero(model.types == acceptor_type)
            others = others[others != hydrogen]
            nearest = c.nearest_image(positions[others] - positions[donor], model.box)
            r = np.linalg.norm(nearest[:, None] + shifts, axis=2)
            weight = np.ones_like(r)
            weight[:, 0] = np.array([1, *c.HBOND_WEIGHTS])[model.separation(donor, others)]
            arm = c.nearest_image(positions[donor] - positions[hydrogen], model.box)
            arms = c.nearest_image(positions[others] - positions[hydrogen], model.box)
            theta = np.arctan2(np.linalg.norm(np.cross(arms, arm), axis=1), arms @ arm)
            angle = theta + p["angleOffset"]
            inside = (p["angleCutoff"] < angle) & (angle < 2 * math.pi - p["angleCutoff"])
            i, k = np.nonzero(inside[:, None] & (r > 0) & (r < p["outerCutoff"]) & (weight > 0))
            r = r[i, k]
            if "alpha" in p:
                x = np.exp(-p["alpha"] * (r - p["distance"]))
                well = x * x - 2 * x
            else:
                well = 5 * (p["distance"] / r) ** 12 - 6 * (p["distance"] / r) ** 10
            energy = weight[i, k] * p["depth"] * well * np.cos(angle[i]) ** p["power"]
            energy *= c.charmm_switch(r, p["innerCutoff"], p["outerCutoff"])
            rows += [(donor, hydrogen, *row) for row in np.c_[others[i], r, theta[i], energy]]
    return np.array(sorted(rows))


@pytest.mark.parametrize(
    ("name", "box"),
    [
        ("12-10", "cubic"),
        ("12-10", "small"),
        ("morse", "open"),
        ("offset", "triclinic"),
        ("mixed", "open"),
        ("mixed", "triclinic"),
        ("mixed", "small"),
    ],
)
def test_energy_and_forces(platform, name, box):
    model, table = c.chains(box), TABLES[name]
    energy, forces = c.evaluate(model.context(platform, c.hbond_force(model, table)))
    terms = expected_bonds(model, table, model.positions)[:, 5]
    assert energy == pytest.approx(terms.sum(), abs=c.tolerance(platform) * abs(terms).sum())
    c.assert_gradient(
        forces, lambda x: expected_bonds(model, table, x)[:, 5].sum(), model.positions, 1e-4, 2
    )


@pytest.mark.parametrize("box", ["triclinic", "small"])
def test_listing(platform, box):
    model = c.chains(box)
    force = c.hbond_force(model, TABLES["12-10"])
    context = model.context(platform, force)
    bonds = force.getBondsInContext(context)
    columns = (bonds.donors, bonds.hydrogens, bonds.acceptors, bonds.distances / unit.nanometer)
    columns += (bonds.angles / unit.radian, bonds.energies / unit.kilojoule_per_mole)
    expected = expected_bonds(model, TABLES["12-10"], model.positions)
    listed = np.array(sorted(zip(*columns, strict=True)))
    np.testing.assert_allclose(listed, expected, rtol=c.tolerance(platform) * 10, atol=1e-6)
    count, energy = force.getCountAndEnergyInContext(context)
    assert count == len(bonds) == len(expected)
    assert energy / unit.kilojoule_per_mole == pytest.approx(expected[:, 5].sum(), rel=1e-4)


def triplet(platform, degrees, weight=1.0, counts_excluded=False, **parameters):
    """One bond at the bottom of its radial well."""
    theta, arm, r = math.radians(degrees), 0.1, c.HBOND["distance"]
    reach = arm * math.cos(theta) + math.sqrt(r**2 - (arm * math.sin(theta)) ** 2)
    acceptor = [reach * math.cos(theta), reach * math.sin(theta), 0]
    force = DreidingHbondForce()
    force.addParticles([0, 1, 2] + [3] * 27)
    force.addDonor(0, 1)
    force.addInteraction(0, 2, 1, **c.HBOND, **parameters)
    force.addException(2, 0, weight)
    force.setCountsExcludedBonds(counts_excluded)
    model = c.Chains(c.padded([[arm, 0, 0], [0, 0, 0], acceptor]), None)
    return force, model.context(platform, force)


def test_distance_is_the_minimum_and_an_odd_power_flips_the_sign(platform):
    for power, expected in (4, -30), (3, 30):
        energy, forces = c.evaluate(triplet(platform, 180, power=power)[1])
        assert energy == pytest.approx(expected, rel=1e-5)
        assert abs(forces).max() < 0.05


def test_offset_moves_the_minimum_and_the_cusp_has_a_finite_force(platform):
    offset = 20 * unit.degree
    assert c.evaluate(triplet(platform, 160, angleOffset=offset)[1])[0] == pytest.approx(-30, 1e-5)
    cos, sin = math.cos(math.radians(20)), math.sin(math.radians(20))
    for degrees in 180, 180 - 1e-5, 179.99:
        energy, forces = c.evaluate(triplet(platform, degrees, angleOffset=offset)[1])
        assert energy == pytest.approx(-30 * cos**4, rel=1e-3)
        assert np.linalg.norm(forces[0]) < 1.01 * 30 * 4 * cos**3 * sin / 0.1
    assert np.linalg.norm(forces[0]) == pytest.approx(30 * 4 * cos**3 * sin / 0.1, rel=0.01)


@pytest.mark.parametrize("counts", [False, True])
def test_excluded_bonds_count_only_on_request(platform, counts):
    force, context = triplet(platform, 170, weight=0.0, counts_excluded=counts)
    assert force.getCountAndEnergyInContext(context) == (counts, 0 * unit.kilojoule_per_mole)
    assert c.evaluate(context)[0] == 0


def test_update(platform):
    model = c.chains("triclinic")
    force = c.hbond_force(model, TABLES["offset"])
    context = model.context(platform, force)
    c.evaluate(context)
    force.setInteractionParameters(0, depth=2 * unit.kilocalorie_per_mole, angleOffset=0)
    for triple, parameters in TABLES["mixed"]:
        force.addInteraction(*triple, **parameters)
    force.updateParametersInContext(context)
    table = [((1, 3, 2), c.HBOND | {"depth": 8.368, "angleCutoff": 1.2}), *TABLES["mixed"]]
    expected = expected_bonds(model, table, model.positions)[:, 5].sum()
    assert c.evaluate(context)[0] == pytest.approx(expected, rel=c.tolerance(platform))

    force.setDonorParticles(0, 1, 4)
    with pytest.raises(openmm.OpenMMException, match="cannot change the donors"):
        force.updateParametersInContext(context)


@pytest.mark.parametrize("missing", ["donors", "acceptors", "interactions"])
def test_nothing_to_bond(platform, missing):
    model = c.chains("small")
    force = DreidingHbondForce()
    force.addParticles(model.types)
    if missing != "donors":
        force.addDonor(1, 0)
    if missing != "interactions":
        force.addInteraction(1, 9 if missing == "acceptors" else 3, 0, **c.HBOND)
    context = model.context(platform, force)
    energy, forces = c.evaluate(context)
    assert energy == 0 and not forces.any()
    assert len(force.getBondsInContext(context)) == 0
