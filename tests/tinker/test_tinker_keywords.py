"""Each keyword is honoured, refused, harmless, or named by a run that does not follow it."""

import itertools
import re
import shutil
import warnings

import openmm
import pytest
from support import platforms
from support.amoeba_decks import assert_matches_lammps, copy_deck, edit, run_lammps
from support.running import cli

from openmm_dreiding import LammpsInput, TinkerInput
from openmm_dreiding.core.errors import InputError
from openmm_dreiding.tinker import keywords
from openmm_dreiding.tinker.tinker_dialect import _USED_KEYWORDS


@pytest.fixture
def water(shared, tmp_path):
    """A box whose key file asks for RESPA, a thermostat and a barostat on lines 2 to 4."""
    for path in (shared / "cases/faults/polarizable/respa").iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    return tmp_path / "w.xyz"


def append(path, line):
    """Returns the place of the new line."""
    lines = [*path.read_text().splitlines(), line]
    path.write_text("\n".join(lines) + "\n")
    return f"{path}:{len(lines)}"


def load(path):
    """The System as text, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        system = TinkerInput(path).createSystem()
    return openmm.XmlSerializer.serialize(system), [str(warning.message) for warning in caught]


def test_no_keyword_is_of_two_kinds():
    kinds = (keywords.HARMLESS, keywords.DYNAMICS, keywords.UNSUPPORTED, keywords.RENAMED)
    kinds += (keywords.UNSUPPORTED_PARAMETERS.keys() - {"tortors"}, _USED_KEYWORDS)
    for first, second in itertools.combinations(kinds, 2):
        assert set(first) & set(second) == set()


@pytest.mark.parametrize(
    "line, cause",
    [
        ("group-molecule", "inside each molecule"),
        ("ENFORCE-CHIRALITY", "restraints"),
        ("restrain-backbone 10", "restraints"),
        ("plumed plumed.dat out", "biased sampling"),
        ("gamd", "biased sampling"),
        ("cvsmd", "biased sampling"),
        ("lambdadyn", "alchemical"),
        ("osrw-lambda 0.5", "alchemical"),
        ("mlpot", "machine-learned"),
        ("sphere 1 5.0", "inactive atoms"),
    ],
)
def test_what_changes_the_energy_is_refused_by_every_command(water, tmp_path, line, cause):
    place = append(water.with_suffix(".key"), line)
    for command in (["energy"], ["check"], ["run", "-o", tmp_path / "out"]):
        outcome = cli(*command, water)
        assert outcome.status == 1
        word = line.split()[0].lower()
        assert re.fullmatch(rf"error: {re.escape(place)}: '{word}': .*{cause}.*\n", outcome.err)


def test_only_a_run_warns_of_what_steers_dynamics(water, tmp_path):
    key, clean = water.with_suffix(".key"), load(water)[0]
    seed = append(key, "RANDOMSEED 7")
    append(key, "neighbor-list")
    water.with_suffix(".dyn").write_text("Number of Atoms and Title :\n")
    assert load(water) == (clean, [])
    for command in ("energy", "check"):
        outcome = cli(command, water)
        assert (outcome.status, outcome.err) == (0, "") and "warning:" not in outcome.out
    outcome = cli("run", water, "--steps", 1, "-o", tmp_path / "out")
    assert outcome.status == 0
    assert re.findall(r"warning: (.*?): not (?:followed|read): ", outcome.err) == [
        f"{key}:2: 'integrator'",
        f"{key}:3: 'thermostat'",
        f"{key}:4: 'barostat'",
        f"{seed}: 'randomseed'",
        str(water.with_suffix(".dyn")),
    ]


def test_a_run_warns_of_an_atom_without_mass(water):
    append(water.with_suffix(".key"), 'atom 2 2 H "H" 1 0.0 1')
    assert re.search(r"atom 2: it has no mass", str(TinkerInput(water)._run_warnings()[-1]))


@pytest.mark.parametrize("word", ["vdw-cutof", "save-nothing", "*ewald"])
def test_a_word_that_no_tinker_knows_gives_one_warning(water, word):
    key, clean = water.with_suffix(".key"), load(water)[0]
    place = append(key, f"{word} 3")
    append(key, f"{word} 4")
    system, (message,) = load(water)
    assert system == clean
    assert message.startswith(f"{place}: '{word}': unknown keyword, skipped")


def test_a_flag_cannot_be_switched_off_by_a_word(water):
    clean = load(water)[0]
    edit(water.with_suffix(".key"), (r"^ewald$", "ewald off"))
    system, (message,) = load(water)
    assert system == clean and "switched on in spite of 'off'" in message


def test_a_later_version_of_the_key_file_is_pointed_out(water):
    water.with_suffix(".key_2").write_text("cutoff 5\n")
    (message,) = load(water)[1]
    assert "Tinker prefers versions like w.key_2" in message


def test_polymer_cutoff_matters_only_with_bonds_across_a_small_box(water):
    key, clean = water.with_suffix(".key"), load(water)[0]
    place = append(key, "polymer-cutoff 6")
    edit(water, (r"^(\s*2\s+H\S*\s+)(\S+)", lambda m: f"{m[1]}{float(m[2]) + 12.4}"))
    edit(key, "repuls-cutoff 6", "disp-cutoff 12")  # AMOEBA has neither term
    assert load(water) == (clean, [])
    edit(key, "vdw-cutoff 7")
    with pytest.raises(InputError, match=f"^{re.escape(place)}: 'polymer-cutoff'"):
        load(water)


@pytest.mark.parametrize(
    "name, line",
    [
        ("key", "vdw 1 3 0.2"),
        ("key", "vdw-correction"),
        ("key", "mpole-14-scale 0.5"),
        ("key", "restrain-position 1"),
        ("prm", "vdwindex TYPE"),
        ("prm", "d-equals-p"),
    ],
)
def test_a_deck_is_refused_where_lammps_refuses_a_change_of_the_energy(
    shared, tmp_path, name, line
):
    change = line if name == "key" else (r"^vdwtype.*", rf"\g<0>\n{line}")
    deck = copy_deck(shared, tmp_path, "water_dimer.amoeba", **{name: [change]})
    with pytest.raises(Exception, match="does not recognize|without argument"):
        run_lammps(deck)
    with pytest.raises(InputError, match=rf"water.{name}:\d+: '{line.split()[0]}': LAMMPS does"):
        LammpsInput(deck)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "change",
    [
        (r"^(polarize +2 +0.496) +0.390", r"\1 1"),
        (r"^(vdw +2 +2.6550 +0.0135) +", r"\1\n"),
        (r"\Z", "\n######\n## van der Waals Parameters ##\n#\n######\n\nvdw 1 3.0 0.5\n\n"),
        (r"^polarize +1 .*", r"\g<0>\npolarize 2 0.496 0.39 1\n########\npolarize 1 0.1 0.39 2"),
    ],
    ids=["a whole Thole width", "a continued line", "a banner's case", "after a rule"],
)
def test_a_prm_file_is_split_as_in_lammps(shared, tmp_path, change):
    deck = copy_deck(shared, tmp_path, "water_dimer.amoeba", prm=[change])
    assert_matches_lammps(deck, platforms.require("Reference"))
