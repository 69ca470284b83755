"""Seeded random decks against LAMMPS run live."""

import numpy as np
import pytest
from support import lammps_oracle, platforms
from support.decks import Ours, assert_forces_are_the_gradient, assert_same_energies, force_error
from support.random_decks import data_text, make_molecules, write_random_deck

# Each deck compiles its own kernels on a GPU platform, which takes seconds.
SEEDS = {"Reference": range(77), "CPU": range(100, 122), "OpenCL": (3,)}
SEEDS |= dict.fromkeys(platforms.VENDORS, range(11))


@pytest.mark.parametrize("name, seed", [(name, seed) for name in SEEDS for seed in SEEDS[name]])
def test_random_deck(name, seed, tmp_path):
    platform = platforms.require(name)
    deck = write_random_deck(tmp_path, seed)
    path = tmp_path / "in.random"
    columns = ("c_hb[1]", "c_hb[2]") if deck.hbond else ()
    theirs = lammps_oracle.evaluate(path, lammps_oracle.EXACT_EWALD, columns=columns)
    ours = Ours(path, platform)

    exact = name == "Reference" and not deck.ewald
    assert_same_energies(ours, theirs, 1e-9 if exact else None)
    if deck.hbond:
        energy = ours.terms[f"pair:{deck.hbond}[2]"]
        tolerance = 1e-9 if name == "Reference" else 5e-5
        assert energy == pytest.approx(theirs.terms["c_hb[2]"], abs=tolerance * theirs.scale)
    if deck.forces_are_gradient:
        assert force_error(ours.forces, theirs.forces) < (1e-8 if exact else 5e-4)
    elif name == "Reference":
        assert_forces_are_the_gradient(ours)
    else:
        assert force_error(ours.forces, Ours(path).forces) < 5e-4


@pytest.mark.parametrize(
    "ending",
    [
        "special_bonds lj 0 0 0 coul 0 0 0",
        "special_bonds lj 0 0 0 coul 0 0.5 0",
        "special_bonds lj 0 0 0.5 coul 0.5 0 0",
        "special_bonds lj 0 0 0 coul 1 1 1",
        "special_bonds coul 1 1 1\ngroup g molecule 1:4\nneigh_modify exclude molecule/intra g",
    ],
)
def test_hydrogen_bonds_of_zero_weight_are_counted_as_in_lammps(ending, tmp_path):
    rng = np.random.default_rng(5)
    (tmp_path / "data.random").write_text(data_text(rng, make_molecules(rng, 16.0, 16)))
    # No hydrogen is an acceptor too: LAMMPS would count it by an angle of rounding errors.
    (tmp_path / "in.count").write_text(f"""units real
atom_style full
read_data data.random
pair_style hybrid/overlay lj/cut 5 hbond/dreiding/lj 2 4 5 10
pair_coeff * * lj/cut 0.1 2
pair_coeff 1*3 1*3 hbond/dreiding/lj 4*5 i 4 2
pair_coeff 1*3 1*3 hbond/dreiding/lj 4*5 j 4 2
compute hb all pair hbond/dreiding/lj
{ending}
""")
    theirs = lammps_oracle.evaluate(tmp_path / "in.count", columns=("c_hb[1]",))
    ours = Ours(tmp_path / "in.count")
    assert ours.terms["pair:hbond/dreiding/lj[1]"] == theirs.terms["c_hb[1]"]
    assert_same_energies(ours, theirs, 1e-9)
