"""Seeded random decks: small molecules with rings, and every style that the reader has."""

import itertools
from dataclasses import dataclass, field

import numpy as np

TYPES = 5
TERM_TYPES = 3
KINDS = ("bond", "angle", "dihedral", "improper")
HBOND_STYLES = [
    f"hbond/dreiding/{well}{ending}" for well in ("lj", "morse") for ending in ("", "/angleoffset")
]
PLAIN_STYLES = [
    *("lj/cut", "lj/cut/coul/cut", "lj/cut/coul/long"),
    *("buck", "buck/coul/cut", "buck/coul/long"),
]
CHARMM_STYLES = [
    *("lj/charmm/coul/charmm", "lj/charmm/coul/charmm/implicit", "lj/charmm/coul/long"),
    *("lj/charmmfsw/coul/charmmfsh", "lj/charmmfsw/coul/long"),
]
# Each coefficient is a range of numbers, or a list to choose from.
BONDED_COEFFICIENTS = {
    "bond": {"harmonic": [(20, 80), (1, 1.6)], "morse": [(20, 80), (1, 2), (1, 1.6)]},
    "angle": {
        "harmonic": [(5, 30), (90, 180)],
        "charmm": [(5, 30), (90, 130), [0, 12.5], (2, 2.5)],
        "cosine": [(5, 30)],
        "cosine/squared": [(5, 30), (90, 130)],
        "cosine/periodic": [(5, 30), [1, -1], [1, 2, 3, 4, 6, 7]],
        "fourier": [(5, 30), (0, 1), (-1, 1), (-1, 1)],
    },
    "dihedral": {
        "harmonic": [(-2, 2), [1, -1], [0, 1, 2, 3, 6]],
        "charmm": [(-2, 2), [0, 1, 2, 3, 6], [0, 180, 37, -60, 540], [0]],
        "opls": [(-2, 2), (-2, 2), [0, 0.7], (-2, 2)],
        "multi/harmonic": [(-2, 2)] * 5,
    },
    "improper": {
        "harmonic": [(5, 30), [0, 0, 35.26, 180]],
        "cvff": [(-2, 2), [1, -1], [0, 1, 2, 3, 4, 6]],
        "umbrella": [(5, 30), [0, 0, 54.74, 120]],
        "fourier": [(5, 30), (0, 1), (-1, 1), (-1, 1), [0, 1, ""]],
    },
}


@dataclass
class Molecules:
    """Atoms and terms, with indices from 0 and types from 1."""

    vectors: np.ndarray
    positions: np.ndarray
    types: np.ndarray
    molecules: np.ndarray
    charges: np.ndarray
    terms: dict


def make_molecules(rng, edge=14.0, count=8, tilt=0.0):
    """Branched chains, some of them closed into rings, that keep clear of each other."""
    vectors = np.diag(edge * rng.uniform(1, 1.2, 3))
    vectors[np.tril_indices(3, -1)] = tilt * edge * rng.uniform(-1, 1, 3)
    images = np.array(list(itertools.product(range(-2, 3), repeat=3))) @ vectors
    inverse = np.linalg.inv(vectors)
    positions, molecules, bonds = np.zeros((0, 3)), [], []
    for molecule in range(1, count + 1):
        start, size = len(positions), rng.integers(3, 9)
        while len(positions) < start + size:
            parent = rng.integers(start, len(positions)) if len(positions) > start else None
            step = rng.normal(size=3)
            new = rng.random(3) @ vectors
            if parent is not None:
                new = positions[parent] + step / np.linalg.norm(step) * rng.uniform(1.1, 1.5)
            apart = positions - new
            apart -= np.rint(apart @ inverse) @ vectors
            distances = np.linalg.norm(apart[:, None] + images, axis=2).min(axis=1)
            limits = np.where(np.arange(len(positions)) >= start, 1.9, 2.5)
            if parent is not None:
                limits[parent] = 0
            if (distances < limits).any():
                size -= rng.random() < 0.01 and size > 1
                continue
            if parent is not None:
                bonds.append((parent, len(positions)))
                near = [i for i in range(start, len(positions)) if distances[i] < 2.3]
                bonds += [(len(positions), i) for i in near if i != parent and rng.random() < 0.2]
            positions = np.vstack([positions, new])
            molecules.append(molecule)
    charges = rng.uniform(-0.5, 0.5, len(positions))
    types = rng.permutation(np.arange(len(positions)) % TYPES) + 1
    terms = bonded_terms(bonds, len(positions))
    return Molecules(
        vectors, positions, types, np.array(molecules), charges - charges.mean(), terms
    )


