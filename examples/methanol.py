"""Writes a LAMMPS deck of liquid methanol in the DREIDING force field.

    python examples/methanol.py methanol
    openmm-dreiding run methanol/in.methanol --output methanol

The parameters are those of Mayo, Olafson and Goddard, J. Phys. Chem. 94, 8897 (1990). DREIDING
leaves the charges to its user and fits its hydrogen bond for Gasteiger's, so these are by the
method of Gasteiger and Marsili, Tetrahedron 36, 3219 (1980).
"""

import argparse
import itertools
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

# Name, mass, and the van der Waals well's position R0 (angstrom) and depth D0 (kcal/mol).
TYPES = [
    ("C_3", 12.011, 3.8983, 0.0951),
    ("O_3", 15.9994, 3.4046, 0.0957),
    ("H_", 1.008, 3.195, 0.0152),
    ("H___HB", 1.008, 3.195, 0.0001),
]
ATOMS = [(1, 0.032), (2, -0.400), (3, 0.053), (3, 0.053), (3, 0.053), (4, 0.209)]  # type, charge
CO, CH, OH = 1.42, 1.09, 0.98  # the sums of the bond radii, less 0.01 angstrom
AT_CARBON, AT_OXYGEN = 109.471, 104.51  # degrees
TERMS = {  # a type, then the atoms
    "Bonds": [(1, 1, 2), (2, 1, 3), (2, 1, 4), (2, 1, 5), (3, 2, 6)],
    "Angles": [(1, a, 1, b) for a, b in itertools.combinations((2, 3, 4, 5), 2)] + [(2, 1, 2, 6)],
    "Dihedrals": [(1, hydrogen, 1, 2, 6) for hydrogen in (3, 4, 5)],
}
VOLUME = 67.6  # cubic angstroms for each molecule, at 0.787 g/cm^3

DECK = """\
# Liquid methanol in the DREIDING force field
units           real
atom_style      full
special_bonds   dreiding
pair_style      hybrid/overlay hbond/dreiding/lj 4 6.0 6.5 90 lj/cut/coul/long 9.0
bond_style      harmonic
angle_style     harmonic
dihedral_style  harmonic
kspace_style    pppm 1e-4
read_data       data.methanol

{pairs}
pair_coeff      2 2 hbond/dreiding/lj 4 i 4.0 2.75 4
bond_coeff      1 350.0 {CO}
bond_coeff      2 350.0 {CH}
bond_coeff      3 350.0 {OH}
angle_coeff     1 50.0 {AT_CARBON}
angle_coeff     2 50.0 {AT_OXYGEN}
dihedral_coeff  1 0.333333 1 3

compute         hb all pair hbond/dreiding/lj
variable        hbonds equal c_hb[1]
variable        E_hbond equal c_hb[2]
thermo_style    custom step temp pe v_E_hbond v_hbonds
thermo          200

minimize        1e-4 1e-2 100 500
reset_timestep  0

velocity        all create 300.0 1990 dist gaussian
fix             1 all nve
fix             2 all langevin 300.0 300.0 100.0 8897
timestep        1.0
run             2000
"""


def molecule():
    """The staggered molecule's coordinates, centred between C and O."""

    def arm(length, polar, azimuth):
        polar, azimuth = np.radians([polar, azimuth])
        sideways = np.sin(polar) * np.array([np.cos(azimuth), np.sin(azimuth)])
        return length * np.array([*sideways, np.cos(polar)])

    oxygen = np.array([0.0, 0.0, CO])
    methyl = [arm(CH, AT_CARBON, azimuth) for azimuth in (60, 180, 300)]
    return np.array([np.zeros(3), oxygen, *methyl, oxygen - arm(OH, AT_OXYGEN, 180)]) - oxygen / 2


def data_file(side):
    """A cube of `side` molecules along each edge, turned at random."""
    spacing, count = VOLUME ** (1 / 3), side**3
    lines = ["Methanol on a lattice", "", f"{count * len(ATOMS)} atoms", f"{len(TYPES)} atom types"]
    for name, terms in TERMS.items():
        lines += [f"{count * len(terms)} {name.lower()}"]
        lines += [f"{max(term[0] for term in terms)} {name.lower()[:-1]} types"]
    lines += [f"0 {side * spacing:.6f} {axis}lo {axis}hi" for axis in "xyz"]
    lines += ["", "Masses", ""]
    lines += [f"{i} {mass} # {name}" for i, (name, mass, _, _) in enumerate(TYPES, 1)]
    lines += ["", "Atoms # full", ""]
    random = np.random.default_rng(1990)
    for index, cell in enumerate(itertools.product(range(side), repeat=3)):
        turned = Rotation.from_quat(random.normal(size=4)).apply(molecule())
        for atom, (x, y, z) in enumerate(turned + spacing * (np.array(cell) + 0.5)):
            number, (kind, charge) = index * len(ATOMS) + atom + 1, ATOMS[atom]
            lines.append(f"{number} {index + 1} {kind} {charge} {x:.6f} {y:.6f} {z:.6f}")
    for name, terms in TERMS.items():
        lines += ["", name, ""]
        for number, (index, (kind, *atoms)) in enumerate(itertools.product(range(count), terms), 1):
            lines.append(
                " ".join(map(str, [number, kind, *(index * len(ATOMS) + a for a in atoms)]))
            )
    return "\n".join(lines) + "\n"


def deck():
    """The input script. DREIDING mixes depths geometrically and distances arithmetically."""
    pairs = []
    for (i, a), (j, b) in itertools.combinations_with_replacement(enumerate(TYPES, 1), 2):
        epsilon, sigma = np.sqrt(a[3] * b[3]), (a[2] + b[2]) / 2 / 2 ** (1 / 6)
        pairs.append(f"pair_coeff      {i} {j} lj/cut/coul/long {epsilon:.8f} {sigma:.6f}")
    geometry = {"CO": CO, "CH": CH, "OH": OH, "AT_CARBON": AT_CARBON, "AT_OXYGEN": AT_OXYGEN}
    return DECK.format(pairs="\n".join(pairs), **geometry)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?", default=Path("methanol"))
    parser.add_argument("--side", type=int, default=6, help="molecules along an edge (6)")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    (arguments.folder / "data.methanol").write_text(data_file(arguments.side))
    (arguments.folder / "in.methanol").write_text(deck())
    print(f"Wrote {arguments.folder / 'in.methanol'}: {arguments.side**3} molecules")


if __name__ == "__main__":
    main()
