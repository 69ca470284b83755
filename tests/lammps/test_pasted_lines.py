"""The fromLammps methods, against LAMMPS given the same lines."""

import re

import numpy as np
import openmm
import pytest
from support import lammps_oracle, platforms
from support.decks import first_stage
from support.random_decks import HBOND_STYLES, hbond_lines

from openmm_dreiding import CharmmDihedralForce, DreidingHbondForce, LammpsInput, LJCoulombForce

KCAL = 4.184
CHARMM = """
pair_style lj/charmmfsw/coul/charmmfsh 4 6
pair_coeff * * 0.1 1.8 0.05 1.5
pair_coeff 2 4 0.2 1.9
special_bonds charmm
"""


@pytest.fixture
def system(write):
    """The small system's structure, and a function that gives a force's energy in it."""
    path = write()
    deck, structure = LammpsInput(path), first_stage(path).atoms()

    def energy(force):
        system = deck.createSystem()
        while system.getNumForces():
            system.removeForce(0)
        system.addForce(force)
        context = platforms.require("Reference").context(system)
        context.setPositions(deck.positions)
        return context.getState(getEnergy=True).getPotentialEnergy()._value / KCAL

    return structure, deck.topology, energy


def lammps_terms(write, lines, *columns):
    alone = "".join(f"{kind}_style none\n" for kind in ("bond", "angle", "dihedral", "improper"))
    path = write(f"{alone}special_bonds charmm\n{lines}")
    return lammps_oracle.evaluate(path, lammps_oracle.EXACT_EWALD, columns=columns).terms


def lammps_hbonds(write, lines, style):
    lines = re.sub("(pair_style.*\n)", r"\1pair_coeff * * none\npair_coeff 5 5 lj/cut 0 1\n", lines)
    return lammps_terms(write, f"{lines}\ncompute hb all pair {style}", "c_hb[2]")["c_hb[2]"]


def test_every_example_in_the_manual(shared, write, system):
    structure, topology, energy = system
    examples = []
    for page in ("pair_hbond_dreiding.txt", "pair_hbond_dreiding_angleoffset.txt"):
        text = (shared / "spec" / page).read_text(encoding="utf-8")
        for line in re.findall(
            r"^ *((?:pair_style hybrid|pair_coeff \S \S |labelmap).*)", text, re.M
        ):
            if line.startswith("pair_style"):
                examples.append([line])
            elif line.startswith("labelmap"):
                examples.append([examples[-1][0], line])
            else:
                examples[-1].append(line)
    assert len(examples) == 5
    for lines in examples:
        style = lines[0].split()[4]
        spelled_out = re.sub(r"hbond/\S+", style, "\n".join(lines))
        expected = lammps_hbonds(write, spelled_out, style)
        assert expected != 0
        force = DreidingHbondForce.fromLammps(lines, structure.types, topology)
        assert energy(force) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("style", HBOND_STYLES)
def test_cumulative_hbond_lines(write, system, style):
    structure, _, energy = system
    settings, coefficients = hbond_lines(np.random.default_rng(len(style)), style, style + "/omp")
    lines = [f"pair_style hybrid/overlay {style}/omp {settings} lj/cut 6", *coefficients]
    lines = "\n".join([*lines, "special_bonds lj 0 0.3 0.7"])
    bonds = structure.connections["bond"].atoms
    force = DreidingHbondForce.fromLammps(lines, structure.types.tolist(), bonds, periodic=True)
    assert force.getForceGroup() == 0
    expected = lammps_hbonds(write, lines.replace("/omp", ""), style)
    assert energy(force) == pytest.approx(expected, rel=1e-9)


def test_labels_units_and_foreign_styles():
    lines = """
        units metal
        pair_style hybrid/overlay lj/class2 9.0 hbond/dreiding/lj 4 9 11 90 table linear 100
        labelmap atom 1 O 2 H 7 N
        pair_coeff * * lj/class2 0.1 3.0
        pair_coeff O O hbond/dreiding/lj H i 0.5 2.75   # eV
        bond_style fene
        """
    force = DreidingHbondForce.fromLammps(lines, ["O", "H", 1], [(0, 1)])
    depth = force.getInteractionParameters(0)["depth"]
    assert depth._value == pytest.approx(0.5 * 1.602176634e-19 * 6.02214076e23 / 1000)
    assert force.getParticleTypes().tolist() == [1, 2, 1]
    assert not force.usesPeriodicBoundaryConditions()


