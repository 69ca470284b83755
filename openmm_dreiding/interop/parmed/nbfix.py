"""Ways around the two faults of ParmEd 4.3's `createSystem` in a Structure with an NBFIX."""

from __future__ import annotations

import math
from typing import Any

import openmm

from ...core.stock import rows
from ...core.units import ANGSTROM

_NO_TYPE = "no such type"


def keep_types_apart(structure: Any) -> list[Any]:
    """Gives an NBFIX without a partner to each type that has none, and returns those types.

    ParmEd lets a type without an NBFIX absorb later types of the same well, which lose theirs.
    """
    if not structure.has_NBFIX():
        return []
    kinds = {id(atom.atom_type): atom.atom_type for atom in structure.atoms}.values()
    plain = [kind for kind in kinds if getattr(kind, "nbfix", None) == {}]
    for kind in plain:
        kind.add_nbfix(_NO_TYPE, 0.0, 0.0)
    return plain


def create_system(structure: Any, **arguments: Any) -> openmm.System:
    """`structure.createSystem`, with every NBFIX right. The Structure is left as it was."""
    marked = keep_types_apart(structure)
    try:
        system = structure.createSystem(**arguments)
    finally:
        for kind in marked:
            del kind.nbfix[_NO_TYPE]
    for force in system.getForces() if structure.has_NBFIX() else ():
        if isinstance(force, openmm.NonbondedForce):
            _correct_14_pairs(structure, force)
    return system


def _correct_14_pairs(structure: Any, force: openmm.NonbondedForce) -> None:
    """ParmEd converts the sigma of a 1-4 pair with an NBFIX from Angstroms twice."""
    for index, (i, j, product, sigma, epsilon) in enumerate(rows(force, "Exception")):
        fixes = getattr(structure.atoms[i].atom_type, "nbfix", {})
        if fix := fixes.get(str(structure.atoms[j].atom_type)):
            right = ANGSTROM * fix[2] / 2 ** (1 / 6)
            if math.isclose(sigma / ANGSTROM, right):
                force.setExceptionParameters(index, i, j, product, right, epsilon)
