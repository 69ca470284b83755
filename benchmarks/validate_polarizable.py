"""Compares the AMOEBA and HIPPO decks in ../shared with LAMMPS on a GPU platform.

Usage: python benchmarks/validate_polarizable.py [PLATFORM [PRECISION ...]]

The energy error is that of the worst term, relative to |emol| + |evdwl| + |ecoul + elong|. Those of
the forces and of both sets of induced dipoles are relative RMS errors.
"""

import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support import amoeba_decks, decks, platforms  # noqa: E402

DECKS = sorted((ROOT.parent / "shared" / "cases" / "lammps" / "amoeba").glob("in.*"), reverse=True)


def main(name="OpenCL", *precisions):
    failed = False
    expected = {path: amoeba_decks.run_lammps(path) for path in DECKS}
    print(f"{'deck':24} {'precision':9} {'energy':>8} {'forces':>8} {'dipoles':>8}")
    for precision in precisions or ("single", "mixed", "double"):
        for path, (theirs, dipoles) in expected.items():
            ours = decks.Ours(path, platforms.require(name, Precision=precision))
            force = amoeba_decks.polarizable_force(ours.built.system)
            sets = [force.getInducedDipoles(ours.context, which) for which in ("uind", "uinp")]
            errors = (
                np.max([abs(ours.terms[k] - v) for k, v in theirs.terms.items()]) / theirs.scale,
                decks.force_error(ours.forces, theirs.forces),
                decks.force_error(10 * np.hstack([u._value for u in sets]), dipoles),
            )
            failed |= not np.all(np.less(errors, (5e-5, 5e-4, 5e-4)))
            print(f"{path.name:24} {precision:9}", *(f"{e:8.1e}" for e in errors), flush=True)
    return failed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
