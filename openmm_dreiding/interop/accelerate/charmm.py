"""CHARMM's stock nonbonded forces as an LJCoulombForce, as they are or with a force switch."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import openmm

from ...core.openmm_private import bare
from ...core.stock import EWALD_TOLERANCE_RATIO, fft_size, pme_parameters, rows
from ...forces.ljcoulomb import LJCoulombForce
from . import pairs14
from .edit import Edit, Irreproducible
from .pairs14 import ListedPair
from .tables import Pair, Table, ordered, read_custom, read_nonbonded, read_pairs

_Nonbonded = openmm.NonbondedForce
_USUAL_BAND = 0.2  # nm
_LOOSEST_TOLERANCE = 1e-4  # keeps our splines of a higher order than stock's, on the same grid


def replace_tables(edit: Edit) -> None:
    """Replaces each NBFIX force, and with it the NonbondedForce that holds the charges."""
    for stock in edit.find(openmm.CustomNonbondedForce):
        try:
            table = read_custom(stock)
            if table.switch is not None and not table.switch > 0:
                raise Irreproducible("its switch starts at zero")
        except Irreproducible as reason:
            edit.leave(stock, reason)
            continue
        charged = None
        for nonbonded in edit.find(_Nonbonded)[:1]:
            if _has_wells(nonbonded):
                edit.leave(nonbonded, "it has a Lennard-Jones term of its own")
            elif _can_take_charges(edit, nonbonded, table, stock.getForceGroup()):
                charged = nonbonded
        _replace(edit, stock, table, charged, [], switched=False)


def replace_wells(edit: Edit) -> None:
    """Replaces the Lennard-Jones term, whether it is tabulated or in the NonbondedForce."""
    replace_tables(edit)
    for stock in edit.find(_Nonbonded):
        table = read_nonbonded(stock)
        if _has_wells(stock) and _can_take_charges(edit, stock, table, stock.getForceGroup()):
            _replace(edit, stock, table, stock, [], switched=False)


def force_switch(edit: Edit, switch: float | None, cutoff: float | None) -> None:
    """Replaces the System's one Lennard-Jones term by a force-switched one."""
    stock, table = _lennard_jones(edit)
    cutoff = table.cutoff if cutoff is None else cutoff
    if math.isinf(cutoff):
        raise ValueError("the System has no cutoff, so `cutoff` must be given")
    if switch is None:
        switch = cutoff - _USUAL_BAND if table.switch is None else table.switch
    if not 0 < switch < cutoff:
        raise ValueError(f"switchDistance is {switch:g} nm, but must be between 0 and {cutoff:g}")
    if table.corrected:
        edit.notes.append("dropped the dispersion correction: a force switch is used without one")
    table = replace(table, cutoff=cutoff, switch=switch, corrected=False)
    charged, wells = None, []
    for nonbonded in edit.find(_Nonbonded):
        if _can_take_charges(edit, nonbonded, table, stock.getForceGroup()):
            charged = nonbonded
        else:
            wells = _take_wells(nonbonded)
    _replace(edit, stock, table, charged, wells, switched=True)
    edit.notes.append(f"switched the Lennard-Jones force from {switch:g} to {cutoff:g} nm")


def _lennard_jones(edit: Edit) -> tuple[openmm.Force, Table]:
    found = []
    if len(edit.find(_Nonbonded)) > 1:
        raise ValueError("the System has more than one NonbondedForce")
    for stock in edit.find(_Nonbonded):
        if stock.getNonbondedMethod() == stock.LJPME:
            raise ValueError("a force switch cannot be combined with LJPME")
        offsets = [
            getattr(stock, f"get{noun}ParameterOffset")(index)
            for noun in ("Particle", "Exception")
            for index in range(getattr(stock, f"getNum{noun}ParameterOffsets")())
        ]
        if any(offset[3] or offset[4] for offset in offsets):
            raise ValueError("parameter offsets change the System's sigma or epsilon")
        if not stock.getIncludeDirectSpace():
            raise ValueError("the System's NonbondedForce leaves out its direct space")
        if _has_wells(stock):
            found.append((stock, read_nonbonded(stock)))
    for stock in edit.find(openmm.CustomNonbondedForce):
        try:
            found.append((stock, read_custom(stock)))
        except Irreproducible as reason:
            if "acoef" in stock.getEnergyFunction():
                raise ValueError(f"{stock.getName()} cannot be switched: {reason}") from None
            edit.leave(stock, reason)
    if len(found) != 1:
        raise ValueError(f"the System has {len(found)} stock Lennard-Jones forces, but needs one")
    return found[0]


def _has_wells(force: openmm.NonbondedForce) -> bool:
    return any(epsilon for _, _, epsilon in rows(force, "Particle"))


def _can_take_charges(edit: Edit, force: openmm.NonbondedForce, table: Table, group: int) -> bool:
    method = force.getNonbondedMethod()
    obstacles = {
        "it has a reaction field": method in (force.CutoffPeriodic, force.CutoffNonPeriodic),
        "its method is LJPME": method == force.LJPME,
        "it has global parameters": force.getNumGlobalParameters(),
        "it leaves out its direct space": not force.getIncludeDirectSpace(),
        "it is in another force group than the Lennard-Jones force": force.getForceGroup() != group,
        "only one of it and the Lennard-Jones force is periodic": (
            force.usesPeriodicBoundaryConditions() != table.periodic
        ),
    }
    reason = next((text for text, applies in obstacles.items() if applies), None)
    if reason:
        edit.notes.append(f"left the charges in {force.getName()}: {reason}")
    return reason is None


