"""Reads the settings that LAMMPS and Tinker spell alike."""

from __future__ import annotations

import math

from ..core.text import parse_int
from ..models.polarizable.settings import MAX_GRID, OPT_COEFFICIENTS, PolarizableSettings
from .records import Record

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
WORD_KEYWORDS = frozenset([*_CHOICES, "vdwtype", "polarization"])
_ANHARMONIC = {
    *("bond-cubic", "bond-quartic"),
    *(f"{x}-{n}" for x in ("angle", "opbend") for n in ("cubic", "quartic", "pentic", "sextic")),
    "torsionunit",
}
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


def apply_setting(settings: PolarizableSettings, record: Record) -> None:
    """Applies one of FORCE_FIELD_KEYWORDS or KEY_KEYWORDS."""
    keyword = record.keyword
    if keyword in SCALE_KEYWORDS:
        family, index = SCALE_KEYWORDS[keyword]
        settings.scales[family][index] = record.number()
    elif keyword in _GROUP_SCALES:
        if "-11-" in keyword:
            settings.group_scales[keyword.split("-")[0]] = record.number()
        elif record.number() != 1:
            raise record.error("only 1.0 is supported between polarization groups")
    elif keyword in _CHOICES:
        settings.choices[keyword] = record.choice(_CHOICES[keyword])
    elif keyword == "vdwtype":
        settings.choices[keyword] = record.choice(["buffered-14-7"])
    elif keyword == "polarization":
        settings.choices[keyword] = record.choice(["mutual", "direct", "opt", *OPT_COEFFICIENTS])
    elif keyword in _ANHARMONIC:
        settings.numbers[keyword] = record.number()
    elif keyword in ("ewald", "dewald"):
        settings.flags.add(keyword)
    elif keyword.endswith("ewald-alpha"):
        settings.ewald[keyword.removesuffix("ewald-alpha")].alpha = record.positive()
    elif keyword.endswith("pme-order"):
        settings.ewald[keyword.removesuffix("pme-order")].order = _spline_order(record)
    elif keyword.endswith("pme-grid"):
        settings.ewald[keyword.removesuffix("pme-grid")].grid = _grid(record)
    elif keyword == "polar-iter":
        record.positive()
        settings.max_iterations = min(record.integers(1)[0], 1_000_000)
    else:
        settings.numbers[keyword] = record.positive()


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
    if not all(0 < size <= MAX_GRID for size in sizes):
        raise record.error(f"a grid has 1 to {MAX_GRID} points on each axis")
    return tuple(sizes)
