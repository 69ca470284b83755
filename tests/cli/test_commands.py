import importlib.metadata
import json
import shutil
import signal
import subprocess
import sys

import openmm
import pytest
from support import lammps_oracle, running
from support.running import FORCE_FIELD, cli, read_dcd, write_deck

from openmm_dreiding.cli import peer
from openmm_dreiding.engine.job import Job
from openmm_dreiding.platforms import choice
from openmm_dreiding.platforms import table as platform_table

REFERENCE = ("--platform", "Reference")
LONG_RANGE = FORCE_FIELD.replace("coul/cut 5.5", "coul/long 5.5 6.0")


def energy(*arguments):
    outcome = cli("energy", *arguments, "--json")
    assert outcome.status == 0, outcome.err
    return outcome.json


def test_energy_gives_what_lammps_prints_for_methanol(shared):
    deck = shared / "cases/lammps/dreiding/in.dreiding"
    result = energy(deck)
    theirs = lammps_oracle.evaluate(deck, ewald=("pair_modify table 0",))
    assert result["hbonds"] == 235 and result["units"] == "kcal/mol"
    assert result["energies"]["ehbond"] == pytest.approx(-69.322, abs=1e-3)
    for name in ("ebond", "eangle", "edihed", "evdwl", "ecoul"):
        assert result["energies"][name] == pytest.approx(
            theirs.terms[name], abs=5e-5 * theirs.scale
        )
    # What is left is the error of LAMMPS's 3 x 3 x 3 grid.
    assert result["energies"]["elong"] == pytest.approx(theirs.terms["elong"], abs=0.1)
    converged = lammps_oracle.evaluate(deck)
    assert energy(deck, "--ewald-tolerance", 1e-7, *REFERENCE)["energies"]["pe"] == pytest.approx(
        converged.terms["pe"], abs=1e-5 * converged.scale
    )
    assert "235 hydrogen bonds" in cli("energy", deck, *REFERENCE).out


@pytest.mark.parametrize("tilt", ["", "2 -1 1.5 xy xz yz\n"])
@pytest.mark.parametrize(
    "kspace",
    [
        "pppm 1e-3",
        "pppm 1e-5\ndielectric 2",
        "pppm 1e-4\nkspace_modify order 3",
        "pppm 1e-4\nkspace_modify mesh 7 9 12",
        "pppm 1e-4\nkspace_modify force 0.003",
        "ewald 1e-5",
        "pppm 1e-4\nkspace_modify gewald 0.4",
    ],
)
def test_the_ewald_sum_is_split_where_lammps_splits_it(tmp_path, kspace, tilt):
    deck = write_deck(tmp_path, f"kspace_style {kspace}\n", LONG_RANGE)
    data = tmp_path / "data.liquid"
    data.write_text(data.read_text().replace("zlo zhi\n", "zlo zhi\n" + tilt))
    expected = lammps_oracle.evaluate(deck, ewald=("pair_modify table 0",)).terms["ecoul"]
    assert energy(deck, *REFERENCE)["energies"]["ecoul"] == pytest.approx(expected, rel=1e-5)


def test_energy_takes_variables_and_ignores_stages_that_cannot_run(tmp_path):
    deck = write_deck(tmp_path, "bond_coeff 1 ${k} 1.0\nfix 1 all nph iso 1 1 9\nrun 1\nshell ls\n")
    energies = [energy(deck, "-var", "k", k, *REFERENCE)["energies"]["ebond"] for k in (0, 1, 3)]
    assert energies[2] - energies[0] == pytest.approx(3 * (energies[1] - energies[0]))
    assert energies[1] > energies[0] + 1


def test_energy_of_a_tinker_system(shared):
    path = shared / "cases/tinker/hippo-pentane-acetamide.xyz"
    expected = json.loads(path.with_suffix(".json").read_text())
    energies = energy(path, *REFERENCE)["energies"]
    assert energies.pop("Total Potential Energy") == pytest.approx(expected["total"], abs=1e-3)
    assert energies == pytest.approx(expected["terms"], abs=1e-3)


def test_a_tinker_system_runs_and_resumes(shared, tmp_path, monkeypatch):
    path = shared / "cases/tinker/hippo-pentane-acetamide.xyz"
    command = ("run", path, "--steps", 10, "--timestep", 0.25, "--json", *REFERENCE, "-o")
    whole = cli(*command, tmp_path / "whole").json["thermo"]
    assert whole[-1]["KinEng"] > 50 * abs(whole[-1]["TotEng"] - whole[0]["TotEng"])
    with monkeypatch.context() as patch:
        original = Job.say

        def say(job, text, log=True):
            original(job, text, log)
            if text.split()[0] == "4":
                signal.raise_signal(signal.SIGINT)

        patch.setattr(Job, "say", say)
        assert cli(*command, tmp_path).status == 130
    rest = cli(*command, tmp_path, "--resume").json["thermo"]
    assert rest[0]["Step"] == 5 and rest[-1] == pytest.approx(whole[-1], abs=1e-3)
    assert read_dcd(tmp_path / "hippo-pentane-acetamide.dcd")[0] == 11


