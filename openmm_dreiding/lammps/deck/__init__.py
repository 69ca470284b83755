"""A deck as it is being read, and what its commands and operations have in common."""
