"""A deck or a Tinker system as ForceField XML."""
