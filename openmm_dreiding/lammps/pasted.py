"""One Force from pasted lines of a deck, for the `fromLammps` methods."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from operator import index
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from openmm import app

from ..core.arrays import Ints
from ..core.box import Box
from ..core.diagnostics import Diagnostics
from ..core.errors import InputWarning, Source, suggest
from ..forces._convert import CHARGE, LENGTH, Bonds, bond_indices, integers, numbers
from ..forces.amoeba import AmoebaForce
from ..forces.dihedral import CharmmDihedralForce
from ..forces.hbond import DreidingHbondForce
from ..forces.hippo import HippoForce
from ..forces.ljcoulomb import LJCoulombForce
from .data.structure import ATOMS_PER_TERM, TYPE_KINDS, Boundary, Connections, Structure
from .deck.deck import Deck
from .deck.registry import COMMANDS, REFUSED
from .interpreter.base import Interpreter
from .language import limits
from .language.command import Command, Words
from .language.files import Files
from .model import bonded, pairs
from .model.builder import Builder
from .model.tables import PAIR_STYLES, PairStyle, plain_name
from .styles import amoeba_pair, charmm, hbond, lj

Lines = str | Iterable[str]
_Force = TypeVar("_Force")

_NAME = "<lines>"
_WHOLE = Source(_NAME)
_PAIR_COMMANDS = ("labelmap", "special_bonds", "pair_style", "pair_coeff", "pair_modify")
_CHARGE_COMMANDS = ("dielectric", "kspace_style", "kspace_modify")
_DIHEDRAL_COMMANDS = ("dihedral_style", "dihedral_coeff")
_NEED_A_DECK = ("set", "replicate")
_OTHER_LABELS = (("bond",), ("angle",), ("improper",))
# Stands in for a sub-style that the force being made has nothing to do with.
_FOREIGN = PairStyle(
    Words.rest, lambda words, deck, coeffs: words.rest(), lambda builder, members: None, "geometric"
)
_VAST = 1e9  # the edge of a box that is the System's business, so that nothing here wraps


def attach_readers() -> None:
    """Gives each Force class the function behind its `fromLammps`."""
    DreidingHbondForce._read_lammps = hbond_force
    LJCoulombForce._read_lammps = pair_force
    CharmmDihedralForce._read_lammps = dihedral_force
    AmoebaForce._read_lammps = partial(polarizable_force, AmoebaForce, "amoeba")
    HippoForce._read_lammps = partial(polarizable_force, HippoForce, "hippo")


def hbond_force(
    lines: Lines, atom_types: Iterable[int | str], bonds: Bonds, periodic: bool | None
) -> DreidingHbondForce:
    """See `DreidingHbondForce.fromLammps`. Several styles become one force."""
    builder = _read(lines, atom_types, bonds, periodic, _PAIR_COMMANDS, only="hbond/")
    builder.needed_types = np.zeros(builder.structure.type_counts["atom"], bool)
    members = [t for t in builder.pair_terms if t.coeffs.style.build is hbond.build]
    if not any(terms.coeffs.entries for terms in members):
        raise _WHOLE.error("there is no pair_coeff line for an hbond/dreiding style")
    builder.forces.append(hbond.make_force(builder, [t for t in members if t.coeffs.compute]))
    return _only_force(builder, DreidingHbondForce)


def pair_force(
    lines: Lines, atom_types: Iterable[int | str], bonds: Bonds, charges: Any, periodic: bool | None
) -> LJCoulombForce:
    """See `LJCoulombForce.fromLammps`."""
    builder = _read(lines, atom_types, bonds, periodic, (*_PAIR_COMMANDS, *_CHARGE_COMMANDS))
    members = [t for t in builder.pair_terms if t.coeffs.style.build is lj.build]
    _set_charges(builder, charges, any(t.coeffs.settings.form.coulomb for t in members))
    pairs.validate_kspace(builder.model, builder.structure)
    lj.build(builder, [terms for terms in members if terms.coeffs.compute])
    return _only_force(builder, LJCoulombForce)


def dihedral_force(
    lines: Lines,
    atom_types: Iterable[int | str],
    dihedrals: Any,
    dihedral_types: Iterable[int | str],
    charges: Any,
    periodic: bool,
) -> CharmmDihedralForce:
    """See `CharmmDihedralForce.fromLammps`."""
    commands = (*_PAIR_COMMANDS, "dielectric", *_DIHEDRAL_COMMANDS)
    terms = (dihedrals, list(dihedral_types))
    deck = _read_deck(lines, atom_types, (), False, commands, "lj/charmm", terms)
    builder = _builder(deck)
    builder.periodic_bonds = periodic
    setup = builder.model.bonded.get("dihedral")
    if setup is None or not any(part.style.build is charmm.build for part in setup.parts):
        raise _WHOLE.error("there is no dihedral_style charmm or charmmfsw")
    used = np.unique(builder.structure.connections["dihedral"].types).tolist()
    bonded.validate(deck.model, deck, "dihedral", used)
    setup.parts = [part for part in setup.parts if part.style.build is charmm.build]
    weights = [part.values[""][t][3] for t in used if (part := setup.owners[t]) in setup.parts]
    _set_charges(builder, charges, any(weights))
    if not any(weights):
        builder.model.pair = None
    builder.add_bonded_styles("dihedral")
    return _only_force(builder, CharmmDihedralForce)


def polarizable_force(
    kind: type[_Force], style: str, lines: Lines, atom_types: Iterable[int], bonds: Bonds, box: Any
) -> _Force:
    """See `AmoebaForce.fromLammps`."""
    types = np.array([index(number) for number in atom_types], float)
    builder = _read(lines, [1] * len(types), bonds, None, _PAIR_COMMANDS)
    special, structure = builder.model.special, builder.structure
    members = [terms for terms in builder.pair_terms if terms.coeffs.name == style]
    if not members or not members[0].coeffs.entries:
        raise _WHOLE.error(f"there is no pair_style {style} with its pair_coeff line")
    structure.properties["amtype"] = types
    if special.source is None:  # LAMMPS's manual has it in every such deck
        special.one_five = True
    if box is None and isinstance(bonds, app.Topology):
        box = bonds.getPeriodicBoxVectors()
    stated = members[0].coeffs.entries[-1].values.settings.numbers
    edges = [stated.get(f"{axis}-axis", 0.0) for axis in "abc"]
    if box is not None:
        vectors = np.array([numbers(row, LENGTH, "boxVectors") for row in box]) / builder.length
        if vectors.shape != (3, 3) or not (
            np.isfinite(vectors).all() and vectors.diagonal().min() > 0
        ):
            raise ValueError(f"boxVectors is {box}, but must be the three vectors of a box")
        structure.box = Box(np.zeros(3), vectors, (True,) * 3)
    elif max(edges) > 0:
        structure.box = Box(np.zeros(3), np.diag([x or max(edges) for x in edges]), (True,) * 3)
    elif any(structure.box.periodic):
        raise ValueError("the lines are periodic, so boxVectors must be given")
    amoeba_pair.build(builder, members)
    return _only_force(builder, kind)


def read_every_type(lines: str, bonds: list[tuple[int, int]]) -> Builder:
    """The pair and dihedral lines, applied to an atom of each type and to those of `bonds`."""
    commands = (*_PAIR_COMMANDS, *_CHARGE_COMMANDS, *_DIHEDRAL_COMMANDS)
    count = _read(lines, [1], (), True, commands).structure.type_counts["atom"]
    types = [1] * (len(bonds) + 1) + list(range(1, count + 1))
    builder = _read(lines, types, bonds, True, commands)
    builder.structure.charges = np.ones(len(types))
    return builder


def _only_force(builder: Builder, kind: type[_Force]) -> _Force:
    if len(builder.forces) != 1:
        raise _WHOLE.error(
            f"the lines make {len(builder.forces)} forces of class {kind.__name__}, not one",
            hint="paste one style at a time" if builder.forces else None,
        )
    for warning in builder.diagnostics.warnings:
        warnings.warn(str(warning), InputWarning, stacklevel=4)
    force = builder.forces[0]
    force.setForceGroup(0)
    assert isinstance(force, kind)
    return force


def _set_charges(builder: Builder, charges: Any, needed: bool) -> None:
    if charges is None:
        if needed:
            raise ValueError("the lines have a Coulomb term, so charges must be given")
        return
    values = np.array(numbers(charges, CHARGE, "charges"))
    if len(values) != len(builder.structure):
        raise ValueError(f"there are {len(values)} charges for {len(builder.structure)} atom types")
    builder.structure.charges = values


class _Lines(Interpreter):
    """The lines are expanded before any is applied, so a formula cannot ask about the system."""

    def quantity(self, name: str, args: list[str] | None, source: Source) -> None:
        return None


def _builder(deck: Deck) -> Builder:
    structure = replace(deck.atoms())  # a copy, which the caller completes
    builder = Builder(deck.model, structure, deck.diagnostics)
    builder.needed_types = np.isin(np.arange(structure.type_counts["atom"]) + 1, structure.types)
    return builder


def _read(
    lines: Lines,
    atom_types: Iterable[int | str],
    bonds: Bonds,
    periodic: bool | None,
    wanted: Sequence[str],
    only: str = "",
) -> Builder:
    return _builder(_read_deck(lines, atom_types, bonds, periodic, wanted, only, ((), [])))


def _read_deck(
    lines: Lines,
    atom_types: Iterable[int | str],
    bonds: Bonds,
    periodic: bool | None,
    wanted: Sequence[str],
    only: str,
    dihedrals: tuple[Any, list[int | str]],
) -> Deck:
    """Applies the `wanted` commands. Pair styles whose names do not start with `only` are inert."""
    text = lines if isinstance(lines, str) else "\n".join(line.rstrip("\r\n") for line in lines)
    interpreter = _Lines(Path(_NAME), {}, Files(Path()), Diagnostics(), text)
    deck, commands = interpreter.deck, list(interpreter.commands())
    deck.model.atom_style = "full"
    for command in commands:
        if command.name in ("units", "boundary"):
            interpreter.apply(command)
    given = {"atom": list(atom_types), "dihedral": dihedrals[1]}
    if periodic is None:
        periodic = _is_periodic(deck, commands, bonds)
    structure = _structure(commands, given, periodic)
    for kind, atoms in (("bond", bond_indices(bonds)), ("dihedral", dihedrals[0])):
        structure.connections[kind] = _connections(kind, atoms, len(structure))
    deck.state.load(structure)

    for command in commands:
        if command.name == "pair_style" and only:
            styles = {plain_name(word): _FOREIGN for word in command.args if not _is(only, word)}
            styles |= {name: style for name, style in PAIR_STYLES.items() if name.startswith(only)}
            pairs.set_style(deck.model, command, styles)
        elif command.name == "labelmap" and command.args[:1] in _OTHER_LABELS:
            continue
        elif command.name in wanted:
            interpreter.apply(command)
        elif command.name in _NEED_A_DECK or "exclude" in command.args:
            raise command.error("this needs a whole deck", hint="use LammpsInput")
        elif command.name not in COMMANDS or COMMANDS[command.name].kind == REFUSED:
            raise command.error("unsupported command", hint=suggest(command.name, wanted))
    types = _type_numbers(deck.atoms(), "atom", given["atom"])
    atoms = structure.connections["dihedral"].atoms
    if len(given["dihedral"]) != len(atoms):
        raise ValueError(f"there are {len(given['dihedral'])} types for {len(atoms)} dihedrals")
    terms = Connections(_type_numbers(deck.atoms(), "dihedral", given["dihedral"]), atoms)
    deck.state.edit(types=types, connections=structure.connections | {"dihedral": terms})
    return deck


def _is(family: str, word: str) -> bool:
    """Whether a word is meant for the family, if perhaps mistyped."""
    return word.startswith(family[:-1])


def _is_periodic(deck: Deck, commands: list[Command], bonds: Bonds) -> bool:
    if boundaries := [command for command in commands if command.name == "boundary"]:
        sides = {side == "p" for side in deck.model.boundary}
        if len(sides) > 1:
            raise boundaries[-1].error("a force is periodic on all sides or on none")
        return sides.pop()
    if isinstance(bonds, app.Topology) and bonds.getPeriodicBoxVectors() is not None:
        return True
    return any(
        (command.name == "kspace_style" and command.args != ("none",))
        or (command.name == "pair_modify" and ("tail", "yes") in pairwise(command.args))
        for command in commands
    )


def _structure(
    commands: list[Command], given: dict[str, list[int | str]], periodic: bool
) -> Structure:
    count = len(given["atom"])
    if not count:
        raise ValueError("atomTypes is empty")
    counts = dict.fromkeys(TYPE_KINDS, 1)
    for kind, limit in (("atom", limits.ATOM_TYPES), ("dihedral", limits.BONDED_TYPES)):
        words = [word for command in commands for word in _type_words(kind, command)]
        named = [int(digits) for word in words for digits in re.findall(r"\b[0-9]{1,9}\b", word)]
        numbered = [index(value) for value in given[kind] if not isinstance(value, str)]
        counts[kind] = min(max([1, *named, *numbered]), limit)
    box = Box(np.zeros(3), _VAST * np.identity(3), (periodic,) * 3)
    return Structure(
        source=_WHOLE,
        box=box,
        boundary=Boundary(("p" if periodic else "f",) * 3, box),
        type_counts=counts,
        masses=np.ones(counts["atom"] + 1),
        ids=np.arange(count) + 1,
        types=np.ones(count, np.int64),
        molecules=np.zeros(count, np.int64),
        charges=np.zeros(count),
        positions=np.zeros((count, 3)),
        velocities=np.zeros((count, 3)),
        connections={kind: Connections.empty(width) for kind, width in ATOMS_PER_TERM.items()},
        labels={kind: {} for kind in TYPE_KINDS},
    )


def _type_words(kind: str, command: Command) -> Sequence[str]:
    """The words of a command that stand for types."""
    args = command.args
    if command.name == "labelmap" and args[:1] == (kind,):
        return args[1::2]
    if kind == "atom" and command.name == "pair_coeff":
        return [*args[:2], *(word for word, flag in pairwise(args) if flag in ("i", "j"))]
    return args[:1] if command.name == f"{kind}_coeff" else ()


def _connections(kind: str, atoms: Any, count: int) -> Connections:
    width = ATOMS_PER_TERM[kind]
    flat = atoms if kind == "bond" else integers(atoms, f"{kind}s", width)
    rows = np.array(flat, np.int64).reshape(-1, width)
    if (outside := (rows < 0) | (rows >= count)).any():
        raise ValueError(
            f"a {kind} has the particle {rows[outside][0]}, but indices run from 0 to {count - 1}"
        )
    if (repeated := (np.diff(np.sort(rows)) == 0).any(axis=1)).any():
        raise ValueError(f"the {kind} {rows[repeated][0].tolist()} has one particle twice")
    return Connections(np.ones(len(rows), np.int64), rows)


def _type_numbers(structure: Structure, kind: str, given: list[int | str]) -> Ints:
    labels, count = structure.labels[kind], structure.type_counts[kind]
    found = {}
    for value in dict.fromkeys(given):
        if isinstance(value, str) and value not in labels:
            raise ValueError(f"the {kind} type {value!r} is in no 'labelmap {kind}' line")
        found[value] = labels[value] if isinstance(value, str) else index(value)
        if not 1 <= found[value] <= count:
            raise ValueError(f"the {kind} type {value} is out of range: LAMMPS counts from 1")
    return np.array([found[value] for value in given], np.int64)
