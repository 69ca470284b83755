import numpy as np
import pytest
from support.random_decks import data_text, make_molecules

_START = """\
units real
atom_style full
read_data data.small
"""
_FORCE_FIELD = """\
pair_style lj/cut/coul/cut 6.0
pair_coeff * * 0.1 1.8
pair_coeff 1 2 0.2 1.6
bond_style harmonic
bond_coeff * 50.0 1.2
angle_style harmonic
angle_coeff * 20.0 110.0
dihedral_style harmonic
dihedral_coeff * 1.5 -1 2
improper_style cvff
improper_coeff * 2.5 -1 2
special_bonds lj 0 0 0.5 coul 0 0.2 0.8
"""


@pytest.fixture(scope="session")
def molecules():
    return make_molecules(np.random.default_rng(3))


@pytest.fixture(scope="session")
def small_data(molecules):
    return data_text(np.random.default_rng(4), molecules)


@pytest.fixture(scope="session")
def small_deck():
    """A whole deck of 15 lines for `small_data`."""
    return _START + _FORCE_FIELD


@pytest.fixture
def write(tmp_path, small_data, small_deck):
    """Writes the small deck with further lines and replacements, and returns its path."""

    def write(more="", *replacements, data=small_data, **files):
        text = small_deck + more + "\n"
        for old, new in replacements:
            assert old in text + data
            text, data = text.replace(old, new, 1), data.replace(old, new, 1)
        for name, content in {"in.small": text, "data.small": data, **files}.items():
            (tmp_path / name).write_text(content)
        return tmp_path / "in.small"

    return write
