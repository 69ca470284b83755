"""Reads LAMMPS decks: text -> commands -> `Deck` -> OpenMM `System`."""

from . import styles

__all__ = ["styles"]
