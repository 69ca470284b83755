"""Times LammpsInput(...).createSystem() on a generated liquid, at one size and at ten times that.

Usage: python benchmarks/read_large.py [ATOMS]   (the larger size; a million by default)
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

DECK = """\
units real
atom_style full
pair_style hybrid/overlay lj/cut/coul/long 10 hbond/dreiding/lj 4 6 6.5 90
bond_style harmonic
angle_style harmonic
dihedral_style harmonic
kspace_style pppm 1e-4
special_bonds dreiding
read_data data.liquid
pair_coeff * * lj/cut/coul/long 0.05 3.0
pair_coeff 2 2 hbond/dreiding/lj 4 i 4.0 2.75
bond_coeff * 350 1.1
angle_coeff * 50 109.5
dihedral_coeff * 0.33 1 3
"""
# Methanol: type, charge and position of each atom, and its terms.
ATOMS = [
    (1, 0.1, 0, 0, 0),
    (2, -0.6, 1.4, 0, 0),
    (3, 0.04, -0.4, 1, 0),
    (3, 0.04, -0.4, -0.5, 0.9),
    (3, 0.04, -0.4, -0.5, -0.9),
    (4, 0.38, 1.7, -0.9, 0),
]
TERMS = {
    "bond": [(1, 2), (1, 3), (1, 4), (1, 5), (2, 6)],
    "angle": [(2, 1, 3), (2, 1, 4), (2, 1, 5), (3, 1, 4), (3, 1, 5), (4, 1, 5), (1, 2, 6)],
    "dihedral": [(3, 1, 2, 6), (4, 1, 2, 6), (5, 1, 2, 6)],
}


def write(folder, atoms):
    """Atoms are shuffled and wrapped without image flags, which is the most work to read."""
    rng = np.random.default_rng(0)
    count = -(-atoms // len(ATOMS))
    edge = (67.0 * count) ** (1 / 3)
    table = np.tile(ATOMS, (count, 1))
    table[:, 2:] = (table[:, 2:] + np.repeat(rng.random((count, 3)) * edge, len(ATOMS), 0)) % edge
    serial = np.arange(len(table))
    table = rng.permutation(np.column_stack([serial + 1, serial // len(ATOMS) + 1, table]))
    (folder / "in.liquid").write_text(DECK)
    with (folder / "data.liquid").open("w") as file:
        file.write(f"liquid\n\n{len(table)} atoms\n4 atom types\n")
        file.writelines(f"{count * len(TERMS[k])} {k}s\n1 {k} types\n" for k in TERMS)
        file.writelines(f"0 {edge} {axis}lo {axis}hi\n" for axis in "xyz")
        file.write("\nMasses\n\n1 12.011\n2 15.999\n3 1.008\n4 1.008\n\nAtoms\n\n")
        np.savetxt(file, table, "%d %d %d %.4f %.8f %.8f %.8f")
        for kind, terms in TERMS.items():
            rows = np.concatenate(np.arange(count)[:, None, None] * len(ATOMS) + terms)
            file.write(f"\n{kind.title()}s\n\n")
            serial = np.arange(len(rows)) + 1
            np.savetxt(file, np.column_stack([serial, np.ones_like(serial), rows]), "%d")


def measure(path):
    import scipy.sparse.csgraph  # noqa: F401 (a fixed cost, which would flatter the ratio)

    from openmm_dreiding import LammpsInput

    start = time.process_time()
    system = LammpsInput(path).createSystem()
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(system.getNumParticles(), seconds, megabytes)


def main(atoms):
    times = []
    for size in (atoms // 10, atoms):
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder), size)
            command = [sys.executable, __file__, "--measure", f"{folder}/in.liquid"]
            count, seconds, megabytes = map(float, subprocess.check_output(command).split())
        print(f"{count:>10,.0f} atoms  {seconds:6.2f} CPU seconds  {megabytes:6.0f} MB")
        times.append(seconds)
    print(f"ten times the atoms took {times[1] / times[0]:.1f} times as long")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(sys.argv[2])
    else:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
