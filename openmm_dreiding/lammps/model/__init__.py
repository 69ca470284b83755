"""A deck's force field, and the way from it to a System."""
