"""From a deck's Model, State and fixes to a System and a plan for its motion."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import numpy as np

from ...core.diagnostics import Unknown
from ..data.structure import BONDED_KINDS
from ..model import bonded, pairs
from ..model.builder import Builder, Built
from .deck import Deck
from .motion import Motion
from .operations import Fix

_FIELDS_IN_SYSTEM = ("ids", "types", "masses", "charges", "molecules", "connections")


def system_revision(deck: Deck) -> Hashable:
    """Changes whenever the System does, apart from its positions and its box."""
    return deck.model.revision, deck.state.revision_of(*_FIELDS_IN_SYSTEM)


def motion_revision(deck: Deck) -> Hashable:
    """Changes whenever the plan of a run does. A loop that repeats a fix keeps its Context."""
    steering = [fix for fix in deck.fixes.values() if fix.role == "dynamics"]
    modified = [compute for compute in deck.computes.values() if compute.modifiers]
    return deck.state.clock.timestep, *(
        (one.command, one.modifiers, deck.group_revisions.get(one.group))
        for one in (*steering, *modified)
    )


def initialize(deck: Deck) -> None:
    """What LAMMPS brings up to date before a stage, a write_data, or a set of bonded types."""
    atoms, state = deck.atoms(), deck.state
    deck.thermo.normalizing = deck.thermo.per_atom
    deck.readings.clear()
    for compute in deck.computes.values():
        with deck.diagnostics.unless_unknown():
            compute.initialize()
    if state.revision_of("positions") > state.revision_of("box"):
        state.edit(box=atoms.fitted(atoms.box, atoms.positions))


def validate(deck: Deck) -> None:
    """Reports each thing that keeps the System from being built."""
    model, structure, diagnostics = deck.model, deck.atoms(), deck.diagnostics
    with diagnostics.attempt("model"):
        diagnostics.require("masses", "atoms")
        if len(unset := structure.types[np.isnan(structure.atom_masses)]):
            name = structure.type_name("atom", int(unset[0]))
            cause, hint = f"the mass of atom type {name} is not set", f"add 'mass {name} ...'"
            raise (model.read_at or structure.source).error(cause, "read_data", hint)
    with diagnostics.attempt("model"):
        diagnostics.require("pair_style", "kspace_style")
        pairs.validate_kspace(model, structure)
    with diagnostics.attempt("model"):
        diagnostics.require("pair_style", "pair_coeff")
        pairs.assign(model, structure)
    for kind in BONDED_KINDS:
        with diagnostics.attempt("model", f"{kind}_coeff"):
            bonded.validate(model, deck, kind)


def acting_fixes(deck: Deck, minimizes: bool) -> list[Fix]:
    """Those that take part in a run, or else in a minimization."""
    fixes = deck.fixes.values()
    return [fix for fix in fixes if (fix.in_minimization if minimizes else fix.in_dynamics)]


def plan_motion(deck: Deck, minimizes: bool = False, operations_act: bool = True) -> Motion:
    """How the atoms move in the next stage. See `Motion`."""
    deck.atoms()
    motion = Motion(deck.state, deck.model.units, deck.diagnostics, minimizes, operations_act)
    return _gather(deck, motion, acting_fixes(deck, minimizes))


def plan_rest(deck: Deck) -> Motion:
    """The plan for an energy outside any stage, on which only constraints have a bearing."""
    deck.atoms()
    motion = Motion(deck.state, deck.model.units, deck.diagnostics)
    return _gather(deck, motion, [fix for fix in deck.fixes.values() if fix.changes_energy])


def _gather(deck: Deck, motion: Motion, fixes: Iterable[Fix]) -> Motion:
    """Each fix is judged by itself, so that all their errors are found."""
    for fix in fixes:
        with deck.diagnostics.attempt():
            if fix.unavailable and fix.role == "dynamics":
                raise Unknown(fix.unavailable)
            deck.diagnostics.require("unfix")
            fix.contribute(motion)
            continue
        motion.give_up(deck.diagnostics.latest_cause)
    with deck.diagnostics.attempt():
        motion.finish()
        return motion
    motion.give_up(deck.diagnostics.latest_cause)
    return motion


def build(deck: Deck, tolerance: float | None = None, motion: Motion | None = None) -> Built:
    """The forces, less the terms that the motion's constraints replace. `validate` comes first."""
    builder = Builder(deck.model, deck.atoms(), deck.diagnostics, tolerance)
    for kind in BONDED_KINDS:
        builder.add_bonded_styles(kind, motion.replaced.get(kind) if motion else None)
    builder.add_pair_styles()
    for fix in deck.fixes.values():
        fix.add_forces(builder)
    return builder.finish()
