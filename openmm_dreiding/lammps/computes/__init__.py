"""LAMMPS's computes. Each module here enters its own in the registry."""

from ..deck.registry import import_modules

import_modules(__name__, __path__)
