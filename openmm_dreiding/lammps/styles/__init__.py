"""The styles. Importing a module here enters its styles in the tables."""

from . import charmm, cmap, hbond, lj, valence

__all__ = ["charmm", "cmap", "hbond", "lj", "valence"]
