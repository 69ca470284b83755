"""LAMMPS's decks: text -> commands -> a Model, a State and operations -> OpenMM."""
