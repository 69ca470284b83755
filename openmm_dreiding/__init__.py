"""DREIDING, CHARMM, AMOEBA and HIPPO forces for OpenMM, with readers for LAMMPS and Tinker files.

Importing the package registers its kernels with OpenMM's platforms.
"""

try:
    from .core.interrupts import guard_command_line as _guard_command_line

    _guard_command_line()
except KeyboardInterrupt:  # the guard's own imports take some milliseconds
    from .core.interrupts import end_command_line as _end_command_line

    _end_command_line()
    raise

import pkgutil

# Python started in the source folder imports the sources: let it find the installed libraries.
__path__ = pkgutil.extend_path(__path__, __name__)

from .core.version import __version__ as __version__
from .forces.amoeba import AmoebaForce
from .forces.dihedral import CharmmDihedralForce
from .forces.hbond import DreidingHbondForce
from .forces.hippo import HippoForce
from .forces.ljcoulomb import LJCoulombForce
from .forces.reporters import EnergyTermReporter, HbondReporter, InducedDipoleReporter
from .interop.accelerate import accelerate, applyForceSwitch
from .interop.forcefield_xml import register_tags as _register_tags
from .interop.parmed import fromParmed, toParmed
from .lammps.input import LammpsInput
from .lammps.pasted import attach_readers as _attach_readers
from .platforms.table import register_kernels as _register_kernels
from .tinker.input import TinkerInput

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

_register_kernels()
_register_tags()
_attach_readers()
