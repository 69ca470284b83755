"""Commands that set one thing on the deck."""

from __future__ import annotations

from typing import Any

from ..core.errors import suggest
from .data.datafile import ATOM_STYLES
from .data.units import UNITS
from .deck import Deck, Definition, Exclusion, Kspace, SpecialBonds
from .language.command import Command, Words
from .model.tables import FIX_STYLES, plain_name
from .styles.fixes import DYNAMICS_FIXES, OUTPUT_FIXES

KSPACE_STYLES = ("ewald", "pppm", "pppm/cg", "pppm/stagger")
SPECIAL_PRESETS = {
    "amber": ((0.0, 0.0, 0.5), (0.0, 0.0, 5 / 6)),
    "charmm": ((0.0, 0.0, 0.0),) * 2,
    "dreiding": ((0.0, 0.0, 1.0),) * 2,
    "fene": ((0.0, 1.0, 1.0),) * 2,
}
# Keywords that tune how LAMMPS reaches its result, with the number of values that each takes.
_KSPACE_TUNING = {
    **dict.fromkeys(("order", "minorder", "overlap", "diff", "fftbench", "collective"), 1),
    **dict.fromkeys(("pressure/scalar", "cutoff/adjust"), 1),
    **dict.fromkeys(("mesh", "kmax/ewald"), 3),
}
_NEIGHBOUR_TUNING = ("delay", "every", "check", "once", "cluster", "page", "one", "binsize")


def _before_atoms(deck: Deck, command: Command) -> Words:
    if deck.structure is not None:
        raise command.error("this must come before read_data")
    return command.words()


def units(deck: Deck, command: Command) -> None:
    """Carries out `units`, which also resets the time step."""
    words = _before_atoms(deck, command)
    deck.units = UNITS[words.choice("unit system", UNITS)]
    deck.timestep = deck.units.timestep
    if deck.pair:
        deck.pair.predates_units = True
    words.end()


def atom_style(deck: Deck, command: Command) -> None:
    """Carries out `atom_style`."""
    args = _before_atoms(deck, command).rest()
    words = Words([plain_name(word) for word in args], command.source, command.name)
    deck.atom_style = words.choice("atom style", ATOM_STYLES)
    words.end()


def boundary(deck: Deck, command: Command) -> None:
    """Carries out `boundary`."""
    words = _before_atoms(deck, command)
    sides = ("p", "pp", *"fsm", *(low + high for low in "fsm" for high in "fsm"))
    deck.boundary = tuple(words.choice("boundary", sides).replace("pp", "p") for _ in range(3))
    words.end()


def dimension(deck: Deck, command: Command) -> None:
    """Accepts three dimensions."""
    command.words().choice("dimension", ("3",))


def run_style(deck: Deck, command: Command) -> None:
    """Accepts the plain integrator."""
    command.words().choice("run style", ("verlet", "verlet/kk"))


def dielectric(deck: Deck, command: Command) -> None:
    """Carries out `dielectric`."""
    words = command.words()
    deck.dielectric = words.positive("a dielectric constant")
    words.end()


def timestep(deck: Deck, command: Command) -> None:
    """Carries out `timestep`."""
    words = command.words()
    deck.timestep = words.number("a time step", 0)
    words.end()


def reset_timestep(deck: Deck, command: Command) -> None:
    """Carries out `reset_timestep`."""
    deck.step = command.words().integer("a step", 0)


def special_bonds(deck: Deck, command: Command) -> None:
    """Carries out `special_bonds`. Each use starts again from zero weights."""
    special = SpecialBonds(source=command.source)
    words = command.words()
    switches = {"angle": "angle", "dihedral": "dihedral", "one/five": "one_five"}
    while True:
        keyword = words.choice(
            "special_bonds keyword", (*SPECIAL_PRESETS, "lj", "coul", "lj/coul", *switches)
        )
        if keyword in SPECIAL_PRESETS:
            special.lj, special.coul = SPECIAL_PRESETS[keyword]
        elif keyword in switches:
            setattr(special, switches[keyword], words.boolean())
        else:
            weights = tuple(words.between("a weight", 0, 1) for _ in range(3))
            for name in keyword.split("/"):
                setattr(special, name, weights)
        if not words:
            break
    deck.special = special


def kspace_style(deck: Deck, command: Command) -> None:
    """Carries out `kspace_style`."""
    deck.kspace = None
    words = Words([plain_name(word) for word in command.args], command.source, command.name)
    style = words.choice("kspace style", (*KSPACE_STYLES, "none"))
    if style != "none":
        accuracy = abs(words.number("an accuracy"))
        if not 0 < accuracy < 1:
            raise words.error("the accuracy must lie between 0 and 1")
        if style == "pppm/cg" and words:
            words.between("the charge that counts as none", 0, 1e-5)
        deck.kspace = Kspace(command, accuracy)
    words.end()


