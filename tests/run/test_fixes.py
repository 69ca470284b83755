import numpy as np
import openmm
import pytest
from support import lammps_oracle
from support.running import ATOMS, SHAKE, SMOOTH, run, run_lammps, write_deck

from openmm_dreiding import LammpsInput

pytestmark = pytest.mark.filterwarnings("ignore::openmm_dreiding.core.errors.InputWarning")
HOT = "velocity all create 300 4711\n"
NPT = "fix 1 all npt temp 300 300 100 "


def simulation(folder, body):
    return LammpsInput(write_deck(folder, body)).createSimulation("Reference")


def forces_of(system, kind):
    return [force for force in system.getForces() if isinstance(force, kind)]


@pytest.mark.parametrize(
    "fixes",
    [
        "fix 1 all nve\n",
        "fix 1 all nve\n" + SHAKE,
        "fix 1 all nve\nfix held all rattle 1e-10 200 0 m 1.0 t 4\n",
        "group some molecule 1:20\nfix 1 some nve\n",
        "group still molecule 1:5\nvelocity still set 0 0 0\nfix 0 still setforce 0 0 0\n"
        "fix 1 all nve\n",
    ],
)
def test_a_simulation_follows_the_trajectory_of_lammps(tmp_path, fixes):
    body = SMOOTH + HOT + "timestep 0.8\n" + fixes
    # One step puts the atoms on the constraints, which the two programs reach in different ways.
    run(write_deck(tmp_path, body + "run 1\nwrite_data data.liquid nocoeff\n"))
    deck = write_deck(tmp_path, body)
    (tmp_path / "out/data.liquid").replace(tmp_path / "data.liquid")
    ours = LammpsInput(deck).createSimulation("Reference")
    start = ours.context.getState(positions=True).getPositions(asNumpy=True)._value * 10
    ours.step(25)
    end = ours.context.getState(positions=True).getPositions(asNumpy=True)._value * 10
    with lammps_oracle.session(tmp_path) as lammps:
        lammps.file("in.liquid")
        lammps.commands_list(["compute x all property/atom xu yu zu", "run 25 post no"])
        order = np.argsort(lammps.numpy.extract_atom("id")[:ATOMS])
        expected = lammps.numpy.extract_compute("x", 1, 2)[:ATOMS][order]
    assert np.abs(end - start).max() > 0.2
    np.testing.assert_allclose(end, expected, atol=2e-6)


def test_a_simulation_that_starts_with_a_clash_can_be_minimized_and_run(tmp_path):
    path = write_deck(tmp_path, SMOOTH + HOT + "pair_coeff 3*4 3*4 0.0152 6\nfix 1 all nve\n")
    deck = LammpsInput(path)
    ours = deck.createSimulation("Reference")
    given = ours.context.getState(velocities=True).getVelocities(asNumpy=True)._value
    np.testing.assert_array_equal(given, deck.velocities._value)
    ours.minimizeEnergy(maxIterations=50)
    start = ours.context.getState(positions=True, forces=True)
    ours.step(1)
    end = ours.context.getState(positions=True).getPositions(asNumpy=True)._value
    masses = np.array([[ours.system.getParticleMass(i)._value] for i in range(ATOMS)])
    move = 0.001 * given + 0.001**2 / 2 * start.getForces(asNumpy=True)._value / masses
    np.testing.assert_allclose(end, start.getPositions(asNumpy=True)._value + move, atol=1e-12)


def test_rigid_angles_and_temperature_match_lammps_on_the_peptide(shared):
    folder = shared / "cases" / "lammps" / "peptide"
    ours = LammpsInput(folder / "in.peptide").createSimulation("Reference")
    # LAMMPS reports 19, 6 and 3 clusters of two, three and four atoms, and 640 rigid waters.
    constraints = 19 + 2 * 6 + 3 * 3 + 3 * 640
    assert ours.system.getNumConstraints() == constraints
    chain = ours.integrator.getThermostat(0)
    assert chain.getNumDegreesOfFreedom() == 3 * 2004 - 3 - constraints
    assert (chain.getTemperature()._value, chain.getChainLength()) == (275, 1)
    assert chain.getCollisionFrequency()._value == pytest.approx(10)
    assert ours.integrator.getStepSize()._value == pytest.approx(0.002)


