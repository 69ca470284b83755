"""Data files of eight small molecules or atoms, which stay calm for some tens of steps."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from support.random_decks import KINDS, bonded_terms

COLUMNS = {
    "atomic": ("type",),
    "charge": ("type", "q"),
    "bond": ("mol", "type"),
    "angle": ("mol", "type"),
    "molecular": ("mol", "type"),
    "full": ("mol", "type", "q"),
}
LABELS = {
    "atom": ("C", "O", "H", "Na"),
    "bond": ("C-O", "C-H", "O-H"),
    "angle": ("X-C-X", "X-O-X"),
    "dihedral": ("H-C-O-H",),
    "improper": ("C-X-X-X",),
}
MASSES = (12.011, 15.999, 1.008, 22.99)
SIZES = (3.0, 2.9, 1.6, 2.6)  # about sigma
LENGTHS = (1.42, 1.09, 0.97)  # of each type of bond
# Each is its atoms, as type, charge and position, and its bonds.
_METHANOL = (
    [
        *((1, 0.05, (-0.6, 0, 0)), (2, -0.5, (0.82, 0, 0)), (3, 0.3, (1.07, 0.94, 0))),
        *((3, 0.05, (-0.96, -1.03, 0)), (3, 0.05, (-0.96, 0.51, 0.89))),
        (3, 0.05, (-0.96, 0.51, -0.89)),
    ],
    [(0, 1), (1, 2), (0, 3), (0, 4), (0, 5)],
)
_WATER = (
    [(2, -0.6, (0, 0, 0)), (3, 0.3, (0.77, 0.59, 0)), (3, 0.3, (-0.77, 0.59, 0))],
    [(0, 1), (0, 2)],
)


def _ion(kind, charge):
    return [(kind, charge, (0, 0, 0))], []


@dataclass(frozen=True)
class System:
    """What a deck must know of its data file."""

    units: str
    atom_style: str
    boundary: tuple[str, str, str]
    triclinic: bool
    coulomb: str | None  # "cut" or "long", for all of the deck's pair styles
    ordered: bool  # whether the IDs count from 1 in the file's order
    flags: str  # image flags: "none", "zero" (no molecule crosses a side) or "whole"

    @property
    def kinds(self):
        """The kinds of bonded term."""
        return KINDS[: {"atomic": 0, "charge": 0, "bond": 1, "angle": 2}.get(self.atom_style, 4)]

    @property
    def periodic(self):
        return np.array([side == "p" for side in self.boundary])

    @property
    def energy(self):
        """1 kcal/mol in the deck's units."""
        return 1.0 if self.units == "real" else 0.04336

    @property
    def time(self):
        """1 fs in the deck's units."""
        return 1.0 if self.units == "real" else 0.001


def random_system(rng):
    style = str(rng.choice([*COLUMNS, "full", "full"]))
    sides = ["p", "p", "f", "s", "m", "fs", "sm"] if rng.random() < 0.25 else ["p"]
    boundary = tuple(str(rng.choice(sides)) for _ in range(3))
    # A Coulomb cutoff in a box leaves no pressure to compare, so it is the rarer choice there.
    sums = [None] * 3 + ["long"] * 2 * (boundary == ("p",) * 3) + ["cut"]
    return System(
        units=str(rng.choice(["real", "real", "metal"])),
        atom_style=style,
        boundary=boundary,
        triclinic=bool(rng.random() < 0.3),
        coulomb=sums[rng.integers(len(sums))] if "q" in COLUMNS[style] else None,
        ordered=bool(rng.random() < 0.7),
        flags=str(rng.choice(["none", "zero", "whole", "whole"])),
    )


