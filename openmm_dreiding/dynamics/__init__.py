"""Turns a deck's velocity commands and fixes into OpenMM's integrators and constraints."""

from ..engine.simulation import create_simulation
from .constraints import Constraints, find_constraints
from .plan import Dynamics, plan_dynamics
from .velocities import apply_velocity

__all__ = [
    "Constraints",
    "Dynamics",
    "apply_velocity",
    "create_simulation",
    "find_constraints",
    "plan_dynamics",
]
