"""Tinker's files as people save them, spoil them, or ask too much of us in them."""

import gzip
import random
import re
import warnings

import openmm
import pytest
from support.amoeba_decks import copy_deck, copy_system, edit

from openmm_dreiding import LammpsInput, TinkerInput
from openmm_dreiding.core.errors import InputError
from openmm_dreiding.tinker.files import check_files

WATER = "hippo-water"
DIMER = """6 Two waters
1 O 0.0 0.0 0.0 1 2 3
2 H -0.24 0.0 0.93 2 1
3 H 0.93 0.0 0.0 2 1
4 O -0.89 0.0 2.77 1 5 6
5 H -1.46 0.75 2.93 2 4
6 H -1.46 -0.75 2.93 2 4
"""


@pytest.fixture
def dimer(shared, tmp_path):
    path = copy_system(shared, tmp_path, WATER)
    path.write_text(DIMER)
    return path


def serialized(source):
    """The whole System and the positions, so that any difference shows."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = (TinkerInput if ".xyz" in source.name or ".arc" in source.name else LammpsInput)(
            source
        )
        return openmm.XmlSerializer.serialize(found.createSystem()), found.positions._value.tolist()


def keywords_in_upper_case(text):
    return re.sub(r"^[a-z][\w-]*", lambda m: m[0].upper(), text, flags=re.MULTILINE)


SAVED_AS = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Latin-1": lambda text: text.replace("Water", "Wäter Å").encode("latin-1"),
    "tabs": lambda text: re.sub(" +", "\t", text).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "D exponents": lambda text: re.sub(r"(?<= )(-?\d+\.\d+)(?=\s)", r"\1D+00", text).encode(),
    "upper case": lambda text: keywords_in_upper_case(text).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_files_as_saved(shared, dimer, save):
    folder = dimer.parent / "deck"
    folder.mkdir()
    deck = copy_deck(shared, folder, "water_dimer.hippo")
    clean = serialized(dimer), serialized(deck)
    for path in [dimer, *dimer.parent.rglob("*.key"), *dimer.parent.rglob("*.prm")]:
        path.write_bytes(save(path.read_text()))
    assert (serialized(dimer), serialized(deck)) == clean


def test_remarks_underscores_and_commented_records(dimer):
    clean = serialized(dimer)
    edit(dimer.parent / "field.prm", (r"^(bond|polarize|repulsion) .*", r"\g<0>  !! fit 2"))
    edit(
        dimer.with_suffix(".key"),
        ("pme-grid(.*)", r"PME_GRID\1  points"),
        "bond 1 1 500 1.0  see#2",
        "#multipole 2 1 2 0.5\n 0 0 0\n 0\n 0 0\n 0 0 0",
    )
    assert serialized(dimer) == clean


def test_archives_renumbering_and_other_key_files(dimer):
    clean = serialized(dimer)
    archive = dimer.with_name("run.arc")
    renumbered = re.sub(r"^4 |(?<=2 )4$", lambda m: m[0].replace("4", "40"), DIMER, flags=re.M)
    archive.write_text(renumbered + DIMER.replace("0.93", "0.99") + "6 cut sh")
    dimer.with_suffix(".key").rename(dimer.with_name("tinker.key"))
    assert serialized(archive) == clean
    (dimer.parent / "keys").mkdir()
    (dimer.parent / "field.prm").rename(dimer.parent / "keys/my field.prm")
    key = dimer.with_name("tinker.key").rename(dimer.parent / "keys/other.key")
    edit(key, (r"^parameters.*", 'parameters "my field"'))
    assert openmm.XmlSerializer.serialize(TinkerInput(dimer, key=key).createSystem()) == clean[0]
    with pytest.raises(ValueError, match="no key file.*system.key or tinker.key"):
        TinkerInput(dimer)


# The file, its change, a pattern for the line at fault, and what the message must hold.
REFUSALS = [
    ("system.key", (r"^ewald-cutoff.*", "ewald-cutoff 7,5"), "7,5", "'7,5'.*write 7.5"),
    ("system.key", (r"^parameters.*", "parameters feild"), "feild", "feild.prm.*'field.prm'"),
    ("system.key", "restrain-position 1 0 0 0 10", "restrain", "'restrain-position'.*restraints"),
    ("system.key", "solvate GK", "solvate", "implicit solvent"),
    ("system.key", "forcefield MMFF94", "MMFF94", "MMFF94's rules"),
    ("system.key", "polar-alg 3", "polar-alg", "'3'.*polar-alg"),
    ("system.key", "rxnfieldterm", "rxnfield", "reaction field"),
    ("system.key", "mpoleterm none", "mpoleterm", "Tinker-HP obeys.*write multipoleterm"),
    ("system.key", "cutoff 5!short", "^cutoff", "'5'.*touches a remark"),
    ("system.key", "truncate#", "^truncate", "'truncate'.*touches a remark"),
    ("system.key", "bondterm # none", "^bondterm", "'none'.*in spite of the remark"),
    ("system.key", "cutoff" + " " * 240 + "5", "^cutoff", "first 240 characters"),
    ("system.key", "bond 1 2 500 1 , 3", "^bond", "','"),
    ("system.key", "multipole 2 1 2 0.2\n\n0 0 0\n0\n0 0\n0 0 0", "^multipole", "five lines"),
    ("system.key", "morse 1 2 500 1 2", "^morse", "Morse bonds"),
    ("field.prm", "lambdadyn", "lambdadyn", "'lambdadyn'.*alchemical"),
    ("system.key", "polarization TCG", "TCG", "'TCG'.*supported: mutual"),
    ("system.key", "cutoff", "^cutoff", "'cutoff': expected 1"),
    ("system.key", "cutoff -3", "^cutoff", "'-3'.*positive"),
    ("system.key", "pme-grid 100000", "100000", "1 to 864"),
    ("system.key", "pme-order 40", "order 40", "'40'.*3 to 12"),
    ("system.key", "direct-12-scale 0", "direct-12", "only 1.0"),
    ("system.key", "tortors 1 2 1 2 1 25 25 GLY", "^tortors", "kind of residue"),
    ("system.key", "charge 2 0.4", "^charge", "partial charges"),
    ("system.key", "vdw 1 3.4 0.1", "^vdw", "AMOEBA\\+"),
    ("system.key", "polarize 1 0.8 0.39 0.7 2", "^polarize", "AMOEBA\\+"),
    ("system.key", "polarize 2 0.3", None, "not the other way round"),
    ("system.key", "polarize -2 0.3", "^polarize", "single atoms"),
    ("system.key", "torsion 1 1 1 1 0.5 0 7", "^torsion", "'7'.*1 to 6"),
    ("system.key", "torsion 1 1 1 1 0.5 0", "^torsion", "a fold for each"),
    ("system.key", "multipole 2 1 2 0.2\n 0 0 0\n 0", "^multipole", "three for the quadrupole"),
    ("system.key", "multipole -2 1 9 0.2\n0 0 0\n0\n0 0\n0 0 0", "^multipole", "distinct atoms"),
    ("system.key", "tortors 1 1 1 1 1 25 25\n -180 -180 0", "^tortors", "625 grid points"),
    ("system.key", (r"^a-axis.*", ""), "^ewald$", "needs a periodic box"),
    ("field.prm", ("551.108", "551,108"), "551,108", "'551,108'"),
    ("field.prm", ("551.108", "55l.108"), "55l", "'55l.108'"),
    ("field.prm", (r"(551.108).*", r"\1"), "551.108", "expected 4 numbers, found 3"),
    ("field.prm", (r"^bond .*", ""), None, r"system.xyz:3: 'bond 1 2'.*atoms 1 2"),
    ("field.prm", (r"^multipole +2 +1 ", "multipole 2 2 "), None, "system.xyz:3.*no multipole"),
    ("system.xyz", (r"0.0 2 1\n4", "0.0 7 1\n4"), " 7 1", "'7'.*no atom line"),
    ("system.xyz", ("2.77", "2,77"), "2,77", "'2,77'"),
    ("system.xyz", (r"^6 Two", "999999999999 Two"), "Two", "ends after 6 atoms"),
    ("system.xyz", (r"^6 Two", "3 Two"), "^4 O", "more atoms than the 3"),
    ("system.xyz", (r"1 5 6", "1 5"), "^6 H", "'4'.*no bond to atom 6"),
    ("system.xyz", (r"1 5 6", "1 5 6 9"), "^4 O", "'9'.*no atom has this number"),
    ("system.xyz", (r"^5 H", "4 H"), "^4 H", "two atoms have this number"),
    ("system.xyz", (r"waters", "waters\n20 20 20 170 10 90"), "^20", "three angles"),
    ("system.xyz", (r"waters", "waters\n20 5 20 90 90 90"), "^20", "under 6 Å"),
]


def assert_refused(load, path, line_pattern, message):
    with pytest.raises(InputError, match=message) as caught:
        load().createSystem()
    if line_pattern:
        lines = path.read_text().split("\n")
        line = max(n for n, text in enumerate(lines, 1) if re.search(line_pattern, text))
        assert str(caught.value).startswith(f"{path}:{line}: ")


@pytest.mark.parametrize("name, change, line, message", REFUSALS, ids=[r[3] for r in REFUSALS])
def test_refusals(dimer, name, change, line, message):
    edit(dimer.parent / name, change)
    assert_refused(lambda: TinkerInput(dimer), dimer.parent / name, line, message)
    errors, _ = check_files(dimer)
    assert len(errors) == 1 and re.search(message, str(errors[0]))


DECK_REFUSALS = [
    ("in.*", (r"hippo_water.key", "hipo_water.key"), "^pair_coeff", "'hippo_water.key'"),
    ("in.*", (r"^pair_style.*", "pair_style hippo exclude mpole/kspace"), "^pair_style", "half"),
    ("in.*", (r"^pair_style.*", "pair_style hippo include polr"), "^pair_style", "'polar'"),
    ("in.*", (r"^units.*", "units metal"), "^pair_style", "units real"),
    ("in.*", (r"^boundary.*", "boundary p p s"), "^pair_style", "all axes"),
    ("in.*", (r"i_amtype", "i_other"), "^pair_style", "no Tinker types"),
    ("in.*", (r"i_polaxe", "rmass"), "rmass", "'rmass'"),
    ("*.key", "a-axis 20", "a-axis", "says 20.*not periodic"),
    ("*.key", "ewald", "^ewald", "periodic box"),
    ("*.prm", (r"^dispersion +2.*", ""), None, "atom 2.*'dispersion 2'"),
    ("data.*", (r"^6 2$", "6 5"), None, "'5': atom 6.*no atom line"),
]


@pytest.mark.parametrize(
    "name, change, line, message", DECK_REFUSALS, ids=[r[3] for r in DECK_REFUSALS]
)
def test_refusals_in_decks(shared, tmp_path, name, change, line, message):
    deck = copy_deck(shared, tmp_path, "water_dimer.hippo")
    (path,) = tmp_path.glob(name)
    edit(path, change)
    assert_refused(lambda: LammpsInput(deck), path, line, message)


def test_what_lammps_does_not_apply_is_skipped_with_a_warning(shared, tmp_path):
    deck = copy_deck(shared, tmp_path, "water_dimer.amoeba")
    clean = serialized(deck)[0]
    edit(tmp_path / "amoeba_water.key", "integrator respa", "cutoff 3 !! short", "vdw-cutof 3")
    with pytest.warns(UserWarning) as caught:
        assert openmm.XmlSerializer.serialize(LammpsInput(deck).createSystem()) == clean
    first, second = (str(warning.message) for warning in caught)
    assert re.search(r"water.key:\d+: 'cutoff': skipped.*Tinker's energy", first)
    assert "did you mean 'vdw-cutoff'" in second


@pytest.mark.parametrize("keyword", ["repulsion", "dispersion", "chgtrn"])
def test_an_atom_left_out_of_a_term_gives_a_warning(dimer, keyword):
    edit(dimer.parent / "field.prm", (rf"^{keyword} +2 .*", ""))
    with pytest.warns(UserWarning, match=f"system.xyz:3.*no line '{keyword} 2'"):
        TinkerInput(dimer).createSystem()


def test_check_lists_everything_at_once(dimer):
    edit(dimer.with_suffix(".key"), "solvate gk", "inactive 1", "ewlad", "improper 5 6 7 8 1 0")
    edit(dimer.parent / "field.prm", (r"^angle .*", ""))
    problems, notes = check_files(dimer)
    assert [problem.word for problem in problems] == ["solvate", "inactive", "angle 2 1 2"]
    assert [(note.word, note.hint) for note in notes] == [("ewlad", "did you mean 'ewald'?")]


def test_check_names_a_refused_keyword_once_and_each_faulty_line(dimer):
    edit(dimer.with_suffix(".key"), *(f"restrain-position {atom}" for atom in range(1, 7)))
    edit(dimer.parent / "field.prm", (r"^(bond|chgtrn +2) ", r"\1 x"))
    edit(dimer, ("2.77", "2,77"), ("-0.75", "-O.75"))
    words = [problem.word for problem in check_files(dimer)[0]]
    assert sorted(words) == ["-O.75", "2,77", "restrain-position", "x", "x"]


def test_check_calls_a_plain_xyz_file_wrong_once(dimer):
    dimer.write_text("3\n\nO 0.0 0.0 0.0\nH 0.0 0.0 1.0\nH 1.0 0.0 0.0\n")
    assert [problem.source.line for problem in check_files(dimer)[0]] == [3]


JUNK = [
    "",
    "0",
    "-1",
    "3",
    "1e308",
    "-1e308",
    "1e-320",
    "9" * 30,
    "9" * 15,
    "nan",
    "2,5",
    "x",
    '"',
    "#",
    "\n",
    "\0",
]


def mutate(text, choose):
    words = re.split(r"(\s+)", text)
    numeric = [i for i, word in enumerate(words) if re.match(r"-?\d", word)] or [0]
    at = choose.choice(numeric if choose.random() < 0.8 else range(len(words)))
    action = choose.random()
    if action < 0.1:
        return "".join(words[:at])
    words[at] = choose.choice(JUNK) if action < 0.8 else f"{words[at]} {choose.choice(words)}"
    return "".join(words)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("route", ["tinker", "amoeba", "hippo"])
def test_spoilt_files_load_or_are_refused_in_place(shared, dimer, route, trials=120):
    folder = dimer.parent
    if route == "tinker":
        edit(
            dimer.with_suffix(".key"),
            "beta 100",
            "taper 0.8",
            "freeze-distance 1 4 3",
            "anglef 1 1 1 9 180 2",
        )
        source, load, files = dimer, TinkerInput, sorted(folder.iterdir())
    else:
        (folder := folder / "deck").mkdir()
        source, load = copy_deck(shared, folder, f"water_dimer.{route}"), LammpsInput
        files = sorted(folder.glob(f"{route}*")) + sorted(folder.glob("data.*"))
    choose, refused = random.Random(7), 0
    for _ in range(trials):
        path = choose.choice(files)
        clean = path.read_text()
        path.write_text(mutate(clean, choose))
        try:
            load(source).createSystem()
        except InputError as error:
            assert str(folder) in str(error)
            refused += 1
            assert route != "tinker" or str(error) in map(str, check_files(source)[0])
        else:
            assert route != "tinker" or check_files(source)[0] == []
        path.write_text(clean)
    assert 0.2 * trials < refused < 0.9 * trials