def _exceptions(force: openmm.NonbondedForce) -> list[ListedPair]:
    group = force.getForceGroup()
    periodic = (
        force.usesPeriodicBoundaryConditions()
        and force.getExceptionsUsePeriodicBoundaryConditions()
    )
    return [
        ListedPair(ordered(i, j), product, sigma, epsilon, group, periodic)
        for i, j, product, sigma, epsilon in rows(force, "Exception")
    ]


def _take_wells(force: openmm.NonbondedForce) -> list[ListedPair]:
    """Leaves a force with its charges alone, and returns the wells of its exceptions."""
    pairs = _exceptions(force)
    for index, (charge, sigma, _) in enumerate(rows(force, "Particle")):
        force.setParticleParameters(index, charge, sigma, 0.0)
    for index, pair in enumerate(pairs):
        force.setExceptionParameters(index, *pair.ends, pair.charge_product, pair.sigma, 0.0)
    return [replace(pair, charge_product=0.0) for pair in pairs]


def _replace(
    edit: Edit,
    stock: openmm.Force,
    table: Table,
    charged: openmm.NonbondedForce | None,
    pairs: list[ListedPair],
    switched: bool,
) -> None:
    """`charged` is the force whose charges and exceptions move too, if any."""
    old = [stock] if isinstance(stock, openmm.CustomNonbondedForce) else []
    force = _well_force(table, switched)
    force.setForceGroup(stock.getForceGroup())
    charges, uncharged = [0.0] * len(table.types), table.excluded
    if charged is not None:
        old.append(charged)
        charges = [row[0] for row in rows(charged, "Particle")]
        pairs = _exceptions(charged)
        uncharged = {pair.ends for pair in pairs}
        _set_electrostatics(force, edit.system, charged)
    force.addParticles(charges, table.types)
    _add_exceptions(force, table.excluded, uncharged)

    for bonded in edit.find(openmm.CustomBondForce):
        if wells := read_pairs(bonded):
            old.append(bonded)
            place = bonded.getForceGroup(), bonded.usesPeriodicBoundaryConditions()
            pairs += [ListedPair(ends, 0.0, sigma, eps, *place) for ends, sigma, eps in wells]
    band = (table.switch or 0.0, table.cutoff) if switched else None
    alone = not any(map(LJCoulombForce.isinstance, edit.forces))
    alone &= len(edit.find(openmm.CustomNonbondedForce)) <= 1
    excluded = table.excluded & uncharged if alone else set()
    torsions, new = pairs14.fold(edit, pairs, charges, excluded, band)
    if table.corrected:
        correction = openmm.CustomVolumeForce(f"{table.correction()!r}/v")
        correction.setName("DispersionCorrection")
        correction.setForceGroup(stock.getForceGroup())
        new.append(correction)
    source = [] if stock in old else [f"the Lennard-Jones part of {stock.getName()}"]
    edit.replace(old + torsions, [force, *new], parts=source)


def _well_force(table: Table, switched: bool) -> LJCoulombForce:
    force = LJCoulombForce()
    force.setUsesPeriodicBoundaryConditions(table.periodic)
    force.setCoulombMethod(force.NoCoulomb)
    force.setLJCutoff(table.cutoff)
    force.setCoulombCutoff(table.cutoff)
    if table.switch is not None:
        force.setLJModifier(force.ForceSwitch if switched else force.QuinticSwitch)
        force.setLJSwitchDistance(table.switch)
    for well in table.wells():
        force.setTypePairParameters(*well)
    return force


def _set_electrostatics(
    force: LJCoulombForce, system: openmm.System, stock: openmm.NonbondedForce
) -> None:
    if stock.getNonbondedMethod() == stock.NoCutoff:
        force.setCoulombMethod(force.CoulombCutoff)
        force.setCoulombCutoff(math.inf)
        return
    alpha, *grid = pme_parameters(system, stock)
    force.setCoulombMethod(force.Ewald)
    force.setCoulombCutoff(bare(stock.getCutoffDistance()))
    force.setPMEParameters(alpha, *(fft_size(max(size, 16)) for size in grid))
    tolerance = stock.getEwaldErrorTolerance() / EWALD_TOLERANCE_RATIO
    force.setEwaldErrorTolerance(min(tolerance, _LOOSEST_TOLERANCE))
    force.setReciprocalSpaceForceGroup(stock.getReciprocalSpaceForceGroup())


def _add_exceptions(force: LJCoulombForce, without_lj: set[Pair], uncharged: set[Pair]) -> None:
    pairs = sorted(without_lj | uncharged)
    force.addExceptions(
        np.array(pairs, dtype=int).reshape(-1, 2),
        np.array([pair not in without_lj for pair in pairs]),
        np.array([pair not in uncharged for pair in pairs]),
    )
