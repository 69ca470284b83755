"""Files as people save them give the clean file's System, and damaged ones a located error."""

import bz2
import gzip
import lzma
import re
import warnings

import numpy as np
import openmm
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from support import platforms
from support.random_decks import write_random_deck

from openmm_dreiding import LammpsInput
from openmm_dreiding.core.errors import InputError, InputWarning
from openmm_dreiding.engine.job import Options
from openmm_dreiding.lammps.deck.registry import COMMANDS
from openmm_dreiding.lammps.interpreter.rehearsal import rehearse
from openmm_dreiding.lammps.language import limits
from openmm_dreiding.lammps.language.script import LANGUAGE_COMMANDS


def commented(text):
    return text.replace("\n", " # Ångström, 25 °C\n")


def fortran(text):
    return re.sub(r"-?\d+\.\d+(e-?\d+)?", lambda x: f"{float(x[0]):.17E}".replace("E", "D"), text)


VARIANTS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: commented(text).replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "utf-8 comments": lambda text: commented(text).encode(),
    "latin-1 comments": lambda text: commented(text).encode("latin-1"),
    "tabs": lambda text: text.replace(" ", "\t").replace("\n", "\t\n\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").replace(" -", " \u2212").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: text.replace("\n", "\n \n# note\n").encode(),
    "fortran exponents": lambda text: fortran(text).encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


def fingerprint(path):
    deck = LammpsInput(path)
    return openmm.XmlSerializer.serialize(deck.createSystem()), deck.positions._value.tolist()


@pytest.mark.parametrize("variant", VARIANTS)
def test_variant_gives_the_clean_result(write, variant):
    path = write("pair_coeff 2 2 &\n  0.3 1.5")
    clean = fingerprint(path)
    for file in (path, path.with_name("data.small")):
        text = file.read_text()
        if "comment" in variant or variant in ("utf-16", "blank lines"):
            text = text.replace("&\n", "")
        file.write_bytes(VARIANTS[variant](text))
    assert fingerprint(path) == clean


def test_names_are_taken_from_the_deck_s_folder(write, tmp_path, monkeypatch):
    clean = fingerprint(write())
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "part").write_text("read_data data.small")
    monkeypatch.chdir("/")
    assert fingerprint(write("", ("read_data data.small", r"include sub\part"))) == clean


WORDS = st.sampled_from(
    [
        *[
            "0",
            "-1",
            "1",
            "2",
            "3",
            "7",
            "1.5",
            "-0.0",
            "1e-300",
            "1e300",
            "1e400",
            "nan",
            "99999999999999999999",
            "2,5",
            "1_0",
            "0x1",
            "١",
        ],
        *[
            "*",
            "2*",
            "*2",
            "3*1",
            "**",
            "i",
            "j",
            "none",
            "yes",
            "all",
            "hybrid",
            "lj/cut",
            "Atoms",
            "Bonds",
            "Masses",
            "atoms",
            "SELF",
        ],
        *("", "#", "&", "$", "${", "$(", "$(1)", "'", '"', '"""', "\n", "\0", "é", "..", "/"),
        *COMMANDS,
        *LANGUAGE_COMMANDS,
    ]
)
EDITS = st.lists(st.tuples(st.integers(0, 10**6), st.sampled_from("rid"), WORDS), max_size=3)
MORE = """
variable n loop 2
label top
if "$n > 1 && 2 != 3" then "print 'n is $(v_n*2:%.1f)'" else "thermo 10"
next n
jump SELF top
region r block 0 5 INF INF 0 EDGE units box
group a region r
group b id 1:20:2 30
labelmap atom 1 C 2 H
set type C charge 0.0 mol 3
mass H 2.0
velocity b create 300 17 dist gaussian
fix 1 all nve
compute t all temp
run 0
"""


def edited(text, edits):
    words = re.split(r"(\s+)", text)
    for place, action, word in edits:
        index = place * 7919 % (len(words) // 2) * 2
        words[index] = {"r": word, "i": f"{word} {words[index]}", "d": ""}[action]
    return "".join(words)


@pytest.mark.parametrize("seed", [2, 6, 15])
def test_damaged_files_load_or_are_refused(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(limits, "REPEATED_COMMANDS", 500)
    write_random_deck(tmp_path, seed)
    deck, data = tmp_path / "in.random", tmp_path / "data.random"
    texts = deck.read_text() + MORE, data.read_text()
    outcomes = set()

    @settings(max_examples=60, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(EDITS, EDITS, st.booleans())
    def check(deck_edits, data_edits, in_deck):
        deck.write_text(edited(texts[0], deck_edits if in_deck else []))
        data.write_text(edited(texts[1], [] if in_deck else data_edits))
        try:
            rehearse(Options(deck, "random", "Reference"), {})
            LammpsInput(deck).createSystem()
            outcomes.add("loaded")
        except InputError as error:
            assert error.source is not None
            outcomes.add("refused")

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", InputWarning)
        check()
    assert outcomes == {"loaded", "refused"}


def test_no_cut_of_a_data_file_is_misread(write, small_data):
    """Only a cut inside the very last number can go unnoticed."""
    cuts = np.random.default_rng(0).integers(0, small_data.rindex(" "), 150)
    for cut in cuts:
        with pytest.raises(InputError):
            LammpsInput(write(data=small_data[:cut]))


def test_order_of_rows_does_not_matter(write, small_data):
    def energy(path):
        deck = LammpsInput(path)
        context = platforms.require("Reference").context(deck.createSystem())
        context.setPositions(deck.positions)
        return context.getState(getEnergy=True).getPotentialEnergy()._value

    header, *parts = small_data.strip().split("\n\n")[1:]
    sections = [
        f"{title}\n\n" + "\n".join(rows.split("\n")[::-1])
        for title, rows in zip(parts[::2], parts[1::2], strict=True)
    ]
    shuffled = "\n\n".join(["title", header, *sections[::-1]])
    assert energy(write(data=shuffled)) == pytest.approx(energy(write()), rel=1e-12)
