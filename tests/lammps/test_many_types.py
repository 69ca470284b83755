"""Decks with many atom types, against LAMMPS run live."""

import tracemalloc

import pytest
from support import lammps_oracle, many_types
from support.decks import Ours, assert_same_energies, force_error

from openmm_dreiding import LammpsInput


@pytest.mark.parametrize("case", many_types.CASES)
def test_a_type_for_each_atom(tmp_path, platform, case):
    """With more types than the strips in which the tables are mirrored and uploaded."""
    deck = many_types.write(tmp_path, case, 100 if case == "pairij" else 300)
    ours, theirs = Ours(deck, platform), lammps_oracle.evaluate(deck)
    assert_same_energies(ours, theirs)
    assert force_error(ours.forces, theirs.forces) < 5e-4


@pytest.mark.parametrize("case", ["geometric", "charmmfsw"])
def test_no_matrix_of_doubles_over_the_types_is_made(tmp_path, case):
    types = 2000
    deck = many_types.write(tmp_path, case, types)
    tracemalloc.start()
    try:
        LammpsInput(deck).createSystem()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 2 * 8 * types**2
