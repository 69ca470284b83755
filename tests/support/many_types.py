"""Decks in which every atom has a type of its own: chains of four, on a lattice."""

from dataclasses import dataclass

import numpy as np

SPACING = 3.8


@dataclass(frozen=True)
class Case:
    style: str
    lines: str = ""
    """Further commands."""
    own: str | None = "pair_coeff {n} {n} {epsilon} {sigma}"
    """The command for each type, or else its row of the data file's `Pair Coeffs`."""
    weight: float = 0.0
    """Of the dihedrals' 1-4 pairs."""
    every_pair: bool = False
    """Whether the data file has a row for each pair of types, in `PairIJ Coeffs`."""


_CHARMM = "{n} {epsilon} {sigma} {epsilon14} {sigma14}"
_EWALD = "kspace_style pppm 1e-6\npair_modify table 0\n"
CASES = {
    "geometric": Case("lj/cut/coul/cut 8"),
    "arithmetic": Case("lj/cut/coul/long 8", _EWALD + "pair_modify mix arithmetic tail yes"),
    "sixthpower": Case("lj/cut 8", "pair_modify mix sixthpower shift yes"),
    "cutoffs": Case("lj/cut 8", own="pair_coeff {n} {n} {epsilon} {sigma} {cutoff}"),
    "wildcard": Case("lj/cut/coul/cut 8", "pair_coeff * * 0.1 3.2", own=None),
    "buckingham": Case("buck 8", "pair_coeff * * 9e4 0.27 500", "pair_coeff {n} {n} 9e4 0.27 {c}"),
    "section": Case("lj/cut/coul/cut 8", own="{n} {epsilon} {sigma}"),
    "pairij": Case("lj/cut/coul/cut 8", own=None, every_pair=True),
    "charmm": Case("lj/charmm/coul/long 6 8", _EWALD, _CHARMM, 1.0),
    "charmmfsw": Case("lj/charmmfsw/coul/charmmfsh 6 8", "", _CHARMM, 0.5),
    "overlay": Case(
        "hybrid/overlay lj/cut 8 coul/cut 7",
        "pair_coeff * * lj/cut 0.1 3.2\npair_coeff * * coul/cut",
        "pair_coeff {n} {n}* lj/cut {epsilon} {sigma}",
    ),
    "hbond": Case(
        "hybrid/overlay lj/cut/coul/cut 8 hbond/dreiding/lj 4 7.5 7.5 90",
        "pair_coeff * * lj/cut/coul/cut 0.1 3.2\npair_coeff 1*9 * hbond/dreiding/lj 2*10 i 4 3.8",
        "pair_coeff {n} {n} lj/cut/coul/cut {epsilon} {sigma}",
    ),
}


def write(folder, name, types):
    """Writes the case with this many types, a multiple of four, and returns the deck's path."""
    case, rng = CASES[name], np.random.default_rng(0)
    own = [
        case.own.format(
            n=n, epsilon=0.1 + a / 10, sigma=3 + b / 2, epsilon14=0.1 + b / 10, sigma14=3 - a / 2,
            cutoff=7 + a, c=400 + 200 * a,
        )
        for n, (a, b) in enumerate(rng.random((types if case.own else 0, 2)).round(6), 1)
    ]  # fmt: skip
    in_data = bool(own) and not own[0].startswith("pair_coeff")
    coefficients = {"Pair Coeffs": own if in_data else []}
    if case.every_pair:
        pairs = np.transpose(np.triu_indices(types)) + 1
        coefficients["PairIJ Coeffs"] = [
            f"{i} {j} {0.1 + a / 10:.6f} {3 + b / 2:.6f}"
            for (i, j), (a, b) in zip(pairs.tolist(), rng.random(pairs.shape).tolist(), strict=True)
        ]
    (folder / "data.types").write_text(_data(types, rng, coefficients))
    dihedral = "charmmfsw" if "charmmfsw" in case.style else "charmm"
    lines = [
        "units real\natom_style full\nbond_style harmonic",
        f"dihedral_style {dihedral}\npair_style {case.style}\nread_data data.types",
        f"bond_coeff 1 5 {SPACING}\ndihedral_coeff 1 0.2 3 0 {case.weight}",
        case.lines,
        *([] if in_data else own),
        "thermo_style custom step pe ebond eangle edihed eimp evdwl ecoul elong etail\nrun 0\n",
    ]
    deck = folder / "in.types"
    deck.write_text("\n".join(lines))
    return deck


def _data(types, rng, coefficients):
    chains = types // 4
    side = max(3, int(np.ceil((chains / 2) ** (1 / 3))))
    cells = np.argwhere(np.ones((side, side, 2 * side)))[:chains] * (2, 2, 1)
    square = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)])
    positions = (np.concatenate(cells[:, None] + square) + 0.5) * SPACING
    positions += rng.uniform(-0.3, 0.3, positions.shape)
    firsts = range(1, types, 4)
    bonds = [(first + k, first + k + 1) for first in firsts for k in range(3)]
    sections = {
        "Masses": [f"{n} 12" for n in range(1, types + 1)],
        **coefficients,
        "Atoms # full": [
            f"{n} {(n + 3) // 4} {n} {0.1 * (-1) ** n} {x} {y} {z}"
            for n, (x, y, z) in enumerate(positions, 1)
        ],
        "Bonds": [f"{n} 1 {a} {b}" for n, (a, b) in enumerate(bonds, 1)],
        "Dihedrals": [f"{n} 1 {a} {a + 1} {a + 2} {a + 3}" for n, a in enumerate(firsts, 1)],
    }
    header = (
        f"Many types\n\n{types} atoms\n{len(bonds)} bonds\n{chains} dihedrals\n"
        f"{types} atom types\n1 bond types\n1 dihedral types\n"
    ) + "".join(f"0 {2 * side * SPACING} {axis}lo {axis}hi\n" for axis in "xyz")
    return header + "".join(
        f"\n{title}\n\n" + "\n".join(rows) + "\n" for title, rows in sections.items() if rows
    )