@pytest.mark.parametrize(
    ("fixes", "target"),
    [
        ("fix 1 all nvt temp 400 400 20\n" + SHAKE, 400),
        ("fix 1 all nve\nfix 2 all langevin 200 200 20 5 zero yes\n", 200),
        ("fix 1 all nve\nfix 2 all temp/berendsen 500 500 20\n", 500),
    ],
)
def test_thermostats_reach_their_temperature(tmp_path, fixes, target):
    body = SMOOTH + HOT + fixes + "thermo_style custom step temp\nthermo 10\nrun 1000\n"
    rows = run(write_deck(tmp_path, body))
    assert np.mean([row["Temp"] for row in rows[30:]]) == pytest.approx(target, rel=0.05)


def test_a_ramp_spans_start_to_stop(tmp_path):
    body = "fix 1 all nve\nfix 2 all langevin 100 900 10 5\nthermo_style custom step temp\n"
    body += "thermo 5\nrun 400 start 0 stop 800\nrun 800 upto start 0 stop 800\n"
    rows = run(write_deck(tmp_path, SMOOTH + HOT + body))
    steps, temperatures = np.array([[row["Step"], row["Temp"]] for row in rows[20:]]).T
    assert np.polyval(np.polyfit(steps, temperatures, 1), [200, 700]) == pytest.approx(
        [300, 800], rel=0.08
    )


def test_two_groups_keep_two_temperatures(tmp_path):
    body = """group a molecule 1:13
group b subtract all a
fix 1 a nvt temp 150 150 10
fix 2 b nvt temp 600 600 10
compute a a temp
compute b b temp
thermo_style custom step c_a c_b
thermo 5
run 600
"""
    rows = run(write_deck(tmp_path, SMOOTH + HOT + body))[40:]
    means = [np.mean([row[name] for row in rows]) for name in ("c_a", "c_b")]
    assert means == pytest.approx([150, 600], rel=0.08)


@pytest.mark.parametrize(
    ("keywords", "kind", "changed"),
    [
        ("iso 5000 5000 1000", openmm.MonteCarloBarostat, "xyz"),
        ("z 5000 5000 1000 mtk no pchain 0", openmm.MonteCarloAnisotropicBarostat, "z"),
        ("x 5000 5000 1000 y 5000 5000 1000 couple xy", openmm.MonteCarloMembraneBarostat, "xy"),
    ],
)
def test_npt_frees_the_named_axes(tmp_path, keywords, kind, changed):
    ours = simulation(tmp_path, SMOOTH + HOT + NPT + keywords + "\n")
    (barostat,) = forces_of(ours.system, kind)
    assert np.ravel(barostat.getDefaultPressure()._value)[-1] == pytest.approx(5000 * 1.01325)
    barostat.setFrequency(2)
    before = np.diag(ours.context.getState().getPeriodicBoxVectors(asNumpy=True)._value)
    ours.step(40)
    after = np.diag(ours.context.getState().getPeriodicBoxVectors(asNumpy=True)._value)
    assert "".join(np.array(list("xyz"))[before != after]) == changed


def test_the_barostat_feels_the_pressure_of_lammps_at_a_truncated_cutoff(tmp_path):
    body = "set group all charge 0\n" + NPT + "iso 1 1 1000\nthermo_style custom press\nrun 0\n"
    ours = simulation(tmp_path, body)
    positions = ours.context.getState(positions=True).getPositions(asNumpy=True)._value
    box = ours.context.getState().getPeriodicBoxVectors(asNumpy=True)._value
    (correction,) = forces_of(ours.system, openmm.CustomVolumeForce)

    def energy(scale):
        ours.context.setPeriodicBoxVectors(*box * scale)
        ours.context.setPositions(positions * scale)
        state = ours.context.getState(energy=True, groups={correction.getForceGroup()})
        return state.getPotentialEnergy()._value

    assert energy(1) == pytest.approx(0, abs=1e-9)
    added = -(energy(1.0001) - energy(0.9999)) / (6e-4 * np.linalg.det(box)) * 16.3882  # atm
    # LAMMPS's tail pressure is the mean jump plus etail / V.
    plain = run_lammps(tmp_path / "in.liquid")["Press"]
    tail = "pair_modify tail yes\n" + body.replace("custom press", "custom press etail vol")
    row = run_lammps(write_deck(tmp_path, tail))
    jump = row["Press"] - plain - row["E_tail"] / row["Volume"] * 68568.415
    assert added == pytest.approx(-jump, rel=1e-4)


