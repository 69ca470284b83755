"""Data files, and the atoms and connections that they hold."""
