"""The settings of an AMOEBA or HIPPO model, and the keywords that LAMMPS and Tinker share."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ..core.errors import Source
from ..core.text import parse_int
from .records import Record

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
_SCALE_FAMILIES = ("vdw", "rep", "disp", "mpole", "polar", "induce")
# keyword -> (family, 0 for 1-2 up to 3 for 1-5)
SCALE_KEYWORDS = {
    **{f"{name}-1{n + 2}-scale": (name, n) for name in _SCALE_FAMILIES for n in range(4)},
    **{f"polar-1{n + 2}-intra": ("intra", n) for n in range(4)},
}
_GROUP_SCALES = {f"{name}-1{n}-scale" for name in ("direct", "mutual") for n in range(1, 5)}
_CHOICES = {
    "radiusrule": ("arithmetic", "geometric", "cubic-mean"),
    "radiustype": ("r-min", "sigma"),
    "radiussize": ("radius", "diameter"),
    "epsilonrule": ("arithmetic", "geometric", "harmonic", "hhg", "w-h"),
    "opbendtype": ("allinger", "w-d-c"),
}
_ANHARMONIC = {
    *("bond-cubic", "bond-quartic"),
    *(f"{x}-{n}" for x in ("angle", "opbend") for n in ("cubic", "quartic", "pentic", "sextic")),
    "torsionunit",
}
_MAX_GRID = 864  # Tinker's own limit
_SPLINE_ORDERS = range(3, 13)

# What LAMMPS takes from a .prm file, and from a key file apart from cutoffs.
FORCE_FIELD_KEYWORDS = frozenset(
    [*SCALE_KEYWORDS, *_GROUP_SCALES, *_CHOICES, *_ANHARMONIC]
    + ["vdwtype", "dielectric", "polarization"]
)
KEY_KEYWORDS = frozenset(
    ["ewald", "dewald", "ewald-alpha", "pewald-alpha", "dewald-alpha", "pme-grid", "dpme-grid"]
    + ["pme-order", "ppme-order", "dpme-order", "polarization", "polar-eps", "polar-iter"]
    + ["delta-halgren", "gamma-halgren"]
)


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
class Settings:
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

    def apply(self, record: Record) -> None:
        """Applies one of FORCE_FIELD_KEYWORDS or KEY_KEYWORDS."""
        keyword = record.keyword
        if keyword in SCALE_KEYWORDS:
            family, index = SCALE_KEYWORDS[keyword]
            self.scales[family][index] = record.number()
        elif keyword in _GROUP_SCALES:
            if "-11-" in keyword:
                self.group_scales[keyword.split("-")[0]] = record.number()
            elif record.number() != 1:
                raise record.error("only 1.0 is supported between polarization groups")
        elif keyword in _CHOICES:
            self.choices[keyword] = record.choice(_CHOICES[keyword])
        elif keyword == "vdwtype":
            self.choices[keyword] = record.choice(["buffered-14-7"])
        elif keyword == "polarization":
            self.choices[keyword] = record.choice(["mutual", "direct", "opt", *OPT_COEFFICIENTS])
        elif keyword in _ANHARMONIC:
            self.numbers[keyword] = record.number()
        elif keyword in ("ewald", "dewald"):
            self.flags.add(keyword)
        elif keyword.endswith("ewald-alpha"):
            self.ewald[keyword.removesuffix("ewald-alpha")].alpha = record.positive()
        elif keyword.endswith("pme-order"):
            self.ewald[keyword.removesuffix("pme-order")].order = _spline_order(record)
        elif keyword.endswith("pme-grid"):
            self.ewald[keyword.removesuffix("pme-grid")].grid = _grid(record)
        elif keyword == "polar-iter":
            record.positive()
            self.max_iterations = min(record.integers(1)[0], 1_000_000)
        else:
            self.numbers[keyword] = record.positive()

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
                if max(wanted) > _MAX_GRID:
                    raise self.sources[flag].error(
                        f"the box needs a grid of more than {_MAX_GRID} points on an axis", flag
                    )
                mesh.grid = tuple(_fft_size(size, even_from_16) for size in wanted)
        polarization.grid = multipoles.grid


def ewald_coefficient(cutoff: float) -> float:
    """The α, in 1/Å, at which erfc(α r) / r falls to 1e-8 at the cutoff."""
    low, high = 0.0, 30 / cutoff
    for _ in range(80):
        middle = (low + high) / 2
        low, high = (middle, high) if math.erfc(middle * cutoff) >= 1e-8 * cutoff else (low, middle)
    return high


def _fft_size(size: int, even_from_16: bool) -> int:
    size = max(size, 16) if even_from_16 else size
    while 30**10 % size or (even_from_16 and size % 2):  # only 2, 3 and 5 may divide it
        size += 1
    return size


def _spline_order(record: Record) -> int:
    record.number()
    order = parse_int(record.words[0], record.source)
    if order not in _SPLINE_ORDERS:
        raise record.source.error(
            f"the order must be {_SPLINE_ORDERS[0]} to {_SPLINE_ORDERS[-1]}", record.words[0]
        )
    return order


def _grid(record: Record) -> tuple[int, ...]:
    sizes = [math.floor(size + 0.5) for size in record.numbers(1, 3)]
    sizes = [size or sizes[0] for size in sizes]
    if not all(0 < size <= _MAX_GRID for size in sizes):
        raise record.error(f"a grid has 1 to {_MAX_GRID} points on each axis")
    return tuple(sizes)
