"""Finding this package's forces in a System."""

from typing import Any

import openmm

from .amoeba import AmoebaForce
from .dihedral import CharmmDihedralForce
from .hbond import DreidingHbondForce
from .hippo import HippoForce
from .ljcoulomb import LJCoulombForce

FORCE_CLASSES = (AmoebaForce, CharmmDihedralForce, DreidingHbondForce, HippoForce, LJCoulombForce)


def own_forces(system: openmm.System, *kinds: Any) -> list[Any]:
    """The System's forces of these classes, each as its own class."""
    return [kind.cast(f) for f in system.getForces() for kind in kinds if kind.isinstance(f)]