@pytest.mark.parametrize("name", ["dreiding/in.dreiding", "amoeba/in.water_hexamer.hippo"])
def test_real_decks_run_unedited_from_a_read_only_folder(shared, tmp_path, monkeypatch, name):
    deck = shared / "cases/lammps" / name
    monkeypatch.chdir(tmp_path)
    outcome = cli("run", deck, "--steps", 10, "--json", "--ewald-tolerance", 1e-6, "--threads", 1)
    with lammps_oracle.session(deck.parent) as lammps:
        text = lammps_oracle.first_stage(deck.read_text()).replace("pppm 0.001", "pppm 1e-7")
        lammps.commands_string(text + "run 10\n")
        expected = lammps.last_thermo()
    row = outcome.json["thermo"][-1]
    assert row.keys() - {"Step"} == expected.keys() - {"Step"}
    assert (row["TotEng"], row["Temp"]) == pytest.approx(
        (expected["TotEng"], expected["Temp"]), abs=5e-3
    )
    assert read_dcd(tmp_path / f"{deck.name[3:]}.dcd")[0] == 2


@pytest.mark.parametrize("command", [["energy"], ["check"], ["run", "--steps", "1"]], ids=" ".join)
def test_json_is_alone_on_the_standard_output(tmp_path, platform, command):
    """OpenMM prints a warning there about PoCL, which only a real process shows."""
    subprocess.run([sys.executable, running.EXAMPLE, tmp_path, "--side", "3"], check=True)
    words = [*command, "in.methanol", "--json", "--platform", platform.name]
    output = subprocess.check_output(
        [sys.executable, "-m", "openmm_dreiding", *words], cwd=tmp_path
    )
    assert json.loads(output).keys() & {"energies", "comparison", "thermo"}


def test_the_example_runs(tmp_path):
    subprocess.run([sys.executable, running.EXAMPLE, tmp_path, "--side", "4"], check=True)
    outcome = cli("run", tmp_path / "in.methanol", "-o", tmp_path, "--steps", 50, "--json")
    first, *_, last = outcome.json["thermo"]
    assert last["v_E_hbond"] < first["v_E_hbond"] < 0 and 100 < last["Temp"] < 400
    rows = cli("check", tmp_path / "in.methanol", "--json", *REFERENCE).json["comparison"]
    assert rows["hbonds"]["ours"] == rows["hbonds"]["lammps"] > 0
    assert rows["pe"]["ours"] == pytest.approx(rows["pe"]["lammps"], rel=1e-5)


def test_check_lists_every_problem_at_once(tmp_path):
    body = """fix a all efield 1 0 0
fix b all nvt temp 300 300 100 colour red
fix c all langevin 300 300 -1 5
delete_atoms overlap 1 all all
dump 1 all image 5 a.*.jpg type type
run 10
shell touch owned
"""
    outcome = cli("check", write_deck(tmp_path, body), "--json")
    found = {(error["line"], error["word"]) for error in outcome.json["errors"]}
    assert found == {
        (19, "efield"),
        (20, "colour"),
        (21, "-1"),
        (22, "delete_atoms"),
        (25, "shell"),
    }
    assert [warning["word"] for warning in outcome.json["warnings"]] == ["image", "press"]
    assert outcome.status == 1 and not (tmp_path / "owned").exists()


@pytest.mark.parametrize(
    ("mode", "flag", "expected"),
    [
        ("hybrid/overlay", "2 2 hbond/dreiding/lj 4 i", None),
        ("hybrid", "2 2 hbond/dreiding/lj 4 i", "2-2 attract each other and have no repulsive"),
        ("hybrid/overlay", "1 2 hbond/dreiding/lj 4 i", "is 'j' meant?"),
    ],
)
def test_check_warns_of_traps(tmp_path, mode, flag, expected):
    lines = [line for line in FORCE_FIELD.split("\n") if not line.startswith("pair_")]
    body = f"""pair_style {mode} lj/cut 5.5 hbond/dreiding/lj 4 5 5.5 90
pair_coeff * * lj/cut 0.1 3.0
pair_coeff {flag} 4.0 2.75
"""
    outcome = cli("check", write_deck(tmp_path, body, "\n".join(lines)), "--no-lammps")
    assert outcome.status == 0
    assert (expected or "0 errors, 0 warnings") in outcome.out


