"""Random decks of several stages against LAMMPS run live, and proof that the comparison bites."""

import copy
import re
from pathlib import Path

import pytest
from support.random_runs import comparison, differences, limits
from support.random_runs.deck import Deck, commands_in
from support.random_runs.generator import random_deck, sample_text

from openmm_dreiding.lammps.deck import registry

ARGON = {
    "data.random": "argon\n\n3 atoms\n1 atom types\n0 12 xlo xhi\n0 12 ylo yhi\n0 12 zlo zhi\n\n"
    "Masses\n\n1 39.948\n\nAtoms\n\n1 1 1 1 1\n2 1 4.5 1.5 1\n3 1 2 4.6 2\n"
}
START = """units real
read_data data.random
pair_style lj/cut 5
pair_coeff * * 0.238 3.405
velocity all create 300 1
thermo_style custom step time temp pe press"""


@pytest.mark.parametrize(
    "platform, seed",
    [*(("Reference", seed) for seed in range(100)), *(("CPU", seed) for seed in range(100, 115))],
)
def test_a_random_deck_gives_what_lammps_gives(platform, seed):
    """`python benchmarks/random_runs.py 1 --first SEED --shrink` keeps a deck that fails."""
    verdict = comparison.compare(random_deck(seed)[0], platform)
    assert verdict.fault is None
    assert verdict.compared


def test_the_generator_knows_every_command_and_style():
    registered = {n for n, entry in registry.COMMANDS.items() if entry.kind != registry.REFUSED}
    registered |= {f"{kind} {name}" for kind, styles in registry.STYLES.items() for name in styles}
    generated = commands_in("\n".join(sample_text(seed, draws=12) for seed in range(20)))
    generated |= {name.split()[0] for name in generated}
    assert registered - generated == limits.NOT_GENERATED.keys()


@pytest.mark.parametrize("difference", differences.DIFFERENCES, ids=lambda d: d.name)
def test_the_manual_lists_each_excuse_with_its_warning(difference):
    page = Path(__file__).parents[2] / "docs" / "differences.md"
    assert difference.warning.rpartition("': ")[2] in page.read_text()


@pytest.fixture
def plant(monkeypatch):
    """Makes our program alone read other words."""

    def change(right, wrong):
        def run_ours(deck, platform, real=comparison.run_ours):
            return real(deck.with_blocks(b.replace(right, wrong) for b in deck.blocks), platform)

        monkeypatch.setattr(comparison, "run_ours", run_ours)

    return change


@pytest.mark.parametrize(
    "lines, right, wrong, place",
    [
        ("thermo 2", "0.238", "0.23801", "PotEng"),
        ("thermo 2", "thermo 2", "thermo 3", "Step"),
        ("timestep 2", "pe press", "press pe", "PotEng"),
        ('print "once fixed=$(1/3)"', "1/3", "1/3.0001", "once fixed"),
        ('print "once fixed=1000001" file a.txt screen no', "1000001", "1000002", "a.txt"),
        (
            'fix p all print 2 "each motion=$(ke)" file a.txt screen no',
            "(ke)",
            "(1.001*ke)",
            "each",
        ),
        ("dump d all atom 2 a.dump", "atom 2", "atom 1", "a.dump"),
        ("dump d all custom 2 a.dump id vx", "a.dump", "b.dump", "only LAMMPS writes"),
        ("write_dump all custom a.dump id vx\n#", "vx\n#", "vy", "a.dump"),
        ("set atom 1 x 1.1\nwrite_dump all xyz a.xyz", "x 1.1", "x 1.1001", "screen|a.xyz"),
        ("write_data a.data", "a.data", "a.data nocoeff", "Pair Coeffs"),
    ],
)
def test_a_planted_fault_is_found(lines, right, wrong, place, plant):
    deck = Deck((START, "fix 1 all nve", lines, "run 4"), ARGON)
    assert comparison.compare(deck).fault is None
    plant(right, wrong)
    assert re.search(place, comparison.compare(deck).fault)


@pytest.mark.parametrize(
    "right, wrong, place",
    [
        ("create 300", "create 300.01", "Temp.*in the first"),
        ("scale 200", "scale 200.01", "Temp.*in the first"),
        ("timestep 2", "timestep 2.001", "Time"),
        ("run 5", "run 6", "Step"),
    ],
)
def test_a_stand_in_excuses_only_its_own_trajectory(right, wrong, place, plant):
    stages = ("run 0", "velocity all scale 200", "fix 1 all nvt temp 300 300 20", "run 4")
    deck = Deck((START, *stages, "timestep 2", "run 5"), ARGON)
    verdict = comparison.compare(deck)
    assert (verdict.fault, verdict.excused) == (None, ["Nose-Hoover"])
    plant(right, wrong)
    assert re.search(place, comparison.compare(deck).fault)


def test_nothing_is_excused_without_its_warning(monkeypatch):
    deck = Deck((START, "fix 1 all nvt temp 100 100 20", "run 4"), ARGON)
    monkeypatch.setattr(differences, "DIFFERENCES", ())
    assert "Temp" in comparison.compare(deck).fault


def test_a_change_to_any_value_of_any_kind_of_file_is_found():
    kinds = set()
    for seed in range(40):
        theirs = comparison.run_lammps(random_deck(seed)[0])
        for name, found in theirs.items():
            for index, values in enumerate(found[:40]):
                if not values.words:
                    continue
                wrong = copy.copy(values)
                try:
                    scale = max(abs(float(word)) for word in values.words) + values.size
                    word = repr(float(values.words[-1]) + 1e-4 * scale + 2 * values.grain)
                except ValueError:
                    word = values.words[-1] + "x"
                wrong.words = [*values.words[:-1], word]
                ours = {name: [*found[:index], wrong, *found[index + 1 :]]}
                verdict = comparison.compare_outputs(ours, {name: found}, set(), comparison.EXACT)
                assert values.label in verdict.fault
                kinds.add(name.removesuffix(".gz").rpartition(".")[2])
    assert kinds == {"screen", "log", "txt", "dump", "xyz", "dcd", "xtc", "data"}
