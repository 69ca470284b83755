"""What a run may write, and where."""

import os
import pty
import subprocess
import sys
import termios

import numpy as np
import pytest
from support.running import SMOOTH, attempt, cli, read_dcd, run, write_deck

MOVING = SMOOTH + "velocity all create 300 1\nfix 1 all nve\nthermo_style custom step temp pe\n"


@pytest.mark.parametrize(
    "line",
    [
        "dump 1 all atom 1 in.liquid",
        "dump 1 all dcd 1 ./data.liquid",
        "write_dump all atom charges",
        "print x append charges",
        "fix 2 all print 1 x file link",
        "log data.liquid",
        "write_data in.liquid",
        "dump 1 all atom 1 part.*\ninclude part.1",
    ],
)
def test_no_input_is_replaced(tmp_path, line):
    deck = write_deck(tmp_path, f"{MOVING}{line}\nrun 1\n")
    (tmp_path / "part.1").write_text("thermo 1")
    (tmp_path / "link").symlink_to("data.liquid")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    outcome = cli("run", deck, "-o", tmp_path, "--overwrite")
    assert outcome.status == 1 and "in.liquid:24" in outcome.err and "an input" in outcome.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    "lines",
    [
        "dump 1 all atom 1 a\ndump 2 all xyz 1 ./a",
        "dump 1 all atom 1 a\nfix 2 all print 1 x file a",
        "dump 1 all atom 1 a\nwrite_dump all atom a",
        "fix 2 all print 1 x file a\nprint y file a",
        "dump 1 all atom 1 a.*\ndump 2 all atom 1 a.1",
        "log a\ndump 1 all atom 1 a",
        "dump 1 all atom 1 a\nwrite_data a",
    ],
)
def test_two_writers_cannot_share_a_file(tmp_path, lines):
    outcome = attempt(write_deck(tmp_path, f"{MOVING}{lines}\nrun 1\n"))
    assert outcome.status == 1 and "in.liquid:25" in outcome.err and "already" in outcome.err


@pytest.mark.parametrize(
    "line",
    [
        "write_coeff old.1",
        "labelmap write old.1",
        "fix 2 all ave/time 1 1 1 c_thermo_pe file old.1",
        "dump 1 all local 1 old.* index",
        "write_restart old.*",
    ],
)
@pytest.mark.parametrize("command", ["run", "energy"])
def test_an_old_copy_of_a_file_that_is_left_out_is_not_read(tmp_path, monkeypatch, line, command):
    deck = write_deck(tmp_path, f"{MOVING}{line}\ninclude old.1\nrun 0\n")
    (tmp_path / "old.1").write_text("dielectric 2")
    monkeypatch.chdir(tmp_path)
    outcome = cli(command, deck)
    assert outcome.status == 1 and "in.liquid:24" in outcome.err and "reads it" in outcome.err


def test_a_frame_of_a_series_is_read_back(tmp_path):
    body = "dump 1 all custom 1 f.* id\ndump_modify 1 header no\nrun 1\nvariable f file f.1\n"
    deck = write_deck(tmp_path, MOVING + body + 'print "first $f"\n')
    (tmp_path / "f.1").write_text("stale")
    assert "first 1\n" in attempt(deck).out


def test_a_file_may_be_spelled_in_two_ways(tmp_path):
    body = "dump 1 all xyz 1 d\nrun 1\nundump 1\ndump 1 all xyz 1 ./d\nrun 2\n"
    run(write_deck(tmp_path, MOVING + body))
    assert (tmp_path / "out/d").read_text().count("Timestep") == 3


def test_the_default_trajectory_keeps_out_of_the_deck_s_file(tmp_path):
    body = "dump 1 all dcd 1 liquid.dcd\nrun 2\nundump 1\nthermo 1\nrun 4\n"
    run(write_deck(tmp_path, MOVING + body))
    assert [read_dcd(tmp_path / f"out/liquid.{end}")[0] for end in ("dcd", "all.dcd")] == [3, 5]


def test_a_temperature_can_be_printed_after_replicate(tmp_path):
    body = 'run 1\nreplicate 1 1 2\nprint "$(temp)" file t\nrun 0\n'
    rows = run(write_deck(tmp_path, MOVING + body))
    assert np.loadtxt(tmp_path / "out/t") == pytest.approx(rows[-1]["Temp"], rel=0.01)


def test_quit_gives_its_status(tmp_path):
    assert attempt(write_deck(tmp_path, MOVING + "run 0\nquit 3\nrun 1\n")).status == 3


@pytest.mark.parametrize(
    "stages", ["run 5000", "variable i loop 99\nlabel a\nrun 1\nnext i\njump SELF a"]
)
def test_an_explosion_stops_the_run_within_a_few_rows(tmp_path, stages):
    deck = write_deck(tmp_path, f"{MOVING}thermo 1\nrun 10\ntimestep 6\n{stages}\n")
    outcome = attempt(deck, "--checkpoint-interval", 0)
    rows = [line.split() for line in outcome.out.splitlines() if len(line.split()) == 3]
    hot = {row[0] for row in rows if row[0].isdigit() and float(row[1]) > 5000}
    assert outcome.status == 1 and len(hot) < 5
    assert f"failed by step {int(rows[-1][0]) + 1}" in outcome.err and "6 fs" in outcome.err
    with np.load(tmp_path / "out/liquid.checkpoint") as stored:
        assert np.abs(stored["velocities"]).max() < 0.5  # A/fs: hydrogen at 300 K has 0.016


def test_a_hot_run_is_no_explosion(tmp_path):
    body = "timestep 0.02\nvelocity all create 200000 1\nrun 50\n"
    assert run(write_deck(tmp_path, MOVING + body))[-1]["Step"] == 50


def test_a_terminal_gets_a_progress_bar(tmp_path):
    command = [sys.executable, "-m", "openmm_dreiding", "run", "-o", tmp_path / "out"]
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    deck = write_deck(tmp_path, MOVING + "run 10\n")
    subprocess.run([*command, deck], stdout=subprocess.DEVNULL, stderr=theirs, check=True)
    os.close(theirs)
    assert b"/10 [" in os.read(ours, 1 << 16)
    os.close(ours)
