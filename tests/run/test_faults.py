"""Inputs that once gave a wrong number in silence. LAMMPS, run live, has the right one."""

import shutil

import numpy as np
import pytest
from scipy.io import FortranFile
from support import lammps_oracle
from support.running import attempt, cli, run, run_lammps


@pytest.fixture
def fault(shared, tmp_path):
    def copy(name):
        folder, _, deck = name.rpartition("/")
        shutil.copytree(shared / "cases/faults" / folder, tmp_path / "case")
        return tmp_path / "case" / deck

    return copy


@pytest.mark.parametrize(
    "name",
    [
        *("reread/in.x", "norm/in.x"),
        *("time/in.reset_timestep", "time/in.elaplong", "time/in.min_reset"),
        *("columns/in.dof", "columns/in.press"),
        *("rehearsal/in.slope", "rehearsal/in.scale", "rehearsal/in.sqrt"),
    ],
)
def test_the_last_row_is_that_of_lammps(fault, name):
    deck = fault(f"reading/{name}")
    ours, theirs = run(deck)[-1], run_lammps(deck)
    assert ours == pytest.approx(theirs, rel=1e-6, abs=1e-9)


def test_shake_chooses_its_bonds_at_its_own_line(fault):
    deck = fault("reading/shake-selection/in.x")
    assert run(deck)[-1]["E_bond"] == run_lammps(deck)["E_bond"] == 0
    fix = "fix s all shake 1e-8 100 0 m 1.008\n"
    deck.write_text(deck.read_text().replace(fix, "").replace("run 10", fix + "run 10"))
    assert run(deck, "--overwrite")[-1] == pytest.approx(run_lammps(deck), rel=1e-6)


@pytest.mark.parametrize("name", ["norm/in.x", "rehearsal/in.slope", "rehearsal/in.sqrt"])
def test_printed_values_are_those_of_lammps(fault, name):
    deck = fault(f"reading/{name}")
    deck.write_text(deck.read_text().rstrip() + " file value.txt\n")
    run(deck), run_lammps(deck)
    ours, theirs = ((deck.parent / f / "value.txt").read_text().split()[-1] for f in ("out", ""))
    assert float(ours) == pytest.approx(float(theirs), rel=1e-6)


def test_fix_print_writes_at_the_start_of_every_run(fault):
    deck = fault("reading/columns/in.fixprint")
    run(deck), run_lammps(deck)
    ours, theirs = (np.loadtxt(deck.parent / folder / "scan.txt") for folder in ("out", ""))
    assert len(theirs) == 3 and ours == pytest.approx(theirs)


def test_the_force_norm_leaves_out_pinned_atoms(fault):
    deck = fault("reading/columns/in.fmax")
    first, last = run(deck)
    assert last["Fnorm"] < 1e-6
    deck.write_text(deck.read_text().replace("minimize 0 1e-6 1000 10000", "run 0"))
    assert first == pytest.approx(run_lammps(deck))


def test_a_stale_file_beside_the_deck_is_not_read_back(fault):
    deck = fault("reading/reread/in.x")
    shutil.copy(deck.with_name("data.x"), deck.with_name("eq.data"))
    assert run(deck)[-1] == pytest.approx(run_lammps(deck), rel=1e-6)


@pytest.mark.parametrize("mix", ["geometric", "arithmetic", "sixthpower"])
def test_every_pair_is_written_on_request(fault, mix):
    deck = fault("reading/pair-ij/in.test")
    deck.write_text(deck.read_text().replace("run 0", f"pair_modify mix {mix}\nrun 0"))
    run(deck), run_lammps(deck)
    texts = ((deck.parent / folder / "out.data").read_text() for folder in ("out", ""))
    ours, theirs = (
        np.loadtxt(text.split("PairIJ Coeffs")[1].split("\n")[2:12], usecols=range(4))
        for text in texts
    )
    assert ours == pytest.approx(theirs, rel=1e-5)  # LAMMPS writes six digits


def test_a_dcd_file_has_the_time_step_that_lammps_writes(fault):
    deck = fault("reading/dcd-time/in.dcd")
    run(deck), run_lammps(deck)
    headers = []
    for folder in ("out", ""):
        with FortranFile(deck.parent / folder / "t.dcd") as file:
            headers.append(file.read_record("u1").tobytes())
    for part in (slice(4, 16), slice(40, 44)):  # frames, first step and interval; the time step
        assert headers[0][part] == headers[1][part]


@pytest.mark.parametrize("name", ["aveforce", "momentum", "deform", "limit", "molecule"])
def test_the_first_energy_is_given_whatever_comes_with_it(fault, name):
    deck = fault(f"commands/water/in.{name}")
    outcome = cli("energy", deck, "--json", "--platform", "Reference")
    with lammps_oracle.session(deck.parent) as lammps:
        lammps.commands_string(deck.read_text().partition("\nrun ")[0] + "\nrun 0")
        assert outcome.json["energies"]["pe"] == pytest.approx(lammps.get_thermo("pe"))


def test_an_energy_that_a_refused_line_would_change_is_not_given(fault):
    outcome = cli("energy", fault("commands/water/in.create"))
    assert outcome.status == 1 and "in.create:13: 'create_atoms'" in outcome.err


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("water/in.aveforce", ["aveforce"]),
        ("water/in.deform", ["f_avg", "deform"]),
        ("water/in.limit", ["nve/limit"]),
        ("water/in.momentum", []),
        ("late-error/in.late", ["c_m"]),
    ],
)
def test_check_lists_the_true_errors_and_no_others(fault, name, words):
    found = cli("check", fault(f"commands/{name}"), "--json", "--no-lammps").json
    assert [error["word"] for error in found["errors"]] == words
    assert "did you mean" not in str(found) and "no fix moves" not in str(found)


def test_an_exploding_tinker_run_stops_and_keeps_a_sound_checkpoint(fault):
    path = fault("polarizable/respa/w.xyz")
    outcome = attempt(path, "--timestep", 4, "--temperature", 298, "--checkpoint-interval", 0)
    assert outcome.status == 1 and "w.key:2" in outcome.err
    assert "the run failed by step" in outcome.err and "time step" in outcome.err
    with np.load(path.parent / "out/w.checkpoint") as stored:
        assert np.abs(stored["velocities"]).max() < 1000  # A/ps: hydrogen at 298 K has 16


@pytest.mark.parametrize(("offset", "differs"), [(0.02, True), (0.2, False)])
def test_an_improper_that_lammps_alters_has_a_warning(tmp_path, offset, differs):
    head = "4 atoms\n1 impropers\n1 atom types\n1 improper types\n"
    head += "".join(f"0 9 {axis}lo {axis}hi\n" for axis in "xyz")
    atoms = f"1 1 1 1 {1 + offset} 1\n2 1 1 2 1 1\n3 1 1 3 1 1\n4 1 1 3 2 2\n"
    sections = f"Masses\n\n1 12\n\nAtoms\n\n{atoms}\nImpropers\n\n1 1 1 2 3 4\n"
    (tmp_path / "data").write_text(f"line\n\n{head}\n{sections}")
    deck = tmp_path / "in.line"
    styles = "units real\natom_style molecular\nimproper_style harmonic\ncomm_modify cutoff 4\n"
    deck.write_text(styles + "read_data data\nimproper_coeff 1 10 0\nrun 0\n")
    outcome = attempt(deck, "--json")
    same = outcome.json["thermo"][0]["E_mol"] == pytest.approx(run_lammps(deck)["E_mol"])
    assert (not same, "nearly on a line" in outcome.err) == (differs, differs)
