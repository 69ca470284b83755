"""Seeded random decks against LAMMPS run live."""

import pytest
from support import lammps_oracle, platforms
from support.decks import Ours, assert_forces_are_the_gradient, assert_same_energies, force_error
from support.random_decks import write_random_deck

# Each deck compiles its own kernels on a GPU platform, which takes seconds.
SEEDS = {"Reference": range(77), "CPU": range(100, 122), "OpenCL": (3,), "CUDA": range(11)}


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
