"""What cannot be honoured is refused with its file, line and word."""

import gzip
import tracemalloc
import warnings

import pytest

from openmm_dreiding import LammpsInput
from openmm_dreiding.core.errors import InputError, InputWarning
from openmm_dreiding.lammps.interpreter.first_stage import FirstStage
from openmm_dreiding.lammps.language import limits

LONG = "pair_style lj/cut/coul/long 6\npair_coeff * * 0.1 2\nkspace_style pppm 1e-4\n"
HBOND = "pair_style hybrid/overlay lj/cut 6 hbond/dreiding/lj 4 5 6 90\npair_coeff * * lj/cut 1 1\n"
CHARMM = "dihedral_style charmm\ndihedral_coeff * 1 2 180 1.0\n"
# Lines to add, of which the one marked ! is at fault; the word; and a part of the message.
ADDED = [
    ("!pair_style reaxff NULL", "reaxff", "unsupported pair style"),
    ("!pair_style hybrid lj/cut 6 eam/alloy", "eam/alloy", "unsupported pair style"),
    ("!bond_style harmonc", "harmonc", "did you mean 'harmonic'"),
    ("!pair_coef 1 1 1 1", "pair_coef", "did you mean 'pair_coeff'"),
    ("!fix 1 all efield 0 0 1", "efield", "change the physics"),
    ("!fix 1 all rigid molecule", "rigid", "unsupported fix"),
    ("!fix 1 nobody nve", "nobody", "no such group"),
    ("!include missing.inc", "missing.inc", "no such file"),
    ("!include data.smal", "data.smal", "did you mean 'data.small'"),
    ("!include in.small", "in.small", "cycle"),
    ("!pair_coeff 1 1 0.1 2,75", "2,75", "write 2.75"),
    ("!pair_coeff 1 1 nan 2", "nan", "epsilon"),
    ("!pair_coeff 1 1 1e999 2", "1e999", "too large"),
    ("!pair_coeff 1 1 0.1 1e300", "1e300", "too large"),
    ("!pair_coeff 1 9 0.1 2", "9", "from 1 to 5"),
    ("!pair_coeff 3* 1 0.1 2", "1", "covers no pair"),
    ("!pair_coeff 1 1 0.1", "0.1", "sigma"),
    ("!bond_coeff 1 10 1 3", "3", "no more words"),
    ("!dihedral_coeff 1 10 2 3", "2", "1 or -1"),
    ("!dihedral_coeff 1 10 1 2.5", "2.5", "whole number"),
    ("!bond_style morse\nbond_coeff 1*2 1 1 1", "bond_style", "bond type 3 are not set"),
    ("!pair_style buck 6\npair_coeff 1*5 5 1 1 1", "pair_style", "types 1 and 1 are not set"),
    (HBOND + "!pair_coeff 3 4 hbond/dreiding/lj 2 k 4 2", "k", "donor flag"),
    (HBOND + "!pair_coeff 3 4 hbond/dreiding/lj 2 i 4 2 4 6 5", "5", "below the inner"),
    (HBOND + "!pair_coeff 3 4 hbond/dreiding/lj 2 i 4 2 4 5 6 200", "200", "0 and 180"),
    (HBOND + "!pair_coeff 3 4 hbond/dreiding/morse 2 i 4 2 4", "hbond/dreiding/morse", "sub-style"),
    ("!pair_style lj/cut/coul/long 6\npair_coeff * * 1 1", "lj/cut/coul/long", "kspace_style"),
    ("!kspace_style pppm 1e-4", "pppm", "coul/long"),
    ("!kspace_style msm 1e-4", "msm", "unsupported kspace"),
    (LONG + "!kspace_modify slab 3.0", "slab", "unsupported"),
    (LONG + "!neigh_modify exclude type 1 2", "exclude", "half of the Ewald sum"),
    (
        "!pair_style hybrid lj/cut 6 lj/cut/coul/long 6\nkspace_style ewald 1e-4\n"
        "pair_coeff * * lj/cut/coul/long 1 1\npair_coeff 2 3 lj/cut 1 1",
        "lj/cut/coul/long",
        "types 2 and 3 have no coul/long term",
    ),
    ("!" + CHARMM, "charmm", "lj/charmm"),
    (
        CHARMM + "pair_style lj/charmm/coul/charmm 4 6\npair_coeff * * 1 1\n!special_bonds amber",
        "special_bonds",
        "count twice",
    ),
    ("!special_bonds lj 0 0 2", "2", "between 0 and 1"),
    ("!neigh_modify include all", "include", "unsupported"),
    ("!set type 1 charge v_q", "v_q", "charge"),
    ("!delete_bonds all multi", "delete_bonds", "unsupported command"),
    ("!run_style respa 2 2", "respa", "unsupported"),
    ("!units metal", "units", "before read_data"),
    ("!read_data data.small add append", "read_data", "only one"),
    ("!shell touch made", "shell", "never"),
    ("!python f here 'import os'", "python", "never"),
    ("!variable p python f", "python", "never"),
    ('!if "1" then "shell touch made"', "shell", "never"),
    ("!timestep ${dt}", "dt", "-var dt"),
    ("!timestep $(1/0)", "1/0", "undefined"),
    ("!timestep $(2,5)", "2,5", "point"),
    ("!timestep $(pe)", "pe", "not available"),
    ("!timestep $(random(0,1,7))", "random", "unsupported function"),
    ("variable a equal v_a\n!timestep $a", "a", "refers to itself"),
    ("!print 'open", "'open", "never closed"),
    ("!jump SELF nowhere", "nowhere", "no such label"),
    ("!replicate 1000 1000 1000", "1000", "limit"),
    ("!timestep $(" + "(" * 500 + "1" + ")" * 501, None, "nests deeper"),
    ("variable s string ab\nlabel a\n!variable s string $s$s\njump SELF a", None, "limit"),
]
# A change to the deck or its data file, the word at fault, and a part of the message.
CHANGED = [
    ("units real", "units lj", "lj", "supported: metal, real"),
    ("atom_style full", "atom_style sphere", "sphere", "unsupported"),
    ("atom_style full", "dimension 2", "2", "unsupported"),
    ("read_data data.small", "read_data data.gone", "data.gone", "no such file"),
    ("read_data data.small", "read_restart saved", "read_restart", "write_data"),
    ("5 atom types", "999999999999 atom types", "999999999999", "limit"),
    ("5 atom types", "4 ellipsoids", "ellipsoids", "header"),
    ("1 12.011", "1 12,011", "12,011", "12.011"),
    ("1 12.011", "1 -12", "-12", "above zero"),
    ("Angles", "Angels", "Angels", "did you mean 'Angles'"),
    ("Atoms", "Atoms # charge", "charge", "use atom_style charge"),
    ("Impropers", "Bonds ", "Bonds", "twice"),
]


