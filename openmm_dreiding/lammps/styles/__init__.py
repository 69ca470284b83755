"""The styles. Importing a module here enters its styles in the tables."""

from . import amoeba_bonded, amoeba_pair, charmm, hbond, lj, valence

__all__ = ["amoeba_bonded", "amoeba_pair", "charmm", "hbond", "lj", "valence"]
