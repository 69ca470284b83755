"""Seeded random decks of several stages, run by LAMMPS and by `run`, with all output compared.

A command joins the test as one function in `commands/`. `limits.py` keeps out what we refuse by
name, and `differences.py` holds the only excuses for a result that is not LAMMPS's.
"""