def bonded_terms(bonds, count):
    near = [[a + b - i for a, b in bonds if i in (a, b)] for i in range(count)]
    return {
        "bond": bonds,
        "angle": [(a, i, b) for i in range(count) for a, b in itertools.combinations(near[i], 2)],
        "dihedral": [
            (a, b, c, d)
            for b, c in bonds
            for a, d in itertools.product(near[b], near[c])
            if len({a, b, c, d}) == 4
        ],
        "improper": [(i, *near[i][:3]) for i in range(count) if len(near[i]) >= 3],
    }


def data_text(
    rng, system, periodic=(True,) * 3, flags=True, columns=("mol", "type", "q"), spread=2
):
    """A data file with wrapped positions and unsorted IDs, which have gaps unless `spread` is 1."""
    ids = rng.permutation(spread * len(system.types))[: len(system.types)] + 1
    origin = np.where(periodic, rng.uniform(-5, 5, 3), -40)
    vectors = system.vectors + np.diag(np.where(periodic, 0, 80))
    images = (np.floor((system.positions - origin) @ np.linalg.inv(vectors)) * periodic).astype(int)
    wrapped = system.positions - images @ vectors
    kinds = [kind for kind in KINDS if system.terms.get(kind)]
    lines = ["random molecules", "", f"{len(ids)} atoms", f"{TYPES} atom types"]
    for kind in kinds:
        lines += [f"{len(system.terms[kind])} {kind}s", f"{TERM_TYPES} {kind} types"]
    for i, axis in enumerate("xyz"):
        lines.append(f"{origin[i]} {origin[i] + vectors[i, i]} {axis}lo {axis}hi")
    if np.tril(vectors, -1).any():
        lines.append(f"{vectors[1, 0]} {vectors[2, 0]} {vectors[2, 1]} xy xz yz")
    lines += ["", "Masses", "", "1 12.011", "2 1.008", "3 15.999", "4 14.007", "5 1.008"]
    lines += ["", "Atoms", ""]
    values = {"mol": system.molecules, "type": system.types, "q": system.charges}
    for i in rng.permutation(len(ids)):
        row = [ids[i], *(values[c][i] for c in columns), *wrapped[i], *(images[i] if flags else ())]
        lines.append(" ".join(map(str, row)))
    for kind in kinds:
        lines += ["", f"{kind.title()}s", ""]
        for serial, atoms in enumerate(system.terms[kind]):
            row = [serial + 1, serial % TERM_TYPES + 1, *ids[list(atoms)]]
            lines.append(" ".join(map(str, row)))
    return "\n".join(lines) + "\n"


def draw(rng, *specs):
    """One word for each range or list."""
    return " ".join(
        str(spec[rng.integers(len(spec))])
        if isinstance(spec, list)
        else f"{rng.uniform(*spec):.5f}"
        for spec in specs
    )


def bonded_lines(rng, kind, style=None):
    """A plain or hybrid style, with its coefficients."""
    table = BONDED_COEFFICIENTS[kind]
    if style or rng.random() < 0.6:
        style = style or draw(rng, list(table))
        spans = ("*", "2", "3*")
        return [f"{kind}_style {style}"] + [
            f"{kind}_coeff {span} {draw(rng, *table[style])}" for span in spans
        ]
    parts = rng.choice(list(table), 2, replace=False).tolist()
    lines = [f"{kind}_style hybrid {' '.join(parts)}"]
    third = draw(rng, [parts[1] if kind == "bond" else "none", parts[0]])  # LAMMPS fails otherwise
    for span, part in zip(("*", "2", "3"), [*parts, third], strict=True):
        lines.append(f"{kind}_coeff {span} {part} {draw(rng, *table.get(part, ()))}")
    return lines


