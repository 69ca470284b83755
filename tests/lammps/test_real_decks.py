"""Decks that other people wrote, against LAMMPS run live and against its stored results.

benchmarks/validate_decks.py adds the larger decks and the remaining platforms.
"""

import functools
import shutil

import numpy as np
import pytest
import yaml
from support import lammps_oracle, platforms
from support.decks import Ours, assert_forces_are_the_gradient, assert_same_energies, force_error

HBOND = "pair:hbond/dreiding/lj"
# Each deck, whether LAMMPS's forces are the gradient of its energy, and the platforms to try.
DECKS = {
    "dreiding/in.dreiding": (False, ("Reference", "CPU", "OpenCL", *platforms.VENDORS)),
    "cmap/in.cmap": (False, ("Reference", "CPU", "OpenCL", *platforms.VENDORS)),
    "peptide/in.peptide": (True, ("Reference", "CPU", *platforms.VENDORS)),
    "mof/in.IRMOF-1": (True, ("Reference", "CPU", *platforms.VENDORS)),
    "moltemplate/run.in": (False, ("Reference", "CPU")),
}
evaluate_once = functools.cache(lammps_oracle.evaluate)
reference_once = functools.cache(Ours)


@pytest.mark.parametrize("deck, name", [(deck, name) for deck in DECKS for name in DECKS[deck][1]])
def test_deck_matches_lammps(shared, deck, name):
    path = shared / "cases/lammps" / deck
    ours = reference_once(path) if name == "Reference" else Ours(path, platforms.require(name))
    theirs = evaluate_once(path)
    assert_same_energies(ours, theirs)
    if DECKS[deck][0]:
        assert force_error(ours.forces, theirs.forces) < 5e-4
    elif name == "Reference":
        assert_forces_are_the_gradient(ours)
    else:
        assert force_error(ours.forces, reference_once(path).forces) < 5e-4


def test_gzipped_charmm_gui_deck(shared):
    path = shared / "cases/lammps/charmmfsw/in.charmmfsw"
    theirs = lammps_oracle.evaluate(path, columns=["f_cmap"])
    ours = Ours(path, platforms.require("CPU"))
    assert_same_energies(ours, theirs)
    assert ours.terms["f_cmap"] == pytest.approx(theirs.terms["f_cmap"], abs=1e-4)


def test_methanol_hydrogen_bonds(shared):
    path = shared / "cases/lammps/dreiding/in.dreiding"
    theirs = lammps_oracle.evaluate(path, (), columns=["c_hb[1]", "c_hb[2]"]).terms
    ours = reference_once(path).terms
    assert ours[f"{HBOND}[1]"] == theirs["c_hb[1]"] == 235
    assert ours[f"{HBOND}[2]"] == pytest.approx(theirs["c_hb[2]"], rel=1e-9)


@pytest.mark.parametrize(
    "pair_style, dihedral_style",
    [
        ("lj/charmm/coul/charmm 5 7 6 9", "charmm"),
        ("lj/charmm/coul/charmm/implicit 6 8", "charmm"),
        ("lj/charmmfsw/coul/charmmfsh 5 7 9", "charmmfsw"),
        ("lj/charmmfsw/coul/charmmfsh 5 7", "charmm"),
    ],
)
def test_other_charmm_styles(shared, tmp_path, pair_style, dihedral_style):
    folder = shutil.copytree(shared / "cases/lammps/cmap", tmp_path / "cmap")
    text = (folder / "in.cmap").read_text().replace("lj/charmmfsw/coul/charmmfsh 8 12", pair_style)
    path = tmp_path / "in.other"
    text = text.replace("dihedral_style  charmmfsw", f"dihedral_style {dihedral_style}")
    path.write_text(text.replace("gagg.", "cmap/gagg.").replace("charmm22.", "cmap/charmm22."))
    assert_same_energies(Ours(path), lammps_oracle.evaluate(path), 1e-7)


FORCE_STYLES = [
    "angle-charmm",
    "dihedral-charmm",
    "dihedral-charmmfsw",
    "improper-umbrella",
    "mol-pair-lj_charmm_coul_charmm",
    "mol-pair-lj_charmm_coul_charmm_implicit",
    "mol-pair-lj_charmm_coul_long",
    "mol-pair-lj_charmmfsw_coul_charmmfsw",
    "mol-pair-lj_charmmfsw_coul_long",
]


@pytest.mark.parametrize("name", ["Reference", "CPU", *platforms.VENDORS])
@pytest.mark.parametrize("case", FORCE_STYLES)
def test_stored_force_styles(shared, tmp_path, case, name):
    folder = shared / "cases/lammps/force-styles"
    stored = yaml.load((folder / f"{case}.yaml").read_text(), yaml.BaseLoader)
    kind = case.removeprefix("mol-").split("-")[0]
    lines = [f"include '{folder / stored['input_file']}'"]
    lines += [f"{kind}_style {stored[f'{kind}_style']}"]
    lines += [f"{kind}_coeff {line}" for line in stored[f"{kind}_coeff"].splitlines()]
    text = "\n".join([*lines, stored["post_commands"]])
    (tmp_path / "in.case").write_text(text)
    variables = {"input_dir": str(folder)}
    ours = Ours(tmp_path / "in.case", platforms.require(name), variables=variables)

    # LAMMPS's polynomial for erfc is good to 1e-7 in each pair.
    tolerance = 5e-5 if name != "Reference" else 1e-5 if "long" in case else 1e-9
    keys = {"evdwl": "init_vdwl", "ecoul": "init_coul"}
    if kind != "pair":
        keys = {{"angle": "eangle", "dihedral": "edihed", "improper": "eimp"}[kind]: "init_energy"}
    expected = {term: float(stored[key]) for term, key in keys.items()}
    assert {term: ours.terms[term] for term in keys} == pytest.approx(expected, rel=tolerance)
    forces = np.array(stored["init_forces"].split(), float).reshape(-1, 4)[:, 1:]
    if kind == "dihedral":  # whose stored forces include a switched pair style's
        (tmp_path / "in.pairs").write_text(f"{text}\ndihedral_style none")
        forces -= lammps_oracle.evaluate(tmp_path / "in.pairs", variables=variables).forces
        forces += Ours(tmp_path / "in.pairs", variables=variables).forces
    elif kind == "pair" and ("fsw" in case or case.endswith("coul_charmm")):
        reference = Ours(tmp_path / "in.case", variables=variables)
        assert_forces_are_the_gradient(reference)
        forces = reference.forces
    assert force_error(ours.forces, forces) < 10 * tolerance
