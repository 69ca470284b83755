"""The settings of an AMOEBA or HIPPO model: all that is not a table of parameters."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ...core.errors import Source
from ...core.stock import fft_size

# Simmonett et al., J. Chem. Phys. 145, 164101 (2016): weights of the partial sums of each order.
OPT_COEFFICIENTS = {
    "opt1": (0.530, 0.604),
    "opt2": (0.042, 0.635, 0.414),
    "opt3": (-0.132, 0.218, 0.637, 0.293),
    "opt4": (-0.071, -0.096, 0.358, 0.587, 0.216),
    "opt5": (-0.005, -0.129, -0.026, 0.465, 0.528, 0.161),
    "opt6": (0.014, -0.041, -0.172, 0.073, 0.535, 0.467, 0.122),
}
NONBONDED_TERMS = ("vdw", "repulsion", "dispersion", "multipole", "polarization", "transfer")
MAX_GRID = 864  # Tinker's own limit


@dataclass
class Range:
    """Where a term's taper starts and where the term ends, in Å."""

    cutoff: float
    taper: float = math.inf


@dataclass
class Ewald:
    """A particle-mesh sum. None leaves a value to the program's rule."""

    order: int
    alpha: float | None = None  # 1/Å
    grid: tuple[int, ...] | None = None


@dataclass
class PolarizableSettings:
    """Everything in a model that is not a table, in Å and kcal/mol."""

    coulomb: float
    bohr: float
    scales: dict[str, list[float]]
    group_scales: dict[str, float]  # within a polarization group: "direct" and "mutual"
    ranges: dict[str, Range] = field(default_factory=dict)  # by nonbonded term
    terms: set[str] = field(default_factory=set)  # those switched on
    numbers: dict[str, float] = field(
        default_factory=lambda: {
            "dielectric": 1.0,
            "delta-halgren": 0.07,
            "gamma-halgren": 0.12,
            "polar-eps": 1e-6,
        }
    )
    choices: dict[str, str] = field(
        default_factory=lambda: {
            "vdwtype": "lennard-jones",
            "radiusrule": "arithmetic",
            "radiustype": "r-min",
            "radiussize": "radius",
            "epsilonrule": "geometric",
            "opbendtype": "w-d-c",
            "polarization": "mutual",
        }
    )
    flags: set[str] = field(default_factory=set)  # keywords without arguments
    ewald: dict[str, Ewald] = field(
        default_factory=lambda: {"": Ewald(5), "p": Ewald(5), "d": Ewald(4)}
    )  # by the prefix of their keywords: multipoles, polarization, dispersion
    extrapolation: tuple[float, ...] | None = None
    max_iterations: int = 100
    sources: dict[str, Source] = field(default_factory=dict)  # the last line with each keyword

    def extrapolation_weights(self) -> tuple[float, ...] | None:
        """The OPT coefficients, if polarization is extrapolated."""
        name = self.choices["polarization"]
        if not name.startswith("opt"):
            return None
        return self.extrapolation or OPT_COEFFICIENTS.get(name, OPT_COEFFICIENTS["opt4"])

    def resolve_ewald(self, lengths: tuple[float, ...], even_from_16: bool) -> None:
        """Fills in the Ewald coefficients and grids that the files leave out."""
        multipoles, polarization, dispersion = (self.ewald[prefix] for prefix in ("", "p", "d"))
        for flag, term, mesh, density in (
            ("ewald", "multipole", multipoles, 1.2),
            ("dewald", "dispersion", dispersion, 0.8),
        ):
            if flag in self.flags:
                mesh.alpha = mesh.alpha or ewald_coefficient(self.ranges[term].cutoff)
                wanted = mesh.grid or [int(length * density - 1e-8) + 1 for length in lengths]
                if max(wanted) > MAX_GRID:
                    raise self.sources[flag].error(
                        f"the box needs a grid of more than {MAX_GRID} points on an axis", flag
                    )
                mesh.grid = tuple(_grid_size(size, even_from_16) for size in wanted)
        polarization.grid = multipoles.grid


def ewald_coefficient(cutoff: float) -> float:
    """The α, in 1/Å, at which erfc(α r) / r falls to 1e-8 at the cutoff."""
    low, high = 0.0, 30 / cutoff
    for _ in range(80):
        middle = (low + high) / 2
        low, high = (middle, high) if math.erfc(middle * cutoff) >= 1e-8 * cutoff else (low, middle)
    return high


def _grid_size(size: int, even_from_16: bool) -> int:
    return 2 * fft_size(math.ceil(max(size, 16) / 2)) if even_from_16 else fft_size(size)