def _pair_settings(rng, style):
    if "charmm" not in style:
        return draw(rng, (5, 9), *[(5, 9)] * ("/coul/" in style and rng.random() < 0.5))
    extra = [(4, 5), (6, 9)] if "coul/charmm" in style and "fsh" not in style else [(6, 9)]
    return draw(rng, (4, 5), (6, 9), *extra * (rng.random() < 0.5))


def _pair_values(rng, style):
    specs = [(0.02, 0.2), (1.2, 2.2)]
    if style.startswith("buck"):
        specs = [(200, 900), (0.2, 0.3), (1, 9)]
    if "charmm" in style:
        return draw(rng, *specs * rng.integers(1, 3))
    cutoffs = rng.integers(3 if style.endswith("coul/cut") else 2) * (rng.random() < 0.4)
    return draw(rng, *specs, *[(4, 9)] * cutoffs)


def _pair_coefficients(rng, style, name, every_pair):
    spans = ["* *"] * (every_pair or style.startswith("buck"))
    spans += [f"{i} {i}" for i in range(1, TYPES + 1)] + ["4 2", "1*2 3*", "5 1"]
    return [f"pair_coeff {span} {name} {_pair_values(rng, style)}" for span in spans]


def hbond_lines(rng, style, name):
    """The settings of a style, and lines that overlap and override each other."""
    offset = [(120, 180)] * ("offset" in style)
    settings = draw(rng, [0, 1, 2, 4], (3.5, 4.5), (5, 6), (60, 120), *offset)
    well = [(1, 9), *[(1, 2)] * ("morse" in style), (1.8, 2.4)]
    optional = [[1, 2, 3, 4], (3, 4), (4.5, 6), (45, 130), *offset]
    lines = []
    for _ in range(6):
        pair = draw(rng, ["1 1", "3 4", "4 3", "1*3 3*", "* 4", "* *", "3 3", "5 1"])
        count = draw(rng, [0, 1, 3, 4, len(optional)])
        values = draw(rng, ["2", "5", "*", "2*3", "4*"], ["i", "j"], *well, *optional[: int(count)])
        lines.append(f"pair_coeff {pair} {name} {values}")
    return settings, lines


@dataclass
class RandomDeck:
    """A deck's lines, and what LAMMPS's results can be asked and trusted for."""

    lines: list = field(default_factory=list)
    hbond: str | None = None
    forces_are_gradient: bool = True
    ewald: bool = False


def _add_pairs(rng, deck, style, hbond):
    parts = {style: _pair_settings(rng, style)}
    mode = "hybrid/overlay" if hbond else draw(rng, ["", "", "hybrid", "hybrid/overlay"])
    coefficients = _pair_coefficients(rng, style, style if mode else "", bool(mode))
    if mode == "hybrid/overlay" and style in ("lj/cut", "buck") and rng.random() < 0.7:
        coulomb = "coul/long" if deck.ewald else "coul/cut"
        parts[coulomb] = draw(rng, (5, 9))
        coefficients.append(f"pair_coeff * * {coulomb}")
    elif mode and style in PLAIN_STYLES:
        other = (
            style.replace("lj/cut", "buck") if "lj" in style else style.replace("buck", "lj/cut")
        )
        if "long" not in style or mode == "hybrid":
            parts[other] = parts[style]
            coefficients.append(f"pair_coeff 2*3 3*4 {other} {_pair_values(rng, other)}")
    if mode and not any("long" in part or "charmm" in part for part in parts):
        coefficients.append("pair_coeff 1 5 none")
    if hbond:
        parts[hbond], lines = hbond_lines(rng, hbond, hbond)
        coefficients += lines + [f"compute hb all pair {hbond}"]
    deck.ewald = any("long" in part for part in parts)
    deck.lines.append(f"pair_style {mode} " + " ".join(f"{k} {v}" for k, v in parts.items()))
    deck.lines += coefficients + ["kspace_style ewald 1e-4"] * deck.ewald


