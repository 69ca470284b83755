"""Tinker's files and keywords, as Tinker reads them and as LAMMPS does."""
