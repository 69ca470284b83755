import gzip

import numpy as np
import pytest
from openmm.app.internal.xtc_utils import read_xtc
from support import lammps_oracle
from support.running import (
    FORCE_FIELD,
    SHAKE,
    SMOOTH,
    attempt,
    read_dcd,
    read_dump,
    run,
    run_lammps,
    write_deck,
)

MOVING = "velocity all create 300 4711\nfix 1 all nve\n"


def tilt(deck):
    data = deck.with_name("data.liquid")
    data.write_text(data.read_text().replace("zlo zhi\n", "zlo zhi\n0.3 -0.2 0.25 xy xz yz\n"))
    return deck


@pytest.mark.parametrize("cutoff", ["shift yes", "tail yes", "shift no"])
def test_every_thermo_column_matches_lammps_through_several_stages(tmp_path, cutoff):
    body = f"""set group all charge 0
pair_modify {cutoff}
group some type 1 2
compute t some temp
compute c some com
compute g some gyration
compute w all pressure NULL virial
variable twice equal 2*pe+c_t
{MOVING}run 7
velocity all scale $(0.5*temp)
timestep 0.5
bond_coeff 1 300 1.41
thermo_style custom step elapsed time temp ke pe etotal enthalpy epair emol evdwl etail ebond &
  eangle edihed press pxx pyz density vol fmax fnorm c_t c_c[*] c_g c_w[2*5] v_twice
run 9
"""
    deck = tilt(write_deck(tmp_path, body))
    assert run(deck)[-1] == pytest.approx(run_lammps(deck), rel=2e-5, abs=1e-9)


@pytest.mark.parametrize(("steps", "allowed"), [(0, 0.01), (10, 25)])
def test_pressure_and_temperature_allow_for_constraints(tmp_path, steps, allowed):
    body = SMOOTH + MOVING + SHAKE.replace("b 3", "b 2 3") + "timestep 2\n"
    run(write_deck(tmp_path, body + "run 20\nwrite_data data.liquid nocoeff\n"))
    columns = "thermo_style custom step temp pe press pxy\nthermo_modify norm yes\n"
    deck = write_deck(tmp_path, body.partition("velocity")[0] + body.partition("4711")[2])
    deck.write_text(f"{deck.read_text()}{columns}run {steps}\n")
    (tmp_path / "out/data.liquid").replace(tmp_path / "data.liquid")
    ours, theirs = run(deck, "--overwrite")[-1], run_lammps(deck)
    for name in ("Press", "Pxy"):
        assert ours.pop(name) == pytest.approx(theirs.pop(name), abs=allowed)
    assert ours == pytest.approx(theirs, rel=1e-4)


@pytest.mark.parametrize("platform", ["Reference", "CPU"])
def test_a_loose_ewald_sum_does_not_spoil_the_pressure(tmp_path, platform):
    long_range = FORCE_FIELD.replace("coul/cut", "coul/long")
    body = "kspace_style pppm {}\nthermo_style custom press pxy\nrun 0\n"
    deck = write_deck(tmp_path, body.format(1e-3), long_range)
    row = run(deck, "--platform", platform)[0]
    expected = run_lammps(write_deck(tmp_path, body.format(1e-7), long_range))
    assert row == pytest.approx(expected | {"Step": 0}, abs=30)


def test_text_dumps_match_those_of_lammps(tmp_path):
    body = f"""group some molecule 2:9
dump 1 some atom 4 atom.txt
dump_modify 1 image yes sort id
dump 2 all custom 6 custom.txt id mol type mass q x y z xu ysu iz vx vy fx fz
dump_modify 2 sort id format float %.12g
dump 3 some xyz 12 frame.*.xyz
dump_modify 3 element C O H H pad 4 sort id
dump 4 all atom 12 packed.gz
neigh_modify every 1 delay 0 check no
{SMOOTH}{MOVING}run 8
run 4
write_dump some custom last.txt id xs modify sort id
"""
    deck = tilt(write_deck(tmp_path, body))
    run(deck)
    assert gzip.decompress((tmp_path / "out/packed.gz").read_bytes()).count(b"TIMESTEP") == 2
    run_lammps(deck)
    for name, count in (("atom.txt", 4), ("custom.txt", 3), ("last.txt", 1)):
        ours, theirs = read_dump(tmp_path / "out" / name), read_dump(tmp_path / name)
        assert len(ours) == len(theirs) == count
        for (head, table), (expected_head, expected) in zip(ours, theirs, strict=True):
            assert head[:4] + head[7:] == expected_head[:4] + expected_head[7:]
            np.testing.assert_allclose(np.loadtxt(head[4:7]), np.loadtxt(expected_head[4:7]))
            np.testing.assert_allclose(table, expected, rtol=1e-5, atol=2e-5)
    ours, theirs = (
        np.loadtxt(folder / "frame.0012.xyz", str, skiprows=2)
        for folder in (tmp_path / "out", tmp_path)
    )
    assert list(ours[:, 0]) == list(theirs[:, 0])
    np.testing.assert_allclose(ours[:, 1:].astype(float), theirs[:, 1:].astype(float), atol=2e-4)


