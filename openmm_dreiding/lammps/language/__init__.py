"""LAMMPS's input language: words, formulas, variables and the flow of a script."""
