"""Tinker's files, and the AMOEBA and HIPPO models that Tinker and LAMMPS build from them."""
