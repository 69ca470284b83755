"""CharmmDihedralForce against PeriodicTorsionForce and closed forms."""

import numpy as np
import openmm
import pytest
from openmm import app
from support import classical as c
from support import platforms

from openmm_dreiding import CharmmDihedralForce

COULOMB = {
    "PlainCoulomb": "1/r",
    "ImplicitCoulomb": "1/r^2",
    "ForceShiftedCoulomb": "1/r + r/1.1^2 - 2/1.1",
}
LJ = {
    "PlainLJ": "(s/r)^12 - (s/r)^6",
    "ShiftedLJ": "(s/r)^12 - s^12/(0.5*0.6)^6 - (s/r)^6 + s^6/(0.5*0.6)^3",
}


def stock_parts(model, lj="PlainLJ", coulomb="PlainCoulomb"):
    """The energy and forces of the torsions, the LJ pairs and the Coulomb pairs."""
    torsions = openmm.PeriodicTorsionForce()
    pairs = [openmm.CustomBondForce(f"w*({form})") for form in (LJ[lj], COULOMB[coulomb])]
    for group, force in enumerate(pairs, 1):
        force.addPerBondParameter("w")
        force.addPerBondParameter("s")
        force.setForceGroup(group)
    constant = 0
    for (i, j, k, m), n, phase, height, weight in c.dihedral_terms(model):
        if n == 0:
            constant += height * (1 + np.cos(phase))
        else:
            torsions.addTorsion(i, j, k, m, n, phase, height)
        types = model.types[i], model.types[m]
        qq = c.COULOMB_CONSTANT * model.charges[i] * model.charges[m]
        pairs[0].addBond(i, m, [4 * weight * c.EPSILON[types], c.SIGMA[types]])
        pairs[1].addBond(i, m, [weight * qq, 0])
    whole = c.Chains(model.positions, None)
    context = whole.context(platforms.require("Reference"), torsions, *pairs)
    energies, forces = zip(*(c.evaluate(context, {group}) for group in range(3)), strict=True)
    return np.add(energies, [constant, 0, 0]), np.array(forces)


@pytest.mark.parametrize(
    ("lj", "coulomb", "box"),
    [
        ("PlainLJ", "PlainCoulomb", "open"),
        ("PlainLJ", "ImplicitCoulomb", "small"),
        ("ShiftedLJ", "ForceShiftedCoulomb", "triclinic"),
    ],
)
def test_parts_and_groups(platform, lj, coulomb, box):
    model = c.chains(box)
    energies, forces = stock_parts(model, lj, coulomb)
    force = c.dihedral_force(model)
    force.setLJForm(getattr(force, lj))
    force.setLJSwitchDistance(0.5)
    force.setLJCutoff(0.6)
    force.setCoulombForm(getattr(force, coulomb))
    force.setCoulombCutoff(1.1)
    force.setForceGroup(2)
    force.setPairForceGroup(5)
    if model.box is not None:
        model.positions += np.random.default_rng(0).integers(-1, 2, (len(forces[0]), 3)) @ model.box
    context = model.context(platform, force)

    parts = c.bare(force.getEnergiesInContext(context))
    assert list(parts) == ["torsion", "lj", "coulomb"]
    assert list(parts.values()) == pytest.approx(energies, rel=c.tolerance(platform))
    for groups, chosen in ({2}, [0]), ({5}, [1, 2]), ({2, 5}, [0, 1, 2]):
        energy, actual = c.evaluate(context, groups)
        assert energy == pytest.approx(energies[chosen].sum(), rel=c.tolerance(platform))
        assert c.relative_rms(actual, forces[chosen].sum(axis=0)) < c.tolerance(platform)


def test_update(platform):
    model = c.chains("open", 6)
    force = c.dihedral_force(model)
    for index, (particles, *_) in enumerate(c.dihedral_terms(model)):
        force.setDihedralParameters(index, *particles, 2, 0.1, 1.0, 0.0)
    context = model.context(platform, force)
    c.evaluate(context)
    model.charges[3] = 2.0
    force.setParticleParameters(3, 2.0, 3)
    for index, (particles, *parameters) in enumerate(c.dihedral_terms(model)):
        force.setDihedralParameters(index, *particles, *parameters)
    force.updateParametersInContext(context)
    assert c.evaluate(context)[0] == pytest.approx(stock_parts(model)[0].sum(), rel=1e-5)

    force.addDihedral(0, 1, 2, 4, 1, 0, 1, 0)
    with pytest.raises(openmm.OpenMMException, match="cannot change the dihedrals' particles"):
        force.updateParametersInContext(context)


@pytest.mark.parametrize("last", [[0.4, 0, 0], [0.3, 0.1, 0], [0, 0, 0]])
def test_collinear_particles_have_the_mean_energy_and_no_force(platform, last):
    force = CharmmDihedralForce()
    force.addParticles([1.0] * 30, [0] * 30)
    force.addDihedral(0, 1, 2, 3, 2, 0.4, 5.0, 0)
    model = c.Chains(c.padded([[0, 0, 0], [0.125, 0, 0], [0.25, 0, 0], last]), None)
    energy, forces = c.evaluate(model.context(platform, force))
    assert energy == pytest.approx(5.0)
    assert not forces.any()


def test_multiple_time_steps_conserve_energy(platform):
    model = c.chains("open", 6)
    force = c.dihedral_force(model)
    force.setPairForceGroup(1)
    frame = openmm.HarmonicBondForce()
    for i in range(30):
        for j in range(i + 1, min(i + 3, i // 5 * 5 + 5)):
            frame.addBond(i, j, np.linalg.norm(model.positions[i] - model.positions[j]), 1e5)
    integrator = openmm.MTSIntegrator(0.001, [(1, 1), (0, 4)])
    context = model.context(platform, force, frame, integrator=integrator)
    start = c.evaluate(context)[0]
    integrator.step(100)
    kinetic = context.getState(getEnergy=True).getKineticEnergy()._value
    assert kinetic > 5
    assert c.evaluate(context)[0] + kinetic == pytest.approx(start, abs=0.01 * kinetic)


def test_a_pair_that_would_count_twice_is_refused():
    model, reference = c.chains("open", 2), platforms.require("Reference")
    model.context(reference, c.dihedral_force(model), c.pair_force(model, factors=(0, 0, 0)))
    with pytest.raises(openmm.OpenMMException, match="particles 0 and 3 would count twice"):
        model.context(reference, c.dihedral_force(model), c.pair_force(model))


@pytest.mark.parametrize(("size", "weight"), [(4, 0), (5, 0), (6, 0.5), (7, 1)])
def test_ring_weights(size, weight):
    topology = app.Topology()
    residue = topology.addResidue("RING", topology.addChain())
    atoms = [topology.addAtom("C", app.element.carbon, residue) for _ in range(size + 1)]
    for i in range(size):
        topology.addBond(atoms[i], atoms[(i + 1) % size])
    topology.addBond(atoms[0], atoms[size])
    ring = [[(i + k) % size for k in range(4)] for i in range(size)]
    side, again = [size, 0, 1, 2], [2, 1, 0, size]
    weights = CharmmDihedralForce.computeWeights(topology, [*ring, side, again])
    assert list(weights) == [weight] * size + [1, 0]
    with pytest.raises(ValueError, match="does not follow three bonds"):
        CharmmDihedralForce.computeWeights(topology, [[0, 2, 1, 3]])
