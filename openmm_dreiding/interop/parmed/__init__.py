"""ParmEd's Structures, to and from. ParmEd is imported only when it is needed."""

from __future__ import annotations

from typing import Any

from ...lammps.input import LammpsInput
from ...tinker.input import TinkerInput
from .reading import fromParmed as fromParmed


def toParmed(source: LammpsInput | TinkerInput) -> Any:
    """A `parmed.Structure` with the input's atoms, coordinates, box and parameters.

    A warning names the terms for which ParmEd has no place. Hydrogen bonds are kept in the
    attributes `hydrogenBonds` and `hbondWeights` for `fromParmed`, but no file format has them.
    """
    if not isinstance(source, (LammpsInput, TinkerInput)):
        raise TypeError(f"source is a {type(source).__name__}, not a LammpsInput or a TinkerInput")
    try:
        from .writing import create_structure
    except ModuleNotFoundError as error:
        if error.name != "parmed":
            raise
        raise ModuleNotFoundError("toParmed needs ParmEd: pip install parmed") from None
    return create_structure(source)
