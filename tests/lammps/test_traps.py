"""What `check` says of decks that LAMMPS runs without a word."""

import shutil

import pytest
from support.running import cli

REPEAT = "pair_coeff 1 3 hbond/dreiding/lj 2 i 4.0 2.75 4\n"
SERIES = "dihedral_coeff 1 0.2 1 0 {}\ndihedral_coeff 2 0.3 2 180 {}\ndihedral_coeff 3 0.4 3 0 {}\n"


@pytest.fixture
def warnings_of(shared, tmp_path):
    def check(name, old, new):
        for path in (shared / "cases/faults/reading/traps").glob(f"*.{name}"):
            shutil.copyfile(path, tmp_path / path.name)
        deck = tmp_path / f"in.{name}"
        assert old in (text := deck.read_text())
        deck.write_text(text.replace(old, new))
        result = cli("check", deck, "--no-lammps", "--json").json
        assert not result["errors"]
        # A range of all types also makes hydrogen an acceptor, which has a warning of its own.
        return [w for w in result["warnings"] if w["word"] not in ("press", "hybrid/overlay")]

    return check


def hbonds(*lines):
    return "".join(f"pair_coeff {t} hbond/dreiding/lj 2 {rest} 2.75 4\n" for t, rest in lines)


@pytest.mark.parametrize(
    ("lines", "donor", "other"),
    [
        ([("1 3", "i 4.0"), ("1 3", "i 4.0")], 3, "j"),
        ([("1 3", "i 4.0"), ("3 1", "i 3.5")], 3, "j"),
        ([("1 3", "j 4.0"), ("1 3", "j 4.0")], 1, "i"),
        ([("* *", "i 4.0")], 3, "j"),
    ],
)
def test_a_hydrogen_bond_that_was_meant_to_go_both_ways(warnings_of, lines, donor, other):
    (warning,) = warnings_of("hbond", 2 * REPEAT, hbonds(*lines))
    assert warning["line"] == 12 + len(lines) and f"'{other}'" in warning["hint"]
    assert f"type {donor} has such hydrogens too" in warning["cause"]


@pytest.mark.parametrize(
    "lines",
    [
        [("1 3", "i 4.0")],
        [("1 3", "i 4.0"), ("1 3", "j 4.0")],
        [("1 3", "i 4.0"), ("1 3", "j 4.0"), ("1 3", "i 3.0")],
        [("1 *", "i 4.0"), ("1 3", "i 3.0")],
        [("* *", "i 4.0"), ("* *", "j 4.0")],
    ],
)
def test_hydrogen_bonds_as_they_were_meant(warnings_of, lines):
    assert warnings_of("hbond", 2 * REPEAT, hbonds(*lines)) == []


@pytest.mark.parametrize(("weights", "times"), [((1, 1, 1), "3"), ((1, 0, 0.5), "1.5")])
def test_a_14_pair_that_counts_more_than_once(warnings_of, weights, times):
    (warning,) = warnings_of("weights", SERIES.format(1, 1, 1), SERIES.format(*weights))
    assert f"atoms 1 and 4 counts {times} times" in warning["cause"]
    assert "4 more pairs" in warning["cause"] and warning["line"] == 5


@pytest.mark.parametrize("weights", [(1, 0, 0), (0.5, 0.5, 0), (0.34,) * 3, (0, 0, 0)])
def test_weights_that_count_a_pair_once_or_not_at_all(warnings_of, weights):
    assert warnings_of("weights", SERIES.format(1, 1, 1), SERIES.format(*weights)) == []