def kspace_modify(deck: Deck, command: Command) -> None:
    """Carries out `kspace_modify`."""
    if deck.kspace is None:
        raise deck.missing("kspace_style", command.source, command.name)
    words = command.words()
    while words:
        keyword = words.choice(
            "kspace_modify keyword", ("gewald", "force", "compute", *_KSPACE_TUNING)
        )
        if keyword == "gewald":
            deck.kspace.gewald = words.number("an inverse length", 0) or None
        elif keyword == "force":
            force = words.number("a force")
            deck.kspace.force = force if force > 0 else None
        elif keyword == "compute":
            deck.kspace.compute = words.boolean()
        else:
            for _ in range(_KSPACE_TUNING[keyword]):
                words.word("a value")
            if _KSPACE_TUNING[keyword] == 3:
                cause = "the grid is chosen from the kspace_style's accuracy instead"
                deck.warn(command.source, cause, keyword)


def neigh_modify(deck: Deck, command: Command) -> None:
    """Takes the exclusions from `neigh_modify`. The rest only tunes LAMMPS's lists."""
    words = command.words()
    while words:
        if words.choice("neigh_modify keyword", ("exclude", *_NEIGHBOUR_TUNING)) != "exclude":
            words.word("a value")
            continue
        kind = words.choice(
            "exclusion", ("type", "group", "molecule/intra", "molecule/inter", "none")
        )
        operands: list[Any] = []
        for _ in range({"type": 2, "group": 2, "none": 0}.get(kind, 1)):
            operands.append(deck.types("atom", words) if kind == "type" else words.word("a group"))
            if kind != "type" and words.last != "all":
                deck.group(words.last, command.source)
        if kind == "none":
            deck.exclusions.clear()
        else:
            deck.exclusions.append(Exclusion(kind, tuple(operands), command.source))


def _definition(deck: Deck, command: Command) -> Definition:
    words = command.words()
    name, group = words.word("an ID"), words.word("a group")
    if group != "all":
        deck.group(group, command.source)
    return Definition(name, group, plain_name(words.word("a style")), command)


def fix(deck: Deck, command: Command) -> None:
    """Records a fix, and refuses one whose effect would be lost."""
    new = _definition(deck, command)
    known = {*FIX_STYLES, *DYNAMICS_FIXES, *OUTPUT_FIXES}
    if new.style.startswith("python"):
        raise command.error("a deck is never allowed to run Python", new.style)
    if new.style not in known:
        hint = suggest(new.style, known) or "it would change the physics, so it is not skipped"
        raise command.error("unsupported fix style", command.args[2], hint)
    old = deck.fixes.get(new.id)
    if old and old.style != new.style:
        raise command.error(f"a fix {old.style} already has this ID", new.id, "unfix it first")
    if new.style in FIX_STYLES:
        words = command.words(3)
        new.data = FIX_STYLES[new.style].parse(words, deck)
        words.end()
        _drop_terms(deck, new.id)
    deck.fixes[new.id] = new


def _drop_terms(deck: Deck, name: str) -> None:
    if deck.structure is not None:
        deck.structure.connections.pop(f"fix {name}", None)


def _registry(deck: Deck, command: Command) -> tuple[str, dict[str, Definition]]:
    kind = command.name.removeprefix("un").removesuffix("_modify")
    return kind, {"fix": deck.fixes, "compute": deck.computes, "dump": deck.dumps}[kind]


def _existing(deck: Deck, command: Command) -> Definition:
    kind, registry = _registry(deck, command)
    name = command.words().word("an ID")
    if name not in registry:
        if kind in deck.failed:
            raise deck.missing(kind, command.source, name)
        raise command.error(f"no such {kind}", name, suggest(name, registry))
    return registry[name]


def define(deck: Deck, command: Command) -> None:
    """Records a compute or a dump."""
    new = _definition(deck, command)
    _registry(deck, command)[1][new.id] = new


def remove(deck: Deck, command: Command) -> None:
    """Carries out unfix, uncompute or undump."""
    name = _existing(deck, command).id
    del _registry(deck, command)[1][name]
    if command.name == "unfix":
        _drop_terms(deck, name)


def modify(deck: Deck, command: Command) -> None:
    """Records fix_modify, compute_modify or dump_modify."""
    if (
        command.name == "compute_modify"
        and command.args[:1]
        and command.args[0] not in deck.computes
    ):
        return  # one of the computes that LAMMPS and its fixes make for themselves
    target = _existing(deck, command)
    target.modifiers.append(command)
    if command.name == "fix_modify" and "energy" in command.args[1:]:
        target.energy = command.words(command.args.index("energy", 1) + 1).boolean()