def refusal(path):
    with pytest.raises(InputError) as caught:
        LammpsInput(path).createSystem()
    return caught.value


def assert_located(error, path, line, word, message):
    assert str(error).startswith(f"{path}:{line}: ")
    assert word is None or error.word.endswith(word)
    assert message in str(error)


@pytest.mark.parametrize("lines, word, message", ADDED, ids=lambda value: str(value)[-24:])
def test_added_lines(write, small_deck, lines, word, message):
    path = write(lines.replace("!", ""))
    line = (small_deck + lines).partition("!")[0].count("\n") + 1
    assert_located(refusal(path), path, line, word, message)
    assert not (path.parent / "made").exists()


@pytest.mark.parametrize("old, new, word, message", CHANGED)
def test_changed_lines(write, small_deck, small_data, old, new, word, message):
    path = write("", (old, new))
    name, text = ("in.small", small_deck) if old in small_deck else ("data.small", small_data)
    line = text.partition(old)[0].count("\n") + 1
    assert_located(refusal(path), path.with_name(name), line, word, message)


@pytest.mark.parametrize(
    "title, column, word, message",
    [
        ("Atoms", 2, "6", "types run from 1 to 5"),
        ("Atoms", 2, "1.5", "whole number"),
        ("Atoms", 3, "0,25", "write 0.25"),
        ("Atoms", 4, "inf", "number"),
        ("Atoms", 5, "1e300", "too far"),
        ("Atoms", 0, "0", "start from 1"),
        ("Bonds", 3, "99999", "no atom has this ID"),
        ("Bonds", 1, "CH", "label"),
        ("Dihedrals", 1, "0", "types run"),
    ],
)
def test_bad_word_in_a_table(write, small_data, title, column, word, message):
    lines = small_data.split("\n")
    row = lines.index(title) + 5
    words = lines[row].split()
    lines[row] = " ".join([*words[:column], word, *words[column + 1 :]])
    path = write(data="\n".join(lines))
    assert_located(refusal(path), path.with_name("data.small"), row + 1, word, message)


