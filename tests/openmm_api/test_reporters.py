"""The reporters, against stock forces and separate evaluations."""

import csv
import io
from pathlib import Path

import numpy as np
import openmm
import pytest
from openmm import app
from support import molecules, stock
from support.stock import evaluate, only

from openmm_dreiding import (
    CharmmDihedralForce,
    EnergyTermReporter,
    HbondReporter,
    InducedDipoleReporter,
    LJCoulombForce,
    accelerate,
)

FIXTURE = Path(__file__).parent / "fixtures" / "forcefield-version-1.xml"
HBONDS = """<DreidingHbondForce><Interaction class1="OW" class2="HW" class3="OW" depth="5"
    distance="0.275" innerCutoff="0.4" outerCutoff="0.4"/></DreidingHbondForce>"""


def simulate(platform, system, topology, positions, reporter, steps=4):
    integrator = openmm.VerletIntegrator(0.0005)
    simulation = app.Simulation(topology, system, integrator, platform.platform)
    simulation.context.setPositions(positions)
    simulation.reporters.append(reporter)
    simulation.step(steps)
    return simulation.context.getState(positions=True).getPositions(asNumpy=True)._value


def table(text):
    header, *rows = csv.reader(io.StringIO(text.removeprefix("#")))
    return dict(zip(header, np.array(rows, dtype=float).T, strict=True))


def test_hydrogen_bonds(platform, tmp_path):
    model, path = stock.water_box(1.0), tmp_path / "hbonds.csv"
    system = app.ForceField("tip3p.xml", molecules.xml(HBONDS)).createSystem(model.topology)
    xyz = simulate(platform, system, model.topology, model.positions, HbondReporter(path, 2))
    columns = table(path.read_text())
    assert (columns["Step"].tolist(), columns["Time (ps)"].tolist()) == ([2, 4], [0.001, 0.002])
    energies = []
    for donor in range(0, len(xyz), 3):
        for hydrogen in xyz[donor + 1 : donor + 3]:
            for acceptor in np.delete(xyz[::3], donor // 3, axis=0):
                u, v, r = xyz[donor] - hydrogen, acceptor - hydrogen, xyz[donor] - acceptor
                cosine, x = u @ v / np.sqrt((u @ u) * (v @ v)), 0.275 / np.sqrt(r @ r)
                if cosine < 0 and r @ r < 0.4**2:
                    energies.append(5 * (5 * x**12 - 6 * x**10) * cosine**4)
    assert columns["Hydrogen Bonds"][-1] == len(energies) > 10
    assert columns["Hydrogen Bond Energy (kJ/mole)"][-1] == pytest.approx(sum(energies))
    simulate(platform, system, model.topology, xyz, HbondReporter(str(path), 3, append=True))
    assert table(path.read_text())["Step"].tolist() == [2, 4, 3]


def test_energy_terms_whatever_the_force_groups(platform):
    topology = molecules.topology("HOCC", [(0, 1), (1, 2), (2, 3)], copies=2)
    shape = 0.1 * np.array([(0.9, 0.3, 0), (0, 0, 0), (-0.8, 1.1, 0.3), (-2.2, 0.8, -0.3)])
    apart, together = (app.ForceField(str(FIXTURE)).createSystem(topology) for _ in range(2))
    for force in together.getForces():
        force.setForceGroup(0)
    only(together, CharmmDihedralForce).setPairForceGroup(9)
    only(together, LJCoulombForce).setName('=a,"b"\n')
    out, positions = io.StringIO(), np.vstack([shape, shape + (0.29, 0.05, 0.2)])
    xyz = simulate(platform, together, topology, positions, EnergyTermReporter(out, 4))
    columns = {name.removesuffix(" (kJ/mole)"): v[0] for name, v in table(out.getvalue()).items()}
    starts = {"DreidingHbond": {1}, '\'=a,"b"': {2}, "Charmm": {3}, "Amoeba": {4}, "Hippo": {5}}
    for start, groups in (starts | {"HarmonicBondForce + ": {6, 7}, "Potential": -1}).items():
        found = sum(value for name, value in columns.items() if name.startswith(start))
        assert found == pytest.approx(evaluate(apart, xyz, groups=groups)[0], rel=1e-4, abs=1e-3)
    assert {"HippoForce ChargeTransfer", "CharmmDihedralForce torsion"} <= columns.keys()


def test_induced_dipoles(platform):
    model, out = stock.water_box(0.9), io.StringIO()
    system = stock.amoeba2018(model.topology)
    reporter = InducedDipoleReporter(out, 4, atomSubset=[4, 0])
    xyz = simulate(platform, accelerate(system), model.topology, model.positions, reporter)
    context = platform.context(system)
    context.setPositions(xyz)
    expected = np.array(only(system, openmm.AmoebaMultipoleForce).getInducedDipoles(context))
    columns = table(out.getvalue())
    assert columns["Particle"].tolist() == [4, 0]
    found = np.transpose([columns[f"Dipole {axis} (e nm)"] for axis in "XYZ"])
    assert found == pytest.approx(expected[[4, 0]], abs=1e-6)


@pytest.mark.parametrize("kind", [HbondReporter, InducedDipoleReporter])
def test_refusals(platform, kind):
    with pytest.raises(ValueError, match="reportInterval is 0"):
        kind(io.StringIO(), 0)
    model = stock.water_box(0.8)
    system = stock.force_field("tip3p.xml").createSystem(model.topology)
    with pytest.raises(ValueError, match=f"{kind.__name__} needs a System that has a"):
        simulate(platform, system, model.topology, model.positions, kind(io.StringIO(), 1))
