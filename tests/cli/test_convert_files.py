"""Where `convert` writes, and what a large molecule costs it."""

import os
import shutil
import tracemalloc
from pathlib import Path

import pytest
from support.running import cli, write_deck


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_refused(folder, *arguments):
    before = contents(folder)
    outcome = cli("convert", *arguments, "--overwrite")
    assert outcome.status == 1 and "is the input" in outcome.err, outcome.err
    assert contents(folder) == before


@pytest.fixture
def deck(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("stage2").write_text("run 5\n")
    return write_deck(tmp_path, "variable n index 2\nrun 5\ninclude stage${n}\n")


@pytest.mark.parametrize("target", ["system", "forcefield", "lammps"])
@pytest.mark.parametrize(
    "name", ["in.liquid", "data.liquid", "charges", "stage2", "new/../charges"]
)
def test_no_file_of_a_deck_is_replaced(deck, target, name):
    assert_refused(deck.parent, deck, "--to", target, "-o", name)


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("name", ["system.xml", "system.pdb", "system-state.xml"])
def test_nor_by_a_link_or_as_a_companion_file(deck, link, name):
    link("data.liquid", name)
    assert_refused(deck.parent, deck)


def test_nor_the_topology_beside_a_system(deck):
    assert cli("convert", deck).status == 0
    assert_refused(deck.parent, "system.xml", "-o", "system.pdb")


@pytest.mark.parametrize(
    ("case", "suffix"),
    [
        ("lammps/cmap/in.cmap", ".cmap"),
        ("lammps/amoeba/in.water_dimer.amoeba", "amoeba_water.prm"),
        ("lammps/amoeba/in.water_dimer.amoeba", "amoeba_water.key"),
    ],
)
def test_nor_a_file_of_parameters(shared, tmp_path, case, suffix):
    source = shared / "cases" / case
    for path in source.parent.iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    target = next(p for p in sorted(tmp_path.glob(f"*{suffix}")) if p.name.startswith(("ch", "am")))
    assert_refused(tmp_path, tmp_path / source.name, "-o", target)


@pytest.mark.parametrize("name", ["w.xyz", "w.key"])
def test_nor_a_file_of_a_tinker_system(shared, tmp_path, name):
    source = shared / "cases/tinker/hippo-pentane-acetamide.xyz"
    shutil.copyfile(source, tmp_path / "w.xyz")
    lines = source.with_suffix(".key").read_text().splitlines()
    for n, words in enumerate(map(str.split, lines)):
        if words and words[0].lower() == "parameters":
            lines[n] = f"parameters {source.parent / words[1]}"
    (tmp_path / "w.key").write_text("\n".join(lines))
    assert_refused(tmp_path, tmp_path / "w.xyz", "-o", tmp_path / name)


@pytest.mark.parametrize("target", ["system", "lammps"])
@pytest.mark.parametrize("output", [".", "..", "", "folder", "new/..", "charges/a", "charges/a/b"])
def test_an_output_that_cannot_be_a_file_is_named(deck, target, output):
    Path("folder").mkdir()
    outcome = cli("convert", deck, "--to", target, "-o", output, "--overwrite")
    assert outcome.status == 1 and "error: --output" in outcome.err


def write_chain(folder, count):
    """A zigzag whose atoms look alike to OpenMM, though no two neighbours have one charge."""
    atoms = (f"{i + 1} 1 1 {i % 3 / 10 - 0.1:g} {1.3 * i:g} {i % 2} 0" for i in range(count))
    bonds = (f"{i} 1 {i} {i + 1}" for i in range(1, count))
    header = f"chain\n\n{count} atoms\n{count - 1} bonds\n1 atom types\n1 bond types"
    box = f"-20 {1.3 * count + 20} xlo xhi\n-20 20 ylo yhi\n-20 20 zlo zhi"
    parts = header, box, "Masses\n\n1 12.011", "Atoms", "\n".join(atoms), "Bonds", "\n".join(bonds)
    (folder / "data.chain").write_text("\n\n".join(parts) + "\n")
    (folder / "in.chain").write_text(
        "units real\natom_style full\npair_style lj/cut/coul/cut 8\nbond_style harmonic\n"
        "read_data data.chain\npair_coeff 1 1 0.1 3\nbond_coeff 1 300 1.5\n"
    )
    return folder / "in.chain"


def test_the_memory_for_a_chain_grows_as_its_length(tmp_path):
    """The conversion loads its own file and compares the forces, so that is measured too."""
    peaks = []
    for count in (30, 500, 2000):  # the first pays for the imports
        deck = write_chain(tmp_path, count)
        tracemalloc.start()
        outcome = cli("convert", deck, "--to", "forcefield", "-o", tmp_path / f"{count}.xml")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert outcome.status == 0, outcome.err
    assert peaks[2] < 5 * peaks[1]