@pytest.mark.parametrize(
    "lines",
    [
        CHARMM,
        "pair_style buck/coul/cut 5 6\npair_coeff * * 500 0.25 9\npair_modify tail yes",
        "pair_style hybrid/overlay lj/cut 6 coul/long 6\npair_coeff * * lj/cut 0.1 2\n"
        "pair_coeff * * coul/long\nkspace_style ewald 1e-8\nspecial_bonds amber\ndielectric 2",
    ],
)
def test_pair_lines(write, system, lines):
    structure, topology, energy = system
    force = LJCoulombForce.fromLammps(lines, structure.types, topology, structure.charges)
    tolerance = 1e-5 if "kspace" in lines else 1e-9
    assert energy(force) == pytest.approx(lammps_terms(write, lines)["pe"], rel=tolerance)


def test_dihedral_lines_of_the_manual(shared, write, system):
    structure, _, energy = system
    page = (shared / "spec" / "dihedral_charmm.txt").read_text()
    examples = re.findall(r"^   (dihedral_(?:style charmm\S*|coeff .*))$", page, re.M)
    assert len(examples) == 5
    dihedrals = structure.connections["dihedral"]
    for skipped in examples[:2]:
        lines = [line for line in examples if line != skipped]
        lines = CHARMM + "\n".join([*lines, "dihedral_coeff 3 1 0 0 0.3"])
        force = CharmmDihedralForce.fromLammps(
            lines, structure.types, dihedrals.atoms, dihedrals.types, structure.charges
        )
        expected = lammps_terms(write, lines)["pe"] - lammps_terms(write, CHARMM)["pe"]
        assert energy(force) == pytest.approx(expected, rel=1e-9)


def test_unweighted_dihedrals_need_no_pair_style():
    lines = ["dihedral_style charmm", "dihedral_coeff 1 2.0 3 180 0.0"]
    force = CharmmDihedralForce.fromLammps(lines, [1] * 4, [(0, 1, 2, 3)], [1])
    *_, periodicity, phase, k, weight = force.getDihedralParameters(0)
    assert (periodicity, weight) == (3, 0)
    assert phase.value_in_unit(openmm.unit.degree) == pytest.approx(180)
    assert k.value_in_unit(openmm.unit.kilocalorie_per_mole) == pytest.approx(2)


STYLE = "pair_style hbond/dreiding/lj 4 9 11 90\n"


@pytest.mark.parametrize(
    "lines, types, bonds, message",
    [
        (STYLE + "pair_coeff 1 1 2 i 4 2,75", [1, 2], [(0, 1)], "<lines>:2: '2,75'"),
        (STYLE + "pair_coeff 1 1 2 i 4 2.75", [0, 1], [(0, 1)], "type 0 is out of range"),
        (STYLE + "pair_coeff 1 1 2 i 4 2.75", ["O", 2], [(0, 1)], "labelmap"),
        (STYLE + "pair_coeff 1 1 2 i 4 2.75", [1, 2], [(0, 2)], "particle 2"),
        (STYLE + "pair_coef 1 1 2 i 4 2.75", [1, 2], [], "did you mean 'pair_coeff'"),
        (STYLE + "neigh_modify exclude type 1 1", [1, 2], [], "LammpsInput"),
        (STYLE, [1, 2], [], "no pair_coeff line"),
        ("pair_coeff 1 1 2 i 4 2.75", [1, 2], [], "pair_style command must come first"),
        ("pair_style hbond/dreiding/mors 4 9 11 90", [1], [], "did you mean"),
    ],
)
def test_bad_arguments_are_named(lines, types, bonds, message):
    with pytest.raises(ValueError, match=message):
        DreidingHbondForce.fromLammps(lines, types, bonds)


def test_a_coulomb_style_needs_charges():
    with pytest.raises(ValueError, match="charges must be given"):
        LJCoulombForce.fromLammps(CHARMM, [1, 2])
