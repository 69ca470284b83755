import io
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.running import FORCE_FIELD, SMOOTH, attempt, cli, read_dcd, run, write_deck

from openmm_dreiding.engine.checkpoint import Checkpoint
from openmm_dreiding.engine.files import OutputFiles
from openmm_dreiding.engine.job import Job

FIXTURES = Path(__file__).with_name("fixtures")
STAGES = f"""{SMOOTH}thermo_style custom step time temp pe
thermo 4
dump 1 all custom 6 a.txt id x y z
dump 2 all dcd 2 a.dcd
dump 3 all xtc 5 a.xtc
dump 4 all atom 10 frame.*.txt
minimize 0 0 6 100
velocity all create 300 4711
fix 1 all nvt temp 300 400 50
variable n loop 2
label again
run 11
print "$n $(pe:%.4f)" append energies.txt
if "$(pe) > -1e6" then "timestep 0.5"
next n
jump SELF again
unfix 1
fix 1 all nve
fix 2 all langevin 300 300 50 7
run 9
write_data last.data
"""
OFTEN = ("--checkpoint-interval", 0)


class Killed(BaseException):
    pass


def outputs(folder):
    """Each output file but the checkpoint, without the lines that hold timings."""
    found = {p.name: p.read_bytes() for p in folder.iterdir() if p.suffix != ".checkpoint"}
    lines = found["liquid.log"].split(b"\n")
    return found | {"liquid.log": [line for line in lines if b"ns/day" not in line]}


def assert_same_outputs(folder, expected):
    found = outputs(folder)
    assert found.keys() == expected.keys()
    for name in found.keys() - {"last.data"}:
        assert found[name] == expected[name], name
    atoms = (
        np.loadtxt(io.BytesIO(files["last.data"].split(b"full\n")[1]), max_rows=162)
        for files in (found, expected)
    )
    np.testing.assert_allclose(*atoms, atol=1e-9)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    deck = write_deck(tmp_path_factory.mktemp("whole"), STAGES)
    run(deck)
    return outputs(deck.parent / "out")


def disturb(monkeypatch, count, action):
    """Calls `action` at the `count`th addition to any file."""
    original, calls = OutputFiles.append, iter(range(1, 10**6))

    def append(self, name, data):
        if next(calls) == count:
            action(self.path(name), data)
        original(self, name, data)

    monkeypatch.setattr(OutputFiles, "append", append)


