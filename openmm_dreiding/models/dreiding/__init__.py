"""DREIDING: Mayo, Olafson and Goddard, J. Phys. Chem. 1990, 94, 8897."""
