"""Commands that change the Model."""

from __future__ import annotations

from typing import Any

from ..data.structure import BONDED_KINDS
from ..deck.deck import Deck
from ..deck.registry import FORCE_FIELD, command
from ..language.command import Command, Words
from ..model import bonded, pairs
from ..model.model import Exclusion, Kspace, SpecialBonds
from ..model.tables import plain_name

KSPACE_STYLES = ("ewald", "pppm", "pppm/cg", "pppm/stagger")
_SPECIAL_PRESETS = {
    "amber": ((0.0, 0.0, 0.5), (0.0, 0.0, 5 / 6)),
    "charmm": ((0.0, 0.0, 0.0),) * 2,
    "dreiding": ((0.0, 0.0, 1.0),) * 2,
    "fene": ((0.0, 1.0, 1.0),) * 2,
}
_SPECIAL_SWITCHES = {"angle": "angle", "dihedral": "dihedral", "one/five": "one_five"}
# Each takes one value. They concern MSM, or how LAMMPS reaches the accuracy that was asked for.
_KSPACE_TUNING = (
    *("minorder", "overlap", "diff", "fftbench", "collective", "nonblocking"),
    *("pressure/scalar", "cutoff/adjust"),
)
# These say when and how LAMMPS makes its lists. Ours never miss a pair.
_LIST_TUNING = ("delay", "every", "check", "cluster", "page", "one", "binsize")


@command(FORCE_FIELD, "pair_style")
def pair_style(deck: Deck, command: Command) -> None:
    """See `pairs.set_style`."""
    deck.diagnostics.learn(command.name)
    pairs.set_style(deck.model, command)


@command(FORCE_FIELD, "pair_coeff")
def pair_coeff(deck: Deck, command: Command) -> None:
    """See `pairs.set_coefficients`."""
    pairs.set_coefficients(deck.model, deck, command.words())


@command(FORCE_FIELD, "pair_modify")
def pair_modify(deck: Deck, command: Command) -> None:
    """See `pairs.modify`."""
    pairs.modify(deck.model, deck, command)


@command(FORCE_FIELD, *(f"{kind}_style" for kind in BONDED_KINDS))
def bonded_style(deck: Deck, command: Command) -> None:
    """See `bonded.set_style`."""
    deck.diagnostics.learn(command.name, command.name.replace("style", "coeff"))
    bonded.set_style(deck.model, command)


@command(FORCE_FIELD, *(f"{kind}_coeff" for kind in BONDED_KINDS))
def bonded_coeff(deck: Deck, command: Command) -> None:
    """See `bonded.set_coefficients`."""
    bonded.set_coefficients(deck.model, deck, command.name.removesuffix("_coeff"), command.words())


@command(FORCE_FIELD, "dielectric")
def dielectric(deck: Deck, command: Command) -> None:
    """Scales every Coulomb term."""
    words = command.words()
    deck.model.dielectric = words.positive("a dielectric constant")
    words.end()


@command(FORCE_FIELD, "special_bonds")
def special_bonds(deck: Deck, command: Command) -> None:
    """Weights bonded neighbours. Each use starts again from zero weights."""
    special, words = SpecialBonds(source=command.source), command.words()
    known = (*_SPECIAL_PRESETS, "lj", "coul", "lj/coul", *_SPECIAL_SWITCHES)
    while words or not words.taken():
        keyword = words.choice("special_bonds keyword", known)
        if keyword in _SPECIAL_PRESETS:
            special.lj, special.coul = _SPECIAL_PRESETS[keyword]
        elif keyword in _SPECIAL_SWITCHES:
            setattr(special, _SPECIAL_SWITCHES[keyword], words.boolean())
        else:
            weights = tuple(words.between("a weight", 0, 1) for _ in range(3))
            for name in keyword.split("/"):
                setattr(special, name, weights)
    deck.model.special = special


@command(FORCE_FIELD, "kspace_style")
def kspace_style(deck: Deck, command: Command) -> None:
    """Asks for an Ewald sum, and forgets earlier kspace_modify commands."""
    deck.model.kspace = None
    deck.diagnostics.learn(command.name)
    words = Words([plain_name(word) for word in command.args], command.source, command.name)
    style = words.choice("kspace style", (*KSPACE_STYLES, "none"))
    if style != "none":
        accuracy = abs(words.number("an accuracy"))
        if accuracy == 0 or accuracy >= 1:
            raise words.error("the accuracy must lie between 0 and 1")
        if style == "pppm/cg" and words:
            words.between("the charge that counts as none", 0, 1e-5)
        deck.model.kspace = Kspace(command, accuracy)
    words.end()


@command(FORCE_FIELD, "kspace_modify")
def kspace_modify(deck: Deck, command: Command) -> None:
    """Adjusts the Ewald sum."""
    kspace, words = deck.model.kspace, command.words()
    if kspace is None:
        raise deck.missing("kspace_style", command.source, command.name)
    known = ("gewald", "force", "compute", "order", "mesh", "kmax/ewald", *_KSPACE_TUNING)
    while words:
        keyword = words.choice("kspace_modify keyword", known)
        if keyword == "gewald":
            kspace.gewald = words.number("an inverse length", 0) or None
        elif keyword == "force":
            force = words.number("a force")
            kspace.force = force if force > 0 else None
        elif keyword == "compute":
            kspace.compute = words.boolean()
        elif keyword == "order":
            kspace.order = words.integer("the order", 2, 7)
        elif keyword in _KSPACE_TUNING:
            words.word("a value")
        else:
            sizes = tuple(words.integer("a number of grid points", 0, 16384) for _ in range(3))
            if any(sizes) and not all(sizes) and command.is_known:
                raise words.error("the grid needs points along every axis")
            if keyword == "mesh":
                kspace.mesh = sizes
            cause = "the grid is chosen from the kspace_style's accuracy instead"
            deck.diagnostics.warn(command.source, cause, keyword)


@command(FORCE_FIELD, "neigh_modify")
def neigh_modify(deck: Deck, command: Command) -> None:
    """Excludes pairs."""
    words = command.words()
    while words:
        keyword = words.choice("neigh_modify keyword", ("exclude", "once", *_LIST_TUNING))
        if keyword == "exclude":
            _exclude(deck, words)
        elif keyword != "once":
            words.word("a value")
        elif words.boolean():
            cause = "a run cannot keep to the first list of pairs"
            deck.diagnostics.report(command.error(cause, keyword, "write 'once no'"))


def _exclude(deck: Deck, words: Words) -> None:
    kind = words.choice("exclusion", ("type", "group", "molecule/intra", "molecule/inter", "none"))
    operands: list[Any] = []
    for _ in range({"type": 2, "group": 2, "none": 0}.get(kind, 1)):
        operands.append(deck.types("atom", words) if kind == "type" else words.word("a group"))
        if kind != "type" and words.last != "all":
            deck.group(words.last, words.source)
    if kind == "none":
        deck.model.exclusions.clear()
    else:
        deck.model.exclusions.append(Exclusion(kind, tuple(operands), words.source))
