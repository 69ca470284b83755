"""What DREIDING's rules need to know of an atom."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

HYBRIDIZATIONS = ("sp1", "sp2", "resonant", "sp3")


@dataclass(frozen=True)
class TypedAtom:
    """An atom's element, and the geometry of its type."""

    atomic_number: int  # 0 where it has no element
    radius: float  # nm, its share of a bond's length
    angle: float  # radians, at rest between any two of its bonds
    hybridization: str | None = None  # none for hydrogen, halogens and metals

    @property
    def planar(self) -> bool:
        return self.hybridization in ("sp2", "resonant")


TypedAtoms = Mapping[int, TypedAtom]
"""By particle index. A molecule is there whole, or is left to another force field."""
