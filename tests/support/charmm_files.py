"""A generated CHARMM system: alcohols and a ring, with 1-4 parameters and an NBFIX pair."""

from itertools import product

import numpy as np

PARAMETERS = """* generated
*
ATOMS
MASS 1 CA 12.011 C
MASS 2 CB 12.011 C
MASS 3 OA 15.999 O
MASS 4 HA 1.008 H

BONDS
CA CA 220.0 1.53
CA CB 230.0 1.52
CB CB 240.0 1.51
CA OA 420.0 1.42
OA HA 545.0 0.96

ANGLES
CA CA OA 70.0 110.0 10.0 2.4
CB CA CA 55.0 112.0
CB CB CA 55.0 112.0
CB CA OA 60.0 111.0
CB CB CB 58.0 111.0
CA OA HA 57.0 106.0

DIHEDRALS
X CA OA X 0.14 3 0.0
X CA CA X 0.2 3 0.0
X CA CB X 0.0 3 0.0
CB CB CB CB 0.3 1 35.0
CB CB CB CB 0.2 3 180.0
X CB CB X 0.19 3 0.0

NONBONDED nbxmod 5 atom cdiel e14fac 1.0
CA 0.0 -0.056 2.01 0.0 -0.01 1.9
CB 0.0 -0.080 2.06 0.0 -0.02 1.8
OA 0.0 -0.192 1.765
HA 0.0 -0.046 0.2245

"""
NBFIX = "NBFIX\nOA CB -0.15 3.6 -0.05 3.3\n\n"
TYPES = ["HA", "OA", "CA", "CA", *["CB"] * 6]
CHARGES = [0.42, -0.65, 0.2, 0.05, -0.1, 0.1, -0.06, 0.0, 0.07, -0.03]
MASSES = {"CA": 12.011, "CB": 12.011, "OA": 15.999, "HA": 1.008}
BONDS = [(i, i + 1) for i in range(9)] + [(9, 4)]
EDGE = 2.7
_RING = [
    (6.0 - 1.45 * np.cos(k * np.pi / 3), 1.45 * np.sin(k * np.pi / 3), 0.25 * (-1) ** k)
    for k in range(6)
]
_SHAPE = 0.1 * np.array([(0, 0.4, 0.8), (0.5, 0, 0.1), (1.8, 0.6, 0), (3.1, -0.2, 0), *_RING])


def _paths(length):
    steps = BONDS + [bond[::-1] for bond in BONDS]
    paths = steps
    for _ in range(length - 2):
        paths = [(*p, b) for p in paths for a, b in steps if a == p[-1] and b not in p]
    return [path for path in paths if path[0] < path[-1]]


def write(folder, nbfix=True):
    """Writes system.psf and system.prm, and returns positions in nm."""
    corners = list(product((0, 1.35), (0, 0.9, 1.8), (0, 0.54, 1.08, 1.62, 2.16)))
    lines = ["PSF XPLOR", "", "       1 !NTITLE", " REMARKS generated", ""]
    lines.append(f"{10 * len(corners):8d} !NATOM")
    for index in range(10 * len(corners)):
        kind, charge = TYPES[index % 10], CHARGES[index % 10]
        name = f"{kind[0]}{index % 10}"
        lines.append(
            f"{index + 1:8d} A {index // 10 + 1} MOL {name} {kind} {charge} {MASSES[kind]} 0"
        )
    for title, length in (("NBOND", 2), ("NTHETA", 3), ("NPHI", 4)):
        terms = [np.add(path, 10 * m + 1) for m in range(len(corners)) for path in _paths(length)]
        lines += ["", f"{len(terms):8d} !{title}", *(" ".join(map(str, t)) for t in terms)]
    for title in ("NIMPHI", "NDON", "NACC", "NNB"):
        lines += ["", f"       0 !{title}", ""]
    lines += ["", "       1       0 !NGRP NST2", "       0       0       0", "", ""]
    (folder / "system.psf").write_text("\n".join(lines))
    (folder / "system.prm").write_text(PARAMETERS + NBFIX * nbfix + "END\n")
    positions = np.concatenate([_SHAPE + corner for corner in corners])
    return positions + np.random.default_rng(5).normal(0, 0.004, positions.shape)