def test_rows_that_are_lost_or_repeated(write, small_data):
    lines = small_data.split("\n")
    title = lines.index("Atoms")
    for changed, line, message in [
        (lines[: title + 9], title + 1, "but it has 7"),
        (lines[: title + 3] + lines[title + 4 :], title + 1, "the header promises"),
        (
            lines[: title + 3] + lines[title + 2 : title + 3] + lines[title + 4 :],
            title + 4,
            "twice",
        ),
        (lines[: lines.index("Bonds")], 5, "no Bonds section"),
    ]:
        path = write(data="\n".join(changed))
        assert_located(refusal(path), path.with_name("data.small"), line, None, message)


def test_missing_units_are_not_guessed(write):
    assert "units command must come first" in str(refusal(write("", ("units real", ""))))


def test_later_stages_do_not_block(write):
    assert LammpsInput(write("run 10\nfix 1 all efield 0 0 1\nshell x")).createSystem()


def test_every_problem_is_collected_once(write):
    path = write(
        "fix 1 all efield 0 0 1\nunfix 1\nbogus\nrun 1", ("cvff", "ring"), ("cut 6.0", "cut 6,0")
    )
    problems = FirstStage(path).diagnostics.errors
    assert [problem.word for problem in problems] == ["6,0", "ring", "efield", "bogus"]


@pytest.mark.parametrize(
    "lines",
    [
        "label a\njump SELF a",
        "variable i loop 1000000000000\nlabel a\nnext i\njump SELF a",
        "clear\njump SELF",
        "include 0",
    ],
)
def test_endless_work_is_refused(write, monkeypatch, lines):
    monkeypatch.setattr(limits, "REPEATED_COMMANDS", 5000)
    fanning_out = {str(i): f"include {i + 1}\n" * 9 for i in range(12)} | {"12": "thermo 1"}
    assert "past the limit of 5,000 commands" in str(refusal(write(lines, **fanning_out)))


def test_formulas_that_fan_out_are_refused(write):
    lines = [f"variable a{i + 1} equal " + "+".join([f"v_a{i}"] * 9) for i in range(12)]
    error = refusal(write("\n".join(["variable a0 equal 1", *lines, "timestep ${a12}"])))
    assert "steps to expand" in str(error)


def test_sizes_are_refused_without_being_allocated(write, small_data):
    atoms = small_data.split("\n")[2]
    tracemalloc.start()
    try:
        assert "header promises" in str(refusal(write("", (atoms, f"{limits.ATOMS} atoms"))))
        assert "limit" in str(refusal(write("", (atoms, f"{limits.ATOMS + 1} atoms"))))
        path = write()
        path.with_name("data.small").write_bytes(gzip.compress(b" " * (1 << 20)) * 500)
        assert "unpacks to more than" in str(refusal(path))
        assert tracemalloc.get_traced_memory()[1] < 30 << 20
    finally:
        tracemalloc.stop()


def test_suspect_decks_warn(write):
    with pytest.warns(InputWarning, match="no angle_style they add no energy"):
        LammpsInput(write("", ("angle_style harmonic\nangle_coeff * 20.0 110.0", "")))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        LammpsInput(write("angle_style none")).createSystem()