def test_dcd_and_xtc_hold_the_frames_of_lammps(tmp_path):
    dumps = "dump 1 all dcd 5 a.dcd\ndump_modify 1 unwrap yes\n"
    xtc = "dump 2 all xtc 5 a.xtc\ndump_modify 2 unwrap yes\n"
    run(tilt(write_deck(tmp_path, SMOOTH + MOVING + dumps + xtc + "run 10\nrun 5\n")))
    run_lammps(tilt(write_deck(tmp_path, SMOOTH + MOVING + dumps + "run 15\n")))
    count, frames = read_dcd(tmp_path / "out/a.dcd")
    expected_count, expected = read_dcd(tmp_path / "a.dcd")
    assert count == len(frames) == expected_count == 4
    for ours, theirs in zip(frames, expected, strict=True):
        np.testing.assert_allclose(ours[0], theirs[0], atol=1e-9)
        np.testing.assert_allclose(ours[1], theirs[1], atol=1e-5)
    coordinates, _, times, steps = read_xtc(bytes(tmp_path / "out/a.xtc"))
    assert list(steps) == [0, 5, 10, 15]
    assert times[-1] == pytest.approx(0.015)
    np.testing.assert_allclose(coordinates[:, :, -1] * 10, expected[-1][1], atol=0.0051)


def test_a_deck_without_dumps_gets_a_trajectory_and_a_log(tmp_path):
    outcome = attempt(write_deck(tmp_path, MOVING + "thermo 5\nrun 1000\n"), "--steps", 10)
    assert read_dcd(tmp_path / "out/liquid.dcd")[0] == 3
    assert (tmp_path / "out/liquid.log").read_text() == outcome.out
    assert [line.split()[0] for line in outcome.out.splitlines()[1:5]] == ["Step", "0", "5", "10"]
    assert "10/10" not in outcome.err  # a bar is for a terminal


def test_the_pressure_can_be_left_out(tmp_path):
    deck = write_deck(tmp_path, SMOOTH + "thermo_style custom step press pxx pe\nrun 0\n")
    assert list(run(deck, "--no-pressure")[0]) == ["Step", "PotEng"]


def test_steps_runs_a_deck_that_has_no_run(tmp_path):
    deck = write_deck(tmp_path, "")
    assert "no run or minimize" in attempt(deck).err
    rows = run(deck, "--steps", 3)
    assert rows[-1]["Step"] == 3 and rows[-1]["Temp"] > 0


def test_lammps_goes_on_from_write_data(tmp_path):
    columns = "thermo_style custom pe ke evdwl ecoul ebond eangle edihed\n"
    every_pair = FORCE_FIELD.replace("pair_coeff 1 1", "pair_coeff * * 0.01 2.5\npair_coeff 1 1")
    body = "labelmap atom 1 C 2 O 3 HC 4 HO\n" + MOVING + columns + "run 20\nwrite_data data.*\n"
    last = run(tilt(write_deck(tmp_path, body, every_pair)))[-1]
    head = FORCE_FIELD.partition("read_data")[0]
    (tmp_path / "in.next").write_text(f"{head}read_data out/data.20\n{columns}run 0\n")
    assert last == pytest.approx(run_lammps(tmp_path / "in.next") | {"Step": 20}, rel=1e-7)


@pytest.mark.parametrize("name", ["cmap/in.cmap", "amoeba/in.water_hexamer.amoeba"])
def test_write_data_keeps_the_sections_of_fixes(shared, tmp_path, name):
    source = shared / "cases" / "lammps" / name
    for path in source.parent.iterdir():
        (tmp_path / path.name).symlink_to(path)
    text = lammps_oracle.first_stage(source.read_text()) + "thermo_style custom pe\n"
    (tmp_path / "in.first").write_text(text + "run 3\nwrite_data next\n")
    last = run(tmp_path / "in.first")[-1]
    data = text.partition("read_data")[2].split()[0]
    (tmp_path / "in.next").write_text(text.replace(data, "out/next") + "run 0\n")
    assert last["PotEng"] == pytest.approx(run_lammps(tmp_path / "in.next")["PotEng"], rel=1e-5)


