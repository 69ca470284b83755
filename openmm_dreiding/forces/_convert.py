"""Turning users' values into what the compiled classes take."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from openmm import app, unit

from ._base import strip_units

LENGTH = unit.nanometer
ENERGY = unit.kilojoule_per_mole
ANGLE = unit.radian
CHARGE = unit.elementary_charge
COULOMB_CONSTANT = ENERGY * LENGTH / CHARGE**2
_LARGEST_INT = 2**31 - 1

Bonds: TypeAlias = app.Topology | Iterable[Any]
"""A Topology, or pairs of particle indices."""
Values: TypeAlias = ArrayLike | unit.Quantity
"""One value or many, with or without a unit."""


def number(value: Any, expected: unit.Unit, name: str) -> float:
    return value if type(value) is float else float(strip_units(value, expected, name))


def numbers(values: Any, expected: unit.Unit, name: str) -> list[float]:
    """A list from an array, a quantity that holds one, or a sequence of quantities."""
    values = strip_units(values, expected, name)
    if isinstance(values, np.ndarray) and values.dtype != object:
        return values.astype(float).ravel().tolist()
    return [number(value, expected, name) for value in values]


def integers(values: Any, name: str, columns: int | None = None) -> list[int]:
    """A flat list from a sequence of integers, or from rows of `columns` integers."""
    array = np.asarray(values if isinstance(values, np.ndarray) else list(values))
    if array.size == 0:
        return []
    if array.dtype.kind not in "iu":
        raise TypeError(f"{name} must hold integers, not {array.dtype}")
    row = () if columns is None else (columns,)
    if array.shape[1:] != row:
        raise ValueError(f"{name} has the shape {array.shape}, but needs {(len(array), *row)}")
    return array.ravel().tolist()


def type_pair_columns(
    types1: ArrayLike, types2: ArrayLike, **values: tuple[Any, unit.Unit]
) -> NDArray[np.float64]:
    """The two types and each value in its unit, broadcast together, as the rows of one array."""
    columns = [np.asarray(types1), np.asarray(types2)]
    for name, types in zip(("types1", "types2"), columns, strict=True):
        if types.size and types.dtype.kind not in "iu":
            raise TypeError(f"{name} must hold integers, not {types.dtype}")
        if types.size and not -_LARGEST_INT <= types.min() <= types.max() <= _LARGEST_INT:
            raise OverflowError(f"{name} holds a number beyond {_LARGEST_INT}")
    for name, (given, expected) in values.items():
        bare = strip_units(given, expected, name)
        listed = isinstance(bare, list | tuple) and any(map(unit.is_quantity, bare))
        columns.append(np.asarray(numbers(bare, expected, name) if listed else bare, float))
    table = np.empty((len(columns), *np.broadcast(*columns).shape))
    for index, column in enumerate(columns):
        table[index] = column
    return table.reshape(len(columns), table[0].size)


def bond_indices(bonds: Bonds) -> list[int]:
    """Two particle indices for each bond, in one flat list."""
    if isinstance(bonds, app.Topology):
        return [index for a, b in bonds.bonds() for index in (a.index, b.index)]
    return integers(bonds, "bonds", 2)


def pairs_of(flat: Any) -> list[tuple[int, int]]:
    return list(zip(flat[::2], flat[1::2], strict=True))
