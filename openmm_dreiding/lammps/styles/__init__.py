"""Importing a module here enters its styles in the tables."""

from . import fixes

__all__ = ["fixes"]
