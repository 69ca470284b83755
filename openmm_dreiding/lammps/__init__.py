"""Reads LAMMPS decks: text -> commands -> `Deck` -> OpenMM `System`."""
