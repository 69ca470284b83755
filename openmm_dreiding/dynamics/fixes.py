"""Reads the arguments of thermostats and barostats, in the deck's units."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from ..lammps.deck import Deck, Definition
from ..lammps.language.command import Words
from .cutoff_jump import require_pressure

AXES = ("x", "y", "z")
TILTS = ("xy", "xz", "yz")
Ramp = tuple[float, float]
"""A value at the start and at the end of a run."""


@dataclass(frozen=True)
class Bath:
    """A thermostat."""

    fix: Definition
    temperature: Ramp
    damping: float
    langevin: bool = False
    chain_length: int = 3
    seed: int = 0
    stops_drift: bool = False


@dataclass
class Piston:
    """The box dimensions that a fix frees. `coupled` names the axes that scale together."""

    fix: Definition
    pressures: dict[str, Ramp] = field(default_factory=dict)  # by AXES and TILTS
    coupled: str = ""


def read_nose_hoover(fix: Definition, deck: Deck) -> tuple[Bath | None, Piston | None]:
    """fix nvt, npt or nph."""
    words = fix.command.words(3)
    piston = Piston(fix)
    ramp: Ramp | None = None
    damping, chain_length = 0.0, 3
    # These tune how LAMMPS's equations are solved, and not the ensemble.
    numerical: dict[str, Callable[[], object]] = {
        **dict.fromkeys(("pchain", "tloop", "ploop", "nreset"), words.integer),
        **dict.fromkeys(("drag", "ptemp"), words.number),
        **dict.fromkeys(("mtk", "flip"), words.boolean),
    }
    while words:
        key = words.choice(f"fix {fix.style} keyword", ("temp", "tchain", *numerical, *_BOX_KEYS))
        if key == "temp":
            ramp = (words.positive("a temperature"), words.positive("a temperature"))
            damping = words.positive("the damping time")
        elif key == "tchain":
            chain_length = words.integer("the chain length", 1, 100)
        elif key in numerical:
            numerical[key]()
        else:
            _read_box_keyword(key, words, piston, ramped=True)
    if (ramp is None) != (fix.style == "nph"):
        need = "takes no" if ramp else "needs the"
        raise fix.command.error(f"fix {fix.style} {need} temp keyword", fix.style)
    bath = Bath(fix, ramp, damping, chain_length=chain_length) if ramp else None
    if fix.style != "nvt":
        return bath, _checked(piston, deck)
    if piston.pressures:
        raise fix.command.error("fix nvt takes no pressure", fix.style, "use fix npt")
    return bath, None


def read_thermostat(fix: Definition, deck: Deck) -> Bath:
    """fix langevin, temp/csld, temp/csvr, temp/berendsen or temp/rescale."""
    words = fix.command.words(3)
    langevin = fix.style in ("langevin", "temp/csld")
    interval = words.integer("the interval", 1) if fix.style == "temp/rescale" else 0
    ramp = (words.number("a temperature", 0), words.number("a temperature", 0))
    if not langevin and min(ramp) == 0:
        raise words.error("a Nose-Hoover chain cannot stand in at 0 K", "use fix langevin")
    if interval:
        words.number("the window", 0)
        damping = max(interval / words.positive("the fraction"), 100) * deck.timestep
    else:
        damping = words.positive("the damping time")
    seeded = langevin or fix.style == "temp/csvr"
    seed = words.integer("the seed", 1, 2**31 - 1) if seeded else 0
    stops_drift = False
    while words and fix.style == "langevin":
        key = words.choice("fix langevin keyword", ("zero", "tally", "gjf"))
        if key == "zero":
            stops_drift = words.boolean()
        else:
            words.word("a value")
    words.end()
    return Bath(fix, ramp, damping, langevin, seed=seed, stops_drift=stops_drift)


def read_piston(fix: Definition, deck: Deck) -> Piston:
    """fix press/berendsen or box/relax."""
    words = fix.command.words(3)
    piston = Piston(fix)
    relaxing = fix.style == "box/relax"
    numerical = ("vmax", "nreset") if relaxing else ("modulus",)
    while words:
        key = words.choice(f"fix {fix.style} keyword", (*numerical, *_BOX_KEYS))
        if key in numerical:
            words.number(low=0)
        else:
            _read_box_keyword(key, words, piston, ramped=not relaxing)
    return _checked(piston, deck)


_SHORTHANDS = {"iso": AXES, "aniso": AXES, "tri": AXES}
_BOX_KEYS = (*_SHORTHANDS, *AXES, *TILTS, "couple", "dilate", "fixedpoint")


def _read_box_keyword(key: str, words: Words, piston: Piston, ramped: bool) -> None:
    if key == "couple":
        coupled = words.choice("coupling", ("none", "xyz", "xy", "yz", "xz"))
        piston.coupled = "" if coupled == "none" else coupled
    elif key == "dilate":
        words.choice("group to dilate", ("all",))
    elif key == "fixedpoint":  # it only moves the whole system
        for _ in AXES:
            words.number("a coordinate")
    else:
        start = words.number("a pressure")
        ramp = (start, words.number("a pressure") if ramped else start)
        if ramped:
            words.positive("the damping time")
        piston.pressures |= dict.fromkeys(_SHORTHANDS.get(key, (key,)), ramp)
        if key in _SHORTHANDS:
            piston.coupled = "xyz" if key == "iso" else ""
        if key == "tri":
            piston.pressures |= dict.fromkeys(TILTS, (0.0, 0.0))


def _checked(piston: Piston, deck: Deck) -> Piston:
    fix, pressures = piston.fix, piston.pressures
    box = deck.atoms(fix.command).box
    if not pressures:
        raise fix.command.error(f"fix {fix.style} needs a pressure", fix.style)
    if not all(box.periodic):
        raise fix.command.error("the box must be periodic along every axis", fix.style)
    require_pressure(deck, fix.command.source, fix.style)
    for tilt in pressures.keys() & set(TILTS):
        if not box.triclinic:
            raise fix.command.error("the box must be triclinic for its tilt to change", fix.style)
        if any(pressures[tilt]):
            raise fix.command.error("a shear stress is not supported", tilt)
    targets = {pressures.get(axis) for axis in piston.coupled}
    if len(targets) > 1 or None in targets:
        raise fix.command.error("coupled axes need the same pressure", piston.coupled)
    return piston