def die_halfway(path, data):
    with path.open("ab") as file:
        file.write(data[: len(data) // 2])
    raise Killed


@pytest.mark.filterwarnings("ignore:Input line")
@pytest.mark.parametrize("interval", [0, 1000])
@pytest.mark.parametrize("count", [2, 9, 17, 26, 33, 41, 52])
def test_a_killed_run_resumes_to_the_same_files(
    tmp_path, monkeypatch, undisturbed, count, interval
):
    deck = write_deck(tmp_path, STAGES)
    disturb(monkeypatch, count, die_halfway)
    with pytest.raises(Killed):
        run(deck, "--checkpoint-interval", interval)
    run(deck, "--resume")
    assert_same_outputs(tmp_path / "out", undisturbed)


@pytest.mark.filterwarnings("ignore:Input line")
@pytest.mark.parametrize(("count", "number"), [(3, signal.SIGINT), (30, signal.SIGTERM)])
def test_a_signal_saves_and_exits(tmp_path, monkeypatch, undisturbed, count, number):
    deck = write_deck(tmp_path, STAGES)
    disturb(monkeypatch, count, lambda *_: signal.raise_signal(number))
    outcome = attempt(deck)
    assert outcome.status == 128 + number
    step = Checkpoint.load(tmp_path / "out/liquid.checkpoint").step
    assert f"stopped at step {step}" in outcome.err and (step > 6) == (count == 30)
    run(deck, "--resume")
    assert_same_outputs(tmp_path / "out", undisturbed)


def test_a_process_killed_outright_loses_and_repeats_no_frame(tmp_path):
    body = "fix 1 all nve\nthermo_style custom step\nthermo 1\nrun 300\n"
    deck = write_deck(tmp_path, SMOOTH + body)
    command = [sys.executable, "-m", "openmm_dreiding", "run", deck, "-o", tmp_path / "out"]
    command += ["--platform", "Reference", "--checkpoint-interval", "0.02", "--no-progress"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        next(line for line in process.stdout if line.strip() == "40")
        process.send_signal(signal.SIGSTOP)
        assert "another run is writing" in attempt(deck, "--resume").err
        process.kill()
    run(deck, "--resume")
    log = (tmp_path / "out/liquid.log").read_text().split("\n")
    assert [int(line) for line in log if line.strip().isdigit()] == list(range(301))
    count, frames = read_dcd(tmp_path / "out/liquid.dcd")
    assert count == len({positions.tobytes() for _, positions in frames}) == len(frames) == 301


def test_another_platform_can_take_over(tmp_path, monkeypatch):
    body = (
        "velocity all create 300 1\nfix 1 all nve\nthermo_style custom step pe\nthermo 2\nrun 20\n"
    )
    expected = run(write_deck(tmp_path / "whole", SMOOTH + body))[-1]
    deck = write_deck(tmp_path, SMOOTH + body)
    disturb(monkeypatch, 14, die_halfway)
    with pytest.raises(Killed):
        run(deck, *OFTEN)
    rows = run(deck, "--resume", "--platform", "CPU", "--threads", 1)
    assert rows[0]["Step"] > 2 and rows[-1] == pytest.approx(expected, abs=1e-3)


@pytest.mark.filterwarnings("ignore:Input line")
def test_a_full_disk_gives_a_clear_error_and_can_be_resumed(tmp_path, undisturbed):
    deck = write_deck(tmp_path, STAGES)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, limits[1]))
    try:
        outcome = attempt(deck, *OFTEN)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert outcome.status == 1 and "the disk is full" in outcome.err
    run(deck, "--resume")
    assert_same_outputs(tmp_path / "out", undisturbed)


@pytest.mark.parametrize("name", ["liquid.log", "a.dcd", "frame.20.txt", "last.data"])
def test_earlier_output_is_replaced_only_on_request(tmp_path, name):
    deck = write_deck(tmp_path, STAGES)
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("precious")
    outcome = attempt(deck)
    assert outcome.status == 1 and name in outcome.err and "--overwrite" in outcome.err
    assert os.listdir(tmp_path / "out") == [name]
    assert (tmp_path / "out" / name).read_text() == "precious"
    run(deck, "--overwrite")
    assert (tmp_path / "out" / name).read_bytes() != b"precious"
    assert "already finished" in attempt(deck, "--resume").err


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("in.liquid", "350 1.42", "350 1.43", "another input"),
        ("in.liquid", "n loop 2", "n loop 3", "another input"),
        ("data.liquid", "12.011", "13.003", "another input"),
        ("out/a.txt", "ITEM: ", "", "shorter than at the checkpoint"),
    ],
)
def test_changed_files_are_not_resumed(tmp_path, monkeypatch, name, old, new, cause):
    deck = write_deck(tmp_path, STAGES)
    disturb(monkeypatch, 30, lambda *_: signal.raise_signal(signal.SIGINT))
    attempt(deck)
    (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
    outcome = attempt(deck, "--resume")
    assert outcome.status == 1 and cause in outcome.err


def interrupt_at(monkeypatch, step):
    original = Job.say

    def say(job, text, log=True):
        original(job, text, log)
        if text.split()[:1] == [str(step)] and not job.options.resume:
            signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(Job, "say", say)


ROWS = "fix 1 all nve\nthermo_style custom step pe ke\nthermo 2\n"


@pytest.mark.parametrize(
    "middle",
    [
        "write_data data.liquid",
        "replicate 2 1 1\nwrite_data data.liquid",
        "write_data eq.*\nclear\n" + FORCE_FIELD.replace("data.liquid", "eq.6") + ROWS,
        f"write_data data.liquid\nclear\n{FORCE_FIELD}replicate 1 2 1\n{ROWS}"
        "write_data data.liquid",
        'print "timestep $(ke/99)" file a\ninclude a\nprint "timestep 9" file a',
        "region r block 0 6 EDGE 6 0 6\ngroup g region r\nset group g type 2\nvelocity g scale 9",
        'if "$(is_file(eq))" then "include lost"\nwrite_data eq',
        'fix p all print 1 "$(ke/99)" file t screen no\nrun 0\nvariable f file t\ntimestep $f\n'
        "fix p all print 1 0.1 file t screen no",
        "fix s all shake 1e-9 99 0 m 1.008\nmass 3 2.0",
    ],
)
def test_a_deck_that_rewrites_its_files_or_atoms_resumes(tmp_path, monkeypatch, middle):
    body = f"{SMOOTH}velocity all create 300 1\n{ROWS}run 6\n{middle}\nrun 20 upto\n"
    whole, stopped = (write_deck(tmp_path / name, body) for name in ("whole", "stopped"))

    def start(deck, *more):
        return cli("run", deck, "-o", deck.parent, "--platform", "Reference", "--json", *more)

    expected = start(whole).json["thermo"][-1]
    interrupt_at(monkeypatch, 12)
    assert start(stopped).status == 128 + signal.SIGTERM
    rows = start(stopped, "--resume").json["thermo"]
    assert rows[0]["Step"] == 14 and rows[-1] == pytest.approx(expected, rel=1e-7)
    assert sorted(os.listdir(stopped.parent)) == sorted(os.listdir(whole.parent))


@pytest.mark.parametrize(
    ("case", "pattern"),
    [
        ("amoeba/in.water_hexamer.amoeba", "amoeba_water.prm"),
        ("amoeba/in.water_hexamer.amoeba", "amoeba_water.key"),
        ("cmap/in.cmap", "*.cmap"),
    ],
)
def test_edited_parameters_are_not_resumed(shared, tmp_path, monkeypatch, case, pattern):
    original = shared / "cases/lammps" / case
    deck = shutil.copytree(original.parent, tmp_path / "case") / original.name
    interrupt_at(monkeypatch, 0)
    assert attempt(deck, "--steps", 3).status == 128 + signal.SIGTERM
    edited = next(path for path in deck.parent.glob(pattern) if path != deck)
    text = edited.read_text()
    edited.write_text(text + "\n# edited\n")
    outcome = attempt(deck, "--steps", 3, "--resume")
    assert outcome.status == 1 and f"{edited.name} has changed" in outcome.err
    edited.write_text(text)
    assert attempt(deck, "--steps", 3, "--resume").status == 0


def test_a_time_limit_saves_and_stops(tmp_path):
    deck = write_deck(tmp_path, f"{ROWS}timer timeout 0:0:1\nrun 100000000\n")
    assert attempt(deck).status == 128 + signal.SIGALRM
    first = Checkpoint.load(tmp_path / "out/liquid.checkpoint").step
    assert attempt(deck, "--resume").status == 128 + signal.SIGALRM
    assert Checkpoint.load(tmp_path / "out/liquid.checkpoint").step > first > 0


def resume_stored(folder):
    return cli("run", FIXTURES / "in.spring", "-o", folder, "--resume", "--json")


@pytest.mark.parametrize("name", ["spring.checkpoint", "spring-2.checkpoint"])
def test_a_stored_checkpoint_of_each_version_resumes(tmp_path, name):
    """Two atoms on a spring were released from rest, and stopped at step 40 of 100."""
    shutil.copy(FIXTURES / name, tmp_path / "spring.checkpoint")
    rows = resume_stored(tmp_path).json["thermo"]
    frequency = np.sqrt(2 * 100 * 4.184e-4 / 6)  # per fs
    assert [row["Step"] for row in rows] == [60, 80, 100]
    assert rows[-1]["PotEng"] == pytest.approx(np.cos(frequency * 10) ** 2, rel=1e-4)


def test_damaged_and_newer_checkpoints_are_refused(tmp_path):
    path, whole = tmp_path / "spring.checkpoint", (FIXTURES / "spring.checkpoint").read_bytes()
    assert "no checkpoint" in resume_stored(tmp_path).err
    flipped = whole[:300] + b"\xff" + whole[301:]
    for damaged in (b"", b"text", whole[: len(whole) // 2], whole[:-1], flipped):
        path.write_bytes(damaged)
        assert "truncated or damaged" in resume_stored(tmp_path).err
    arrays = dict(np.load(io.BytesIO(whole)))
    record = json.loads(arrays["record"].tobytes())
    for change, cause in [
        ({"record": record | {"version": 3}}, "format version 3"),
        ({"record": record | {"step": "x"}}, "damaged"),
        ({"record": record | {"history": {}}}, "damaged"),
        ({"velocities": np.zeros((1, 3))}, "damaged"),
    ]:
        if "record" in change:
            change["record"] = np.frombuffer(json.dumps(change["record"]).encode(), np.uint8)
        with path.open("wb") as file:
            np.savez(file, **(arrays | change))
        assert cause in resume_stored(tmp_path).err