@pytest.mark.parametrize(
    ("relax", "targets"),
    [
        ("iso 3000", {"Press": 3000}),
        ("x 2000 z 2000", {"Pxx": 2000, "Pzz": 2000}),
        ("tri 1000", {"Pxx": 1000, "Pyy": 1000, "Pzz": 1000, "Pxy": 0, "Pxz": 0, "Pyz": 0}),
    ],
)
def test_lammps_finds_a_relaxed_crystal_at_rest(tmp_path, relax, targets):
    sites = np.array([site for site in np.ndindex(4, 4, 2) if sum(site) % 2 == 0]) * 2.7
    sites += np.random.default_rng(1).normal(scale=0.1, size=sites.shape)
    (tmp_path / "data.argon").write_text(
        "argon\n\n16 atoms\n1 atom types\n0 10.8 xlo xhi\n0 10.8 ylo yhi\n0 5.4 zlo zhi\n"
        "0.2 0.1 -0.1 xy xz yz\n\nMasses\n\n1 39.9\n\nAtoms\n\n"
        + "".join(f"{i} 1 {x} {y} {z}\n" for i, (x, y, z) in enumerate(sites, 1))
    )
    head = """units real
pair_style lj/cut 5.9
read_data data.argon
pair_coeff 1 1 0.238 3.4
pair_modify tail yes
thermo_style custom fnorm press pxx pyy pzz pxy pxz pyz
"""
    stages = f"fix 1 all box/relax {relax}\nminimize 0 1e-5 200 900\nwrite_data data.argon\n"
    (tmp_path / "in.argon").write_text(head + stages)
    assert "force tolerance" in attempt(tmp_path / "in.argon").out
    (tmp_path / "out/in.next").write_text(head + "run 0\n")
    row = run_lammps(tmp_path / "out/in.next")
    assert row["Fnorm"] < 1.1e-5
    assert {name: row[name] for name in targets} == pytest.approx(targets, abs=0.1)


def test_minimize_holds_pinned_atoms_and_constraints(tmp_path):
    body = """group still molecule 1
fix 0 still setforce 0 0 0
fix held all shake 1e-8 200 0 b 3 kbond 20000
dump 1 all custom 1000 a.txt id xu yu zu
dump_modify 1 format float %.12g
minimize 0 0 60 1000
"""
    rows = run(write_deck(tmp_path, SMOOTH + body))
    before, after = (table[:, 1:] for _, table in read_dump(tmp_path / "out/a.txt"))
    assert rows[-1]["Step"] == 60 and rows[-1]["TotEng"] < rows[0]["TotEng"]
    np.testing.assert_allclose(after[:6], before[:6], atol=1e-9)
    np.testing.assert_allclose(np.linalg.norm(after[1::6] - after[5::6], axis=1), 0.98, atol=2e-3)


def test_print_and_fix_print_write_what_lammps_writes(tmp_path):
    body = f"""{SMOOTH}{MOVING}fix 2 all print 4 "$(step) $(temp:%.2f)" file t.txt screen no
print "n pe" file e.txt
variable n loop 3
label again
run 4
print "$n $(pe:%.3f)" append e.txt
next n
jump SELF again
"""
    deck = write_deck(tmp_path, body)
    run(deck)
    run_lammps(deck)
    assert (tmp_path / "out/e.txt").read_text() == (tmp_path / "e.txt").read_text()
    ours, theirs = (
        (path / "t.txt").read_text().split("\n") for path in (tmp_path / "out", tmp_path)
    )
    assert ours == theirs


def test_every_stage_is_checked_before_the_first_starts(tmp_path):
    body = (
        MOVING + "run 5\nfix 2 all efield 1 0 0\nunfix 1\nfix 1 all nph iso 1 1 9\nrun 5 every 1\n"
    )
    outcome = attempt(write_deck(tmp_path, SMOOTH + body))
    assert outcome.status == 1 and not (tmp_path / "out").exists()
    for place in ("24: 'efield'", "26: 'nph'", "27: 'every'"):
        assert f"in.liquid:{place}" in outcome.err


def test_output_that_cannot_be_made_is_announced(tmp_path):
    body = """compute m all msd
thermo_style custom step c_m[4] pe press
dump 1 all image 5 a.*.jpg type type
fix 2 all ave/time 1 1 1 c_m[4] file msd.txt
write_restart a.restart
run 0
"""
    outcome = attempt(write_deck(tmp_path, body))
    assert outcome.out.splitlines()[1].split() == ["Step", "PotEng"]
    for word in ("c_m", "press", "image", "ave/time", "write_restart"):
        assert outcome.err.count(f"'{word}'") == 1


def test_a_run_that_blows_up_stops_with_an_error(tmp_path):
    outcome = attempt(write_deck(tmp_path, MOVING + "timestep 50\nthermo 5\nrun 500\n"))
    assert outcome.status == 1 and "the run failed by step" in outcome.err
