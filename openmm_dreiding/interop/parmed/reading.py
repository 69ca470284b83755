"""A ParmEd Structure as a System. Nothing here imports ParmEd itself."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import openmm

from ...forces.hbond import DreidingHbondForce
from ..accelerate import charmm
from ..accelerate.edit import Edit
from .nbfix import create_system

_ROLES = ("donorType", "acceptorType", "hydrogenType")


def fromParmed(
    structure: Any,
    *,
    forceSwitch: bool = False,
    hydrogenBonds: Iterable[Mapping[str, Any]] | None = None,
    hbondWeights: Sequence[float] | None = None,
    **arguments: Any,
) -> openmm.System:
    """The System of a `parmed.Structure`, with this package's pair, dihedral and hbond forces.

    Parameters
    ----------
    structure
        It must have its parameters.
    forceSwitch
        Whether Lennard-Jones ends with CHARMM's force switch, as in `applyForceSwitch`.
    hydrogenBonds
        For each interaction, the arguments of `DreidingHbondForce.addInteraction` by name, with
        the names of atom types in place of numbers. By default, those that `toParmed` left.
    hbondWeights
        For donors and acceptors that are one, two and three bonds apart; by default 0, 0 and 1.
    arguments
        Those of `Structure.createSystem`, such as nonbondedMethod and switchDistance.
    """
    edit = Edit(create_system(structure, **arguments))
    if forceSwitch:
        charmm.force_switch(edit, None, None)
    else:
        charmm.replace_wells(edit)
    system = edit.finish(None)
    if hydrogenBonds is None:
        hydrogenBonds = getattr(structure, "hydrogenBonds", ())
    if hbondWeights is None:
        hbondWeights = getattr(structure, "hbondWeights", ())
    if interactions := list(hydrogenBonds):
        force = _hbond_force(structure, interactions, hbondWeights)
        force.setUsesPeriodicBoundaryConditions(system.usesPeriodicBoundaryConditions())
        system.addForce(force)
    return system


def _hbond_force(
    structure: Any, interactions: list[Mapping[str, Any]], weights: Sequence[float]
) -> DreidingHbondForce:
    numbers: dict[str, int] = {}
    types = [numbers.setdefault(str(atom.type), len(numbers)) for atom in structure.atoms]
    force, donating = DreidingHbondForce(), set()
    force.addParticles(types)
    for values in interactions:
        for role in _ROLES:
            if str(values.get(role)) not in numbers:
                raise ValueError(f"{role} is {values.get(role)!r}, which is no atom's type")
        triple = {role: numbers[str(values[role])] for role in _ROLES}
        force.addInteraction(**{**values, **triple})
        donating.add((triple["donorType"], triple["hydrogenType"]))
    bonds = [(bond.atom1.idx, bond.atom2.idx) for bond in structure.bonds]
    both_ways = sorted({*bonds, *(bond[::-1] for bond in bonds)})
    donors = [(d, h) for d, h in both_ways if (types[d], types[h]) in donating]
    force.addDonors(np.array(donors, dtype=int).reshape(-1, 2))
    force.createExceptionsFromBonds(bonds, *weights)
    return force