def _place(rng, system, vectors):
    """Rows of molecule, type and charge, with positions and bonds."""
    shapes = [_METHANOL] * 2 + [_WATER] * 3 + [_ion(4, charge) for charge in (0.2, 0.3, -0.5)]
    if not system.kinds:
        shapes = [_ion(1 + i % 4, 0.3 * (-1) ** i) for i in range(18)]
    counts = (2, 2, 2) if system.kinds else (3, 3, 2)
    sites = (np.array(list(itertools.product(*map(range, counts)))) + 0.5) / counts @ vectors
    rows, positions, bonds = [], np.zeros((0, 3)), []
    for number, (site, (atoms, pairs)) in enumerate(
        zip(rng.permutation(sites), shapes, strict=True), 1
    ):
        bonds += [(len(rows) + i, len(rows) + j) for i, j in pairs]
        rows += [{"mol": number, "type": kind, "q": charge} for kind, charge, _ in atoms]
        sizes = np.array([SIZES[row["type"] - 1] for row in rows])
        contact = 0.5 * (sizes[-len(atoms) :, None] + sizes[: len(positions)])
        while True:
            turned = Rotation.random(random_state=rng).apply([atom[2] for atom in atoms])
            placed = site + rng.uniform(-1.2, 1.2, 3) + turned
            apart = (placed[:, None] - positions) @ np.linalg.inv(vectors)
            if (np.linalg.norm((apart - np.rint(apart)) @ vectors, axis=2) > 0.9 * contact).all():
                break
        positions = np.vstack([positions, placed])
    return rows, positions + rng.normal(0, 0.02, positions.shape), bonds


def _term_type(kind, types):
    if kind == "bond":
        return {(1, 2): 1, (1, 3): 2, (2, 3): 3}[tuple(sorted(types))]
    return types[1] if kind == "angle" else 1


def data_text(rng, system):
    periodic = system.periodic
    vectors = np.diag(rng.uniform(10.8, 11.6, 3))
    if system.triclinic:  # LAMMPS tilts only along periodic axes
        vectors[np.tril_indices(3, -1)] = rng.uniform(-2, 2, 3) * periodic[[0, 0, 1]]
    rows, positions, bonds = _place(rng, system, vectors)
    shift = rng.uniform(-0.5, 0.5, 3) * (system.flags != "zero")
    origin = np.where(periodic, shift, -0.5) @ vectors
    vectors = np.round(vectors * np.where(periodic, 1, 2)[:, None], 4)
    images = np.floor((positions - origin) @ np.linalg.inv(vectors)).astype(int) * periodic
    offset = rng.uniform(-8, 8, 3)
    wrapped, origin = positions - images @ vectors + offset, np.round(origin + offset, 4)
    images += (rng.integers(-2, 3, (19, 3)) * periodic)[[row["mol"] for row in rows]]

    count = len(rows)
    ids = np.arange(1, count + 1)
    if not system.ordered:
        ids = rng.permutation(count + rng.choice([0, 0, 9]))[:count] + 1
    terms = bonded_terms(bonds, count)
    lines = ["small molecules", "", f"{count} atoms", f"{len(MASSES)} atom types"]
    for kind in system.kinds:
        lines += [f"{len(terms[kind])} {kind}s", f"{len(LABELS[kind])} {kind} types"]
    for i, axis in enumerate("xyz"):
        lines.append(f"{origin[i]} {origin[i] + vectors[i, i]:.4f} {axis}lo {axis}hi")
    if system.triclinic:
        lines.append(f"{vectors[1, 0]} {vectors[2, 0]} {vectors[2, 1]} xy xz yz")

    sections = {}
    if rng.random() < 0.3:
        for kind in ("atom", *system.kinds):
            sections[f"{kind.title()} Type Labels"] = enumerate(LABELS[kind], 1)
    sections["Masses"] = enumerate(MASSES, 1)
    sections["Atoms"] = [
        (ids[i], *map(rows[i].get, COLUMNS[system.atom_style]), *np.round(wrapped[i], 6))
        + tuple(images[i] if system.flags == "whole" else ())
        for i in range(count)
    ]
    if rng.random() < 0.5:
        velocities = np.round(rng.normal(0, 0.005, (count, 3)), 6) / system.time
        sections["Velocities"] = [(ids[i], *velocities[i]) for i in range(count)]
    for kind in system.kinds:
        sections[f"{kind.title()}s"] = [
            (serial, _term_type(kind, [rows[i]["type"] for i in atoms]), *ids[list(atoms)])
            for serial, atoms in enumerate(terms[kind], 1)
        ]
    for title, table in sections.items():
        lines += ["", title, "", *(" ".join(map(str, row)) for row in table)]
    return "\n".join(lines) + "\n"
