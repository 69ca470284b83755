"""LAMMPS run live, as the source of expected energies and forces."""

import contextlib
import ctypes
import functools
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from support.platforms import missing

TERMS = ("pe", "ebond", "eangle", "edihed", "eimp", "evdwl", "ecoul", "elong", "etail")
CONVERGED_EWALD = ("kspace_style pppm 1e-8", "kspace_modify order 7", "pair_modify table 0")
EXACT_EWALD = ("kspace_style ewald 1e-10", "pair_modify table 0")  # quicker for small systems
_STAGE = re.compile(r"\s*(run|minimize)\s")
_LEFT_OUT = re.compile(r"\s*(log|dump\w*|write_\w+|print|fix\s+\S+\s+\S+\s+(shake|rattle))\s")


@functools.cache
def module():
    """The `lammps` package, with its MPI library loaded."""
    try:
        ctypes.CDLL(str(Path(sys.prefix) / "lib" / "libmpi.so.12"), ctypes.RTLD_GLOBAL)
        import lammps
    except (OSError, ImportError) as error:
        missing(f"LAMMPS is not installed: {error}")
    return lammps


def bench_folder():
    """The folder of the wheel that holds in.rhodo."""
    return Path(module().__file__).parent / "share" / "lammps" / "bench"


@contextlib.contextmanager
def session(folder=".", variables=None, screen="none", log="none"):
    """A LAMMPS instance that works in `folder`, and is silent unless given files to write to."""
    args = ["-screen", screen, "-log", log, "-nocite"]
    for name, value in (variables or {}).items():
        args += ["-var", name, str(value)]
    with contextlib.chdir(folder):
        instance = module().lammps(cmdargs=args)
        try:
            yield instance
        finally:
            instance.close()


def first_stage(text):
    """A deck up to its first run or minimize, without SHAKE or anything that writes a file."""
    lines = []
    for line in re.sub(r"&[ \t]*\n", "", text).split("\n"):
        if _STAGE.match(line):
            break
        if not _LEFT_OUT.match(line):
            lines.append(line)
    return "\n".join(lines) + "\n"


@dataclass
class Result:
    """In the deck's units. Arrays are in order of atom ID, and positions are wrapped."""

    terms: dict
    forces: np.ndarray
    positions: np.ndarray
    velocities: np.ndarray

    @property
    def scale(self):
        """|emol| + |evdwl| + |ecoul + elong|, which energy errors are relative to."""
        t = self.terms
        emol = t["ebond"] + t["eangle"] + t["edihed"] + t["eimp"]
        return abs(emol) + abs(t["evdwl"]) + abs(t["ecoul"] + t["elong"])


def per_atom(instance, name):
    """An array of LAMMPS's atoms, in order of ID."""
    count = instance.extract_global("nlocal")
    order = np.argsort(instance.numpy.extract_atom("id")[:count])
    return np.array(instance.numpy.extract_atom(name)[:count])[order]


def evaluate(path, ewald=CONVERGED_EWALD, after=(), columns=(), variables=None):
    """The energies and forces of a deck at its first stage.

    `ewald` replaces the deck's kspace settings, if it has any; pass () to keep them. `after` holds
    further commands, and `columns` further thermo keywords (``c_hb[1]``, ``f_cmap``) for `terms`.
    """
    path = Path(path)
    with session(path.parent, variables) as instance:
        instance.commands_string(first_stage(path.read_text()))
        if instance.extract_global("kspace_style") not in (None, "none"):
            instance.commands_list(list(ewald))
        if instance.extract_global("pair_style") == "hybrid/overlay":
            instance.command("pair_modify neigh/trim no")  # or `none` pairs read unset memory
        names = [*TERMS, *columns]
        thermo = ["thermo_style custom " + " ".join(names), "thermo_modify norm no"]
        instance.commands_list([*after, *thermo, "run 0 post no"])
        terms = dict(zip(names, instance.last_thermo().values(), strict=True))
        return Result(terms, *(per_atom(instance, name) for name in "fxv"))
