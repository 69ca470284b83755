"""Compares every classical deck in ../shared, and in.rhodo, with LAMMPS on each platform.

Usage: python benchmarks/validate_decks.py [PLATFORM ...]

The energy error is that of the worst term, relative to |emol| + |evdwl| + |ecoul + elong|. Forces
are compared with LAMMPS's where those are the gradient of its energy, and else with Reference's.
"""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support import decks, lammps_oracle, platforms  # noqa: E402

CASES = ROOT.parent / "shared" / "cases" / "lammps"
# Each deck, and whether LAMMPS's forces are the gradient of its energy.
DECKS = {
    CASES / "dreiding" / "in.dreiding": False,
    CASES / "cmap" / "in.cmap": False,
    CASES / "mof" / "in.IRMOF-1": True,
    CASES / "moltemplate" / "run.in": False,
    CASES / "peptide" / "in.peptide": True,
    CASES / "charmmfsw" / "in.charmmfsw": False,
    lammps_oracle.bench_folder() / "in.rhodo": True,
}


def main(names):
    failed = False
    print(f"{'deck':14} {'platform':10} {'energy':>8} {'forces':>8}  against")
    for path, trusted in DECKS.items():
        theirs = lammps_oracle.evaluate(path)
        reference = decks.Ours(path)
        for name in names:
            ours = reference if name == "Reference" else decks.Ours(path, platforms.require(name))
            energy = decks.energy_error(ours, theirs)
            forces = decks.force_error(ours.forces, (theirs if trusted else reference).forces)
            failed |= energy > (1e-5 if name == "Reference" else 5e-5) or forces > 5e-4
            against = "LAMMPS" if trusted else "Reference"
            print(f"{path.name:14} {name:10} {energy:8.1e} {forces:8.1e}  {against}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["Reference", "CPU", "OpenCL"]))