def _has_flat_improper(system):
    """Whether LAMMPS meets the floor of 0.001 that it puts under a sine in the force."""
    a, b, c = np.diff(
        system.positions[np.array(system.terms["improper"], int).reshape(-1, 4)], axis=1
    ).swapaxes(0, 1)
    normals = [n / np.linalg.norm(n, axis=1)[:, None] for n in (np.cross(a, b), np.cross(b, c))]
    return bool((np.linalg.norm(np.cross(*normals), axis=1) < 1e-3).any())


def write_random_deck(folder, seed):
    """Writes in.random and its data file. Seeds cycle through the pair and hbond styles."""
    rng = np.random.default_rng(seed)
    styles = PLAIN_STYLES + CHARMM_STYLES
    style = styles[seed % len(styles)]
    hbond = [*HBOND_STYLES, None, None, None][seed % 7]
    boundary = (
        "p p p" if "long" in style else draw(rng, ["p p p"] * 3 + ["f f f", "p s p", "m p f"])
    )
    periodic = [side == "p" for side in boundary.split()]
    system = make_molecules(rng, tilt=float(draw(rng, [0, 0.45, 0.9])) * all(periodic))
    flags = rng.random() < 0.6
    (folder / "data.random").write_text(data_text(rng, system, periodic, flags))

    inconsistent = "fsw" in style or style == "lj/charmm/coul/charmm"
    deck = RandomDeck(hbond=hbond, forces_are_gradient=not (hbond or inconsistent))
    deck.forces_are_gradient &= not _has_flat_improper(system)
    deck.ewald = all(periodic) and rng.random() < 0.5
    deck.lines += [f"units {draw(rng, ['real', 'real', 'metal'])}", "atom_style full"]
    deck.lines += [f"boundary {boundary}", "read_data data.random", "comm_modify cutoff 12"]
    if flags and rng.random() < 0.2:
        deck.lines.append("replicate " + " ".join(draw(rng, [1, 1 + p]) for p in periodic))
    _add_pairs(rng, deck, style, hbond)
    weighted = style in CHARMM_STYLES and rng.random() < 0.8
    if weighted and "implicit" in style:  # LAMMPS's 1-4 Coulomb force is then half the gradient
        deck.forces_are_gradient = False
    for kind in KINDS:
        if kind == "dihedral" and weighted:
            deck.lines.append("dihedral_style " + ("charmmfsw" if "fsw" in style else "charmm"))
            values = BONDED_COEFFICIENTS[kind]["charmm"][:3]
            for number, weight in enumerate((1, draw(rng, (0, 1)), 0.5), 1):
                deck.lines.append(f"dihedral_coeff {number} {draw(rng, *values)} {weight}")
        elif system.terms[kind]:
            deck.lines += bonded_lines(rng, kind)
    weights = [[0, 0, 0.2], [0, 0.4, 1], [0, 0.5, 1]]
    # A hydrogen that accepts its own bond has no angle, and LAMMPS makes one of rounding errors.
    lj_weights = [[0, 0, 0], *weights[1:]] if hbond else weights
    special = f"lj {draw(rng, *lj_weights)} coul {draw(rng, *weights)}"
    special = draw(rng, [special, special, "amber", "dreiding", "fene"])
    deck.lines.append(f"special_bonds {'charmm' if weighted else special}")
    ending = draw(rng, ["", "shift yes", "tail yes" * all(periodic)])
    mix = draw(rng, ["mix geometric", "mix arithmetic", "mix sixthpower", "table 0"])
    deck.lines += [f"pair_modify {mix} {ending}", f"dielectric {draw(rng, [1, 1, 2.5])}"]
    (folder / "in.random").write_text("\n".join(deck.lines) + "\n")
    return deck
