"""ParmEd's Structures, to and from."""