def test_fix_momentum_removes_the_drift(tmp_path):
    body = "velocity all set 0.01 0 0\nfix 1 all nve\nfix 2 all momentum 7 linear 1 1 1\n"
    (remover,) = forces_of(simulation(tmp_path, body).system, openmm.CMMotionRemover)
    assert remover.getFrequency() == 7


def test_a_different_algorithm_is_announced_once(tmp_path):
    deck = LammpsInput(write_deck(tmp_path, SMOOTH + NPT + "iso 1 1 1000\n"))
    with pytest.warns(UserWarning) as caught:
        deck.createSystem()
        deck.createSystem()
    assert [("Nose-Hoover" in str(w.message), "Monte Carlo" in str(w.message)) for w in caught] == [
        (True, False),
        (False, True),
    ]


@pytest.mark.parametrize(
    ("fixes", "cause"),
    [
        ("fix 1 all nve\nfix 2 all nvt temp 1 1 1", "already moves"),
        ("fix 1 all nvt temp 9 9 9\nfix 2 all langevin 9 9 9 9", "another thermostat"),
        ("group a molecule 1\nfix 1 all nve\nfix 2 a langevin 9 9 9 9", "every moving atom"),
        ("fix 1 all nve\nfix 2 all langevin 9 9 9 9 scale 1 2", "unsupported fix langevin"),
        ("fix 1 all nph iso 1 1 1000", "needs one temperature"),
        (NPT + "y 1 1 9 z 1 1 9 couple yz", "no barostat"),
        (NPT + "x 1 1 9 y 2 2 9 couple xy", "same pressure"),
        ("include charges\n" + NPT + "iso 1 1 9", "coul/cut"),
        (NPT + "tri 1 1 9", "must be triclinic"),
        ("fix 1 all nvt temp 9 9 9 iso 1 1 9", "takes no pressure"),
        ("fix 1 all nve\nfix 2 all momentum 1 linear 1 1 1 angular", "linear momentum"),
        ("fix 1 all shake 1e-4 9 0 b 1 2 3", "more than three"),
        ("group a type 4\nfix 1 a nve\n" + SHAKE, "different fixes"),
        ("fix 1 all setforce 0 0 NULL", "setforce 0 0 0"),
        (HOT + "fix 1 all nve\nfix 2 all setforce 0 0 0", "coast"),
        ("compute t all temp/com\nfix 1 all nvt temp 9 9 9\nfix_modify 1 temp t", "plain temp"),
    ],
)
def test_fixes_without_a_counterpart_are_refused(tmp_path, fixes, cause):
    with pytest.raises(ValueError, match=rf"in\.liquid:\d+: .*{cause}"):
        simulation(tmp_path, SMOOTH + fixes + "\n")


@pytest.mark.parametrize(
    ("before", "within"),
    [
        ("fix 1 all nvt temp 300 500 20", ""),
        ("", "fix 1 all nvt temp 99 99 9"),
        ("fix 2 o nvt temp 500 500 9", "fix 1 c nvt temp 99 99 9"),
    ],
    ids=["kept", "defined again", "one of two"],
)
def test_a_new_context_changes_no_result(tmp_path, platform, before, within):
    """`dielectric 1` changes nothing, but makes the next stage build its System again."""
    rows = []
    for name, change in (("same", ""), ("new", "dielectric 1")):
        body = f"""velocity all create 300 1
thermo_style custom step temp pe
group c type 1 3
group o type 2 4
{before}
variable i loop 3
label again
{within}
run 7
{change}
next i
jump SELF again
"""
        deck = write_deck(tmp_path / name, SMOOTH + body)
        rows.append(run(deck, "--platform", platform.name)[-1])
    assert rows[0] == pytest.approx(rows[1], rel=1e-9 if platform.name == "Reference" else 1e-3)
