"""Moving values between Python and the parameter structs of AmoebaForce and HippoForce."""

from collections.abc import Mapping
from operator import index as integer
from typing import Any

import numpy as np
from openmm import unit

from ._base import strip_units
from ._convert import CHARGE, ENERGY, LENGTH, number, numbers

DIPOLE = CHARGE * LENGTH
QUADRUPOLE = CHARGE * LENGTH**2
INVERSE_LENGTH = LENGTH**-1

Fields = Mapping[str, Any]
"""Each field's unit; or `int`, or `float` for a pure number."""

_UPPER_TRIANGLE = [0, 1, 2, 4, 5, 8]
FULL_MATRIX = [0, 1, 2, 1, 3, 4, 2, 4, 5]


def _dipole(value: Any) -> list[float]:
    components = numbers(value, DIPOLE, "dipole")
    if len(components) != 3:
        raise ValueError(f"dipole has {len(components)} components, but needs 3")
    return components


def _quadrupole(value: Any) -> list[float]:
    value = strip_units(value, QUADRUPOLE, "quadrupole")
    if len(value) == 3:
        value = [x for row in value for x in numbers(row, QUADRUPOLE, "quadrupole")]
    q = numbers(value, QUADRUPOLE, "quadrupole")
    if len(q) != 9:
        raise ValueError(f"quadrupole has {len(q)} components, but needs 9")
    if max(abs(q[1] - q[3]), abs(q[2] - q[6]), abs(q[5] - q[7])) > 1e-9 * max(map(abs, q)):
        raise ValueError(f"quadrupole is {q}, which is not symmetric")
    return [q[n] for n in _UPPER_TRIANGLE]


def fill(record: Any, fields: Fields, values: Mapping[str, Any]) -> Any:
    """The struct, with the named values set."""
    for name, value in values.items():
        if name not in fields:
            raise TypeError(f"there is no parameter {name!r}; there are {', '.join(fields)}")
        kind = fields[name]
        if name == "dipole":
            value = _dipole(value)
        elif name == "quadrupole":
            value = _quadrupole(value)
        elif kind is int:
            value = integer(value)
        else:
            value = number(value, unit.dimensionless if kind is float else kind, name)
        setattr(record, name, value)
    return record


def read(record: Any, fields: Fields) -> dict[str, Any]:
    """The struct's values by name, with their units."""
    values = {}
    for name, kind in fields.items():
        value = getattr(record, name)
        if name == "dipole":
            value = np.array(value)
        elif name == "quadrupole":
            value = np.array(value)[FULL_MATRIX].reshape(3, 3)
        values[name] = value if kind is int or kind is float else unit.Quantity(value, kind)
    return values


def arguments(scope: Mapping[str, Any], fields: Fields) -> dict[str, Any]:
    """The fields among a method's `locals()`."""
    return {name: scope[name] for name in fields}


MULTIPOLE_FIELDS = {
    "charge": CHARGE,
    "dipole": DIPOLE,
    "quadrupole": QUADRUPOLE,
    "axisType": int,
    "atomZ": int,
    "atomX": int,
    "atomY": int,
    "polarizability": LENGTH**3,
}
EXCEPTION_FIELDS = {
    "particle1": int,
    "particle2": int,
    "multipoleScale": float,
    "directScale": float,
    "polarScale": float,
    "mutualScale": float,
}
WELL_FIELDS = {"sigma": LENGTH, "epsilon": ENERGY}
