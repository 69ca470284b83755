"""Ewald sums in boxes that are mostly empty, against LAMMPS run live."""

import math

import numpy as np
import pytest
from support import lammps_oracle
from support.decks import Ours, assert_same_energies

from openmm_dreiding import LammpsInput, LJCoulombForce
from openmm_dreiding.core.errors import InputError

CHARGE_FORCE = 332.06371  # kcal/mol/Å between unit charges 1 Å apart: the unit of the accuracy


@pytest.fixture
def big_box(shared, tmp_path):
    """Writes the deck of eight waters in a box of 1500 Å, with replacements."""

    def write(*replacements):
        for name in ("in.test", "data.test"):
            text = (shared / "cases/faults/reading/big-box" / name).read_text()
            for old, new in replacements:
                text = text.replace(old, new)
            (tmp_path / name).write_text(text)
        return tmp_path / "in.test"

    return write


@pytest.mark.parametrize("edge", ["1500", "400"])
def test_a_box_that_is_mostly_empty_has_the_accuracy_asked_for(big_box, platform, edge):
    """The images are so far away that Coulomb's law alone gives the answer."""
    box = ("0 1500", f"0 {edge}")
    ours = Ours(big_box(box), platform, tolerance=None)
    bare = big_box(box, ("coul/long", "coul/cut"), ("kspace_style pppm 1e-6", ""))
    theirs = lammps_oracle.evaluate(bare)
    assert_same_energies(ours, theirs)
    errors = np.linalg.norm(ours.forces - theirs.forces, axis=1)
    assert math.sqrt(np.mean(errors**2)) < 1e-6 * CHARGE_FORCE
    forces = ours.built.system.getForces()
    (force,) = (LJCoulombForce.cast(f) for f in forces if LJCoulombForce.isinstance(f))
    assert math.prod(force.getPMEParametersInContext(ours.context)[1:]) < 240**3  # LAMMPS's


def test_a_grid_that_is_too_large_is_refused_with_the_system(big_box):
    deck = big_box(("fix 1", "kspace_modify gewald 0.5\nfix 1"))
    with pytest.raises(InputError, match=r"(?s)in.test:13.*needs a grid of.*gewald"):
        LammpsInput(deck).createSystem()