@pytest.mark.parametrize("name", ["cmap/in.cmap", "amoeba/in.water_dimer.hippo"])
def test_check_compares_with_lammps(shared, name):
    lammps_oracle.module()
    rows = cli("check", shared / "cases/lammps" / name, "--json", *REFERENCE).json["comparison"]
    assert rows.keys() >= ({"f_cmap"} if "cmap" in name else {"polar", "qxfer"})
    for row in rows.values():
        assert row["ours"] == pytest.approx(row["lammps"], abs=2e-4)


def test_check_compares_a_pair_set_to_none_whatever_the_heap_holds(tmp_path, monkeypatch):
    lammps_oracle.module()
    monkeypatch.setenv("MALLOC_PERTURB_", "128")
    monkeypatch.setenv("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0")
    lines = """pair_style hybrid/overlay buck 5.5 lj/cut 4
pair_coeff * * buck 600 0.22 5
pair_coeff 1 1 buck 600 0.22 5 3
pair_coeff 1 3 lj/cut 0.1 1.3
pair_coeff 1 2 none
"""
    rows = cli("check", write_deck(tmp_path, lines), "--json", *REFERENCE).json["comparison"]
    assert rows["evdwl"]["ours"] == pytest.approx(rows["evdwl"]["lammps"], rel=1e-9)


def test_check_works_without_lammps(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda *_, **__: None)
    assert peer.find_lammps() is None
    assert "LAMMPS is not installed" in cli("check", write_deck(tmp_path, "")).out


def test_info_names_the_platforms_and_the_instructions():
    result = cli("info", "--json").json
    assert result["instruction_set"] == platform_table.instruction_set() != ""
    assert result["platforms"][result["default_platform"]]["available"]
    assert all(entry["note"] for entry in result["platforms"].values())
    assert result["instruction_set"] in cli("info").out


def test_opencl_without_a_gpu_is_never_the_default(monkeypatch):
    monkeypatch.setattr(platform_table, "unavailable", dict.fromkeys(("CUDA", "HIP"), "absent"))
    monkeypatch.setattr(choice, "why_unusable", lambda name: None)
    for has_gpu, expected in ((False, "CPU"), (True, "OpenCL")):
        monkeypatch.setattr(choice, "opencl_has_gpu", lambda found=has_gpu: found)
        assert choice.ranked_platforms()[0] == expected
    with pytest.raises(openmm.OpenMMException, match="CUDA platform is not available: absent"):
        choice.create_context(openmm.System(), platform="CUDA")


def test_a_vendors_platform_comes_before_opencl(monkeypatch):
    monkeypatch.setattr(platform_table, "unavailable", {})
    monkeypatch.setattr(choice, "opencl_has_gpu", lambda: True)
    for usable, other in (("HIP", "CUDA"), ("CUDA", "HIP")):
        monkeypatch.setattr(choice, "why_unusable", {other: "no device"}.get)
        assert choice.ranked_platforms() == [usable, "OpenCL", "CPU", "Reference"]


@pytest.mark.parametrize(("name", "extras"), [("CUDA", "cuda12 cuda13"), ("HIP", "hip6 hip7")])
@pytest.mark.parametrize("failures", [(), ("Error loading library libOpenMM{}.so: libx.so.1: no",)])
def test_a_missing_platform_comes_with_each_way_to_install_it(monkeypatch, name, extras, failures):
    failures = [failure.format(name) for failure in failures]
    monkeypatch.setattr(openmm.Platform, "getPluginLoadFailures", lambda: failures)
    monkeypatch.setattr(openmm.Platform, "getNumPlatforms", lambda: 0)
    monkeypatch.setattr(platform_table, "unavailable", {})
    platform_table.register_kernels()
    reason = platform_table.unavailable[name]
    assert ("libx.so.1" if failures else "is not installed") in reason
    offered = importlib.metadata.metadata("openmm").get_all("Provides-Extra")
    assert all(f"'openmm[{extra}]'" in reason and extra in offered for extra in extras.split())


@pytest.mark.parametrize("command", ["energy", "run", "check"])
def test_errors_name_file_line_and_word(tmp_path, command):
    outcome = cli(command, write_deck(tmp_path, "pair_coeff 1 1 0.1 2,75\nrun 0\n"))
    assert outcome.status == 1 and "in.liquid:19: '2,75'" in outcome.err
    for missing in ("in.absent", "absent.xyz"):
        outcome = cli(command, tmp_path / missing)
        assert outcome.status == 1 and missing in outcome.err


def test_the_module_is_the_command_line_and_prints_no_traceback(tmp_path):
    command = [sys.executable, "-m", "openmm_dreiding", "energy", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.startswith("error: ") and result.stderr.count("\n") == 1
