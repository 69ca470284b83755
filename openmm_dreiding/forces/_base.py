"""What every Force wrapper shares: casting, pickling and unit handling."""

from collections.abc import Callable
from typing import Any, ClassVar, TypeAlias, TypeVar

import openmm
from openmm import unit

Scalar: TypeAlias = float | unit.Quantity
"""A quantity, or a bare number in OpenMM's units."""

_Force = TypeVar("_Force", bound="PluginForce")


def strip_units(value: Any, expected: unit.Unit, name: str) -> Any:
    """The value in the expected unit. A bare number or array is taken to be in it already."""
    if not unit.is_quantity(value):
        return value
    if not value.unit.is_compatible(expected):
        raise TypeError(f"{name} is {value}, which cannot be converted to {expected}")
    return value.value_in_unit(expected)


class PluginForce:
    """The first base of each wrapper; the second is its compiled class."""

    this: Any
    thisown: bool
    _downcast: Any
    _read_lammps: ClassVar[Callable[..., Any]]  # attached by the LAMMPS reader, which lies above

    @classmethod
    def isinstance(cls, force: openmm.Force) -> bool:
        """Whether a generic Force, such as `System.getForce` returns, is of this class."""
        return isinstance(force, openmm.Force) and cls._downcast(force) is not None

    @classmethod
    def cast(cls: type[_Force], force: openmm.Force) -> _Force:
        """The same force as this class. Raises TypeError if it is of another."""
        if isinstance(force, cls):
            return force
        if not cls.isinstance(force):
            found = force.getName() if isinstance(force, openmm.Force) else type(force).__name__
            raise TypeError(f"{found} is not a {cls.__name__}")
        # The object is changed in place, so that the C++ force never has two Python owners.
        pointer = cls._downcast(force).this
        pointer.own(force.thisown)
        force.thisown = False
        force.this = pointer
        force.__class__ = cls
        return force

    def __copy__(self: _Force) -> _Force:
        return self.cast(openmm.XmlSerializer.clone(self))

    def __setstate__(self, xml: str) -> None:
        self.this = self.cast(openmm.XmlSerializer.deserialize(xml)).this
