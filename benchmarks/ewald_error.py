"""Prints both programs' RMS force error against a converged Ewald sum, at each deck's accuracy.

    python benchmarks/ewald_error.py [CASE ...]

Each program's error is the change in its own forces between the deck's settings and an accuracy of
1e-8 (for us on Reference), so that the terms in which they differ on purpose cancel. Errors are
relative to the force between unit charges 1 Angstrom apart, as the accuracy of `kspace_style` is.
"""

import re
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import openmm
from cases import CASES
from openmm import unit

from openmm_dreiding import LammpsInput

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support import lammps_oracle  # noqa: E402

UNIT_FORCE = 332.06371  # kcal/mol/Angstrom


def our_forces(deck: LammpsInput, platform: str, tolerance: float | None) -> np.ndarray:
    system = deck.createSystem(tolerance, dynamics=False)
    where = openmm.Platform.getPlatformByName(platform)
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), where)
    context.setPositions(deck.positions)
    forces = context.getState(forces=True).getForces(asNumpy=True)
    return forces.value_in_unit(unit.kilocalorie_per_mole / unit.angstrom)


def error(forces: np.ndarray, converged: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.sum((forces - converged) ** 2, axis=1)))) / UNIT_FORCE


def main() -> None:
    warnings.simplefilter("ignore")
    print("| Work | The deck asks for | LAMMPS | Ours |\n|---|--:|--:|--:|")
    for name in sys.argv[1:] or ("methanol", "charmmfsw", "rhodo"):
        with tempfile.TemporaryDirectory() as folder:
            path = CASES[name].write(Path(folder))
            asked = float(re.findall(r"(?m)^kspace_style\s+\S+\s+(\S+)", path.read_text())[-1])
            converged = lammps_oracle.evaluate(path).forces
            peer = error(lammps_oracle.evaluate(path, ewald=()).forces, converged)
            deck = LammpsInput(path)
            ours = error(our_forces(deck, "CPU", None), our_forces(deck, "Reference", 1e-8))
        print(f"| {CASES[name].title} | {asked:.0e} | {peer:.1e} | {ours:.1e} |", flush=True)


if __name__ == "__main__":
    main()
