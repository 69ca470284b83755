"""LAMMPS's fixes that we refuse, and what takes the place of a refused fix in a dry run."""

from __future__ import annotations

from typing import NoReturn

from ...core.arrays import Mask
from ...core.diagnostics import Unknown
from ...core.errors import InputError, Source, suggest
from ..deck.deck import Deck
from ..deck.motion import Motion
from ..deck.operations import DataFix, Fix, Header
from ..deck.registry import STYLES
from ..language.command import Words

# Without fix_modify energy, the potential energy at step 0 is the same with these and without them.
# The first add forces, edit the system or measure it. The others integrate or steer the motion.
_BESIDE_MOTION = """
    accelerate/cos addforce addtorque append/atoms atom/swap aveforce bond/break bond/create
    bond/create/angle bond/react bond/swap charge/regulation colvars controller deposit drag drude
    dt/reset efield electron/stopping evaporate flow/gauss gcmc gravity halt imd indent lineforce
    mol/swap momentum/chunk nonaffine/displacement numdiff numdiff/virial oneway phonon planeforce
    propel/self recenter restrain saed/vtk smd spring spring/chunk spring/rg spring/self
    thermal/conductivity ti/spring tmd viscosity viscous wall/colloid wall/harmonic wall/lj1043
    wall/lj126 wall/lj93 wall/morse wall/piston wall/reflect wall/reflect/stochastic wall/region
    wall/table widom
""".split()  # noqa: SIM905
_IN_MOTION = """
    add/heat bocs brownian deform deform/pressure drude/transform/direct drude/transform/inverse
    ehex ffl gld gle heat langevin/drude move msst nphug npt/cauchy npt/uef nve/limit nve/noforce
    nvk nvt/sllod nvt/uef press/langevin qbmsst qtb rigid rigid/nph rigid/nph/small rigid/npt
    rigid/npt/small rigid/nve rigid/nve/small rigid/nvt rigid/nvt/small rigid/small tfmc
    tgnpt/drude tgnvt/drude ttm
""".split()  # noqa: SIM905
_ACT_LATER = {*_BESIDE_MOTION, *_IN_MOTION}
# Families that set charges or parameters, or bring an energy of their own.
_ACT_AT_ONCE = ("adapt", "qeq", "electrode", "polarize", "plumed", "external", "mdi", "pimd", "ipi")


def refuse(header: Header) -> NoReturn:
    """Raises the error for a style that the registry lacks."""
    style, command = header.style, header.command
    if style.startswith("python"):
        raise command.error("a deck is never allowed to run Python", style)
    is_lammps = style in _ACT_LATER or style.partition("/")[0] in _ACT_AT_ONCE
    hint = None if is_lammps else suggest(style, STYLES["fix"])
    hint = hint or "it would change the physics, so it is not skipped"
    raise command.error("unsupported fix style", command.args[2], hint)


def spoiled_by(style: str) -> tuple[str, ...]:
    """The subjects that are unknown from now on, if a fix of this style cannot be made."""
    if known := STYLES["fix"].get(style):
        return ("model",) if issubclass(known, DataFix) else ()
    return ("physics",) if style in _ACT_LATER else ("physics", "model")


class Refused(Fix):
    """Answers every question with `Unknown`, so that its one fault leads to no other."""

    def __init__(self, header: Header, deck: Deck, cause: InputError | None) -> None:
        super().__init__(header, deck)
        known = STYLES["fix"].get(self.style)
        self.unavailable = cause
        if self.style not in _BESIDE_MOTION:
            self.role = known.role if known else "dynamics"
        self.changes_energy = bool(known and known.changes_energy)
        self.in_minimization = True
        own = (f"compute {self.id}_{name}" for name in ("temp", "press", "pe"))
        deck.diagnostics.forget(*own, *["group"] * (self.style == "bond/react"), cause=cause)

    def modify(self, words: Words) -> None:
        if words.word() == "energy" and words.boolean():
            self.scope.diagnostics.forget("model", cause=self.unavailable)

    def contribute(self, motion: Motion) -> None:
        if self.role == "dynamics":
            raise Unknown(self.unavailable)

    def lost_freedom(self, group: Mask) -> int:
        if self.changes_energy or self.style.startswith("rigid"):
            raise Unknown(self.unavailable)
        return 0

    def check_value(self, index: int | None, source: Source) -> None:
        raise Unknown(self.unavailable)
