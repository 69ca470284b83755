"""DREIDING, CHARMM, AMOEBA and HIPPO forces for OpenMM, with readers for LAMMPS and Tinker files.

Importing the package registers its kernels with OpenMM's platforms.
"""

import pkgutil

# Python started in the source folder imports the sources: let it find the installed libraries.
__path__ = pkgutil.extend_path(__path__, __name__)

from . import _platforms, forcefield
from ._parmed import fromParmed, toParmed
from .acceleration import accelerate, applyForceSwitch
from .forces.amoeba import AmoebaForce
from .forces.dihedral import CharmmDihedralForce
from .forces.hbond import DreidingHbondForce
from .forces.hippo import HippoForce
from .forces.ljcoulomb import LJCoulombForce
from .lammps.input import LammpsInput
from .reporters import EnergyTermReporter, HbondReporter, InducedDipoleReporter
from .tinker.input import TinkerInput

__version__ = "0.1.0"

__all__ = [
    "AmoebaForce",
    "CharmmDihedralForce",
    "DreidingHbondForce",
    "EnergyTermReporter",
    "HbondReporter",
    "HippoForce",
    "InducedDipoleReporter",
    "LJCoulombForce",
    "LammpsInput",
    "TinkerInput",
    "accelerate",
    "applyForceSwitch",
    "fromParmed",
    "toParmed",
]

_platforms.register_kernels()
forcefield.register_tags()
