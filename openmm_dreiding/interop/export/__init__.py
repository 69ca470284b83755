"""Writing a deck or a Tinker system in OpenMM's formats, and our forces as LAMMPS lines."""
