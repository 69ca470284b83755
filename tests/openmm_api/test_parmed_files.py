"""The files that ParmEd saves from toParmed, read by OpenMM and compared with LAMMPS."""

import warnings

import numpy as np
import pytest
from openmm import app
from scipy.sparse.csgraph import connected_components
from support import lammps_oracle
from support.random_decks import data_text, make_molecules
from support.stock import evaluate

from openmm_dreiding import LammpsInput, toParmed
from openmm_dreiding.core.errors import InputWarning

CHAINS, RINGS = 10, 8  # seeds; the rings have three members or more
DECK = """units real
atom_style full
boundary f f f
read_data data.small
pair_style lj/charmm/coul/charmm 90 99
pair_coeff * * 0.1 1.8
bond_style harmonic
bond_coeff * 50 1.2
bond_coeff 2 70 1.4
angle_style charmm
angle_coeff * 20 110 0 0
dihedral_style charmm
dihedral_coeff * 1.5 2 180 0
dihedral_coeff 2 0.7 3 37 0
improper_style none
special_bonds amber
"""
WEIGHTED = "special_bonds charmm\ndihedral_coeff * 1.5 2 180 1\n"
IMPROPERS = "improper_style harmonic\nimproper_coeff * 9 0\n"
SPRINGS = "angle_coeff * 20 110 12 2.2\n"
SOME_SPRINGS = "angle_coeff 1 20 110 12 2.2\nangle_coeff 2 25 100 30 2.0\n"
NBFIX = "pair_coeff 1 2 0.3 2.1\n"


def wells(rule, depth=1, size=1):
    """Five types that mix by a rule. Their 1-4 wells are scaled by `depth` and `size`."""
    lines = f"pair_style none\npair_style lj/charmm/coul/charmm 90 99\npair_modify mix {rule}\n"
    for n in range(1, 6):
        epsilon, sigma = 0.05 * n, 1.6 + 0.1 * n
        lines += f"pair_coeff {n} {n} {epsilon} {sigma} {depth * epsilon} {size * sigma}\n"
    return lines


VARIANTS = {
    "scaled pairs": (RINGS, wells("arithmetic")),
    "scaled pairs with an NBFIX": (RINGS, wells("arithmetic") + NBFIX),
    "geometric": (RINGS, wells("geometric")),
    "an NBFIX between types of one well": (CHAINS, NBFIX),
    "geometric with an NBFIX": (CHAINS, wells("geometric") + NBFIX),
    "no 1-4 pairs": (CHAINS, "special_bonds charmm"),
    "1-4 wells that no weight uses": (CHAINS, wells("arithmetic", 0.5, 0.9) + IMPROPERS),
    "1-4 wells": (CHAINS, wells("arithmetic", 0.5, 0.9) + WEIGHTED + IMPROPERS),
    "1-4 wells without impropers": (CHAINS, wells("arithmetic", 0.5, 0.9) + WEIGHTED),
    "1-4 depths without impropers": (CHAINS, wells("arithmetic", 0.5) + WEIGHTED),
    "geometric 1-4 wells": (CHAINS, wells("geometric", 0.5, 0.9) + WEIGHTED + IMPROPERS),
    "1-4 wells of an NBFIX": (CHAINS, "pair_coeff 1 2 0.3 2.1 0.2 2.4\n" + WEIGHTED + IMPROPERS),
    "1-4 wells at half weight": (
        CHAINS,
        wells("arithmetic", 0.5, 0.9) + WEIGHTED + IMPROPERS + "dihedral_coeff * 1 2 0 0.5",
    ),
    "Urey-Bradley": (CHAINS, SOME_SPRINGS),
    "Urey-Bradley in rings": (RINGS, SPRINGS),
}


def write_deck(folder, seed, lines):
    rng = np.random.default_rng(seed)
    molecules = make_molecules(rng)
    (folder / "data.small").write_text(data_text(rng, molecules, periodic=(False,) * 3))
    (folder / "in.small").write_text(f"{DECK}{lines}\n")
    return folder / "in.small"


def saved_energy(structure, path):
    """In kcal/mol."""
    positions = structure.coordinates / 10
    if path.suffix == ".structure":
        return evaluate(structure.createSystem(), positions)[0] / 4.184
    structure.save(str(path))
    if path.suffix == ".top":  # GROMACS has the atoms in order of molecule
        links = np.zeros((len(positions),) * 2)
        for bond in structure.bonds:
            links[bond.atom1.idx, bond.atom2.idx] = 1
        positions = positions[np.argsort(connected_components(links)[1], kind="stable")]
    reader = app.GromacsTopFile if path.suffix == ".top" else app.AmberPrmtopFile
    return evaluate(reader(str(path)).createSystem(), positions)[0] / 4.184


@pytest.mark.filterwarnings("ignore:Urey-Bradley .* shares multiple central atoms")
@pytest.mark.parametrize("suffix", ["structure", "top", "parm7"])
@pytest.mark.parametrize("name", VARIANTS)
def test_a_saved_file_has_the_energy_of_the_deck(parmed, tmp_path, name, suffix):
    path = write_deck(tmp_path, *VARIANTS[name])
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "files that ParmEd", InputWarning)
        structure = toParmed(LammpsInput(path))
    theirs = lammps_oracle.evaluate(path)
    # The programs' Coulomb constants differ by up to 4e-5.
    tolerance = 1e-6 * theirs.scale + 5e-5 * abs(theirs.terms["ecoul"])
    found = saved_energy(structure, tmp_path / f"saved.{suffix}")
    assert found == pytest.approx(theirs.terms["pe"], abs=tolerance)


def test_springs_that_gromacs_cannot_hold_are_named(parmed, tmp_path):
    """In a ring of four, two angles have the same ends, and ParmEd gives both the first spring."""
    lines = SPRINGS + "angle_coeff 1 20 110 30 2.0\nangle_coeff 2 20 110 5 2.1"
    with pytest.warns(InputWarning, match="Urey-Bradley"):
        toParmed(LammpsInput(write_deck(tmp_path, RINGS, lines)))


@pytest.mark.parametrize("ids", [(1, 2, 3, 4), (1, 3, 2, 4)])
def test_molecules_that_differ_only_in_their_bond_stay_apart(parmed, tmp_path, ids):
    places = ("5 5 5", "6 5 5", "5 9 5", "6 9 5")
    data = "pairs\n\n4 atoms\n2 bonds\n1 atom types\n2 bond types\n"
    data += "".join(f"0 30 {axis}lo {axis}hi\n" for axis in "xyz") + "\nMasses\n\n1 14.007\n"
    data += "\nAtoms\n\n" + "".join(f"{n} 1 1 0 {at}\n" for n, at in zip(ids, places, strict=True))
    data += "\nBonds\n\n1 1 {} {}\n2 2 {} {}\n".format(*ids)
    (tmp_path / "data.small").write_text(data)
    path = tmp_path / "in.small"
    path.write_text(DECK.partition("angle_style")[0])
    found = saved_energy(toParmed(LammpsInput(path)), tmp_path / "saved.top")
    assert found == pytest.approx(lammps_oracle.evaluate(path).terms["pe"], rel=1e-6)
