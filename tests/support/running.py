"""A small generated liquid, and ways to run a deck here and in LAMMPS."""

import contextlib
import functools
import io
import json
import runpy
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from openmm_dreiding.cli import main
from support import lammps_oracle

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "methanol.py"
ATOMS = 162
SHAKE = "fix held all shake 1e-8 200 0 b 3\n"
FORCE_FIELD = """\
units real
atom_style full
special_bonds dreiding
pair_style lj/cut/coul/cut 5.5
bond_style harmonic
angle_style harmonic
dihedral_style harmonic
read_data data.liquid
pair_coeff 1 1 0.0951 3.47
pair_coeff 2 2 0.0957 3.03
pair_coeff 3*4 3*4 0.0152 2.0
bond_coeff 1 350 1.42
bond_coeff 2 350 1.09
bond_coeff 3 350 0.98
angle_coeff 1 50 109.471
angle_coeff 2 50 104.51
dihedral_coeff 1 0.333333 1 3
"""
# Without charges, and shifted, the energy has no jumps.
SMOOTH = "set group all charge 0\npair_modify shift yes\n"


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def cli(*arguments):
    """Runs the command line in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return Outcome(status, out.getvalue(), err.getvalue())


def attempt(deck, *more):
    """Runs a deck on Reference, with output in the folder `out` beside it."""
    return cli("run", deck, "--platform", "Reference", "-o", deck.parent / "out", *more)


def run(deck, *more):
    """The thermo rows of a run that must succeed."""
    outcome = attempt(deck, "--json", *more)
    assert outcome.status == 0, outcome.err
    return outcome.json["thermo"]


@functools.cache
def _relaxed_liquid():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "data.liquid").write_text(runpy.run_path(str(EXAMPLE))["data_file"](3))
        stages = "minimize 0 0 40 100\nwrite_data relaxed nocoeff\n"
        (folder / "in.relax").write_text(FORCE_FIELD + SMOOTH + stages)
        run(folder / "in.relax")
        return (folder / "out" / "relaxed").read_text()


def write_deck(folder, body, force_field=FORCE_FIELD):
    """A deck of 27 methanol molecules that ends with `body`."""
    folder.mkdir(exist_ok=True)
    charges = zip((1, 2, 3, 4), (0.032, -0.4, 0.053, 0.209), strict=True)
    (folder / "data.liquid").write_text(_relaxed_liquid())
    (folder / "charges").write_text("".join(f"set type {t} charge {q}\n" for t, q in charges))
    (folder / "in.liquid").write_text(force_field + "include charges\n" + body)
    return folder / "in.liquid"


def run_lammps(deck):
    """LAMMPS's last thermo row. Its output files go beside the deck."""
    with lammps_oracle.session(deck.parent) as instance:
        instance.file(deck.name)
        return instance.last_thermo()


def read_dump(path):
    """Each frame of a text dump, as its lines before the atoms and its table."""
    frames = []
    for text in Path(path).read_text().split("ITEM: TIMESTEP\n")[1:]:
        lines = text.splitlines()
        frames.append((lines[:8], np.loadtxt(lines[8:], ndmin=2)))
    return frames


def read_dcd(path):
    """The frame count in a DCD file's header, and each frame's cell and coordinates."""
    from scipy.io import FortranEOFError, FortranFile

    frames = []
    with FortranFile(path) as file, contextlib.suppress(FortranEOFError):
        header = file.read_ints()
        file.read_record("u1")
        file.read_ints()
        while True:
            cell = file.read_reals("f8") if header[11] else None
            frames.append((cell, np.array([file.read_reals("f4") for _ in range(3)]).T))
    return header[1], frames
