"""The thermo keywords and group functions that need only the deck's state."""

from __future__ import annotations

import math

import numpy as np

from ..core.errors import Source
from .data.structure import BONDED_KINDS, Structure
from .deck import Deck

_AXES = ("x", "y", "z")


def keyword(deck: Deck, name: str) -> float | None:
    """The value of a thermo keyword."""
    if name in ("step", "dt"):
        return float(deck.step) if name == "step" else deck.timestep
    structure = deck.structure
    if structure is None:
        return None
    if name == "density":
        return float(structure.atom_masses.sum() / structure.box.volume * deck.units.density)
    return _sizes(structure).get(name)


def _sizes(structure: Structure) -> dict[str, float]:
    origin, vectors = structure.box.origin, structure.box.vectors
    sizes = {"atoms": len(structure), "vol": structure.box.volume}
    sizes |= {f"{kind}s": len(structure.connections[kind]) for kind in BONDED_KINDS}
    sizes |= {"xy": vectors[1, 0], "xz": vectors[2, 0], "yz": vectors[2, 1]}
    lengths = np.linalg.norm(vectors, axis=1)
    for i, (axis, angle) in enumerate(zip(_AXES, ("alpha", "beta", "gamma"), strict=True)):
        cosine = vectors[i - 1] @ vectors[i - 2] / (lengths[i - 1] * lengths[i - 2])
        sizes |= {
            f"l{axis}": vectors[i, i],
            f"{axis}lo": origin[i],
            f"{axis}hi": origin[i] + vectors[i, i],
            f"cell{'abc'[i]}": lengths[i],
            f"cell{angle}": math.degrees(math.acos(cosine)),
        }
    return {name: float(value) for name, value in sizes.items()}


def function(deck: Deck, name: str, args: list[str], source: Source) -> float | None:
    """The value of a function of a group, a file or a label."""
    if name == "is_file" and len(args) == 1:
        return float(deck.resolve(args[0]).is_file())
    structure = deck.structure
    if structure is None:
        return None
    if name == "label2type" and len(args) == 2:
        return structure.labels.get(args[0], {}).get(args[1])
    if name not in ("count", "mass", "charge", "xcm", "vcm", "bound"):
        return None
    chosen = deck.group(args[0], source)
    masses = structure.atom_masses[chosen]
    if len(args) == 1 and name in ("count", "mass", "charge"):
        summed = {"count": chosen, "mass": masses, "charge": structure.charges[chosen]}
        return float(summed[name].sum())
    if len(args) != 2 or args[1][:1] not in _AXES or not chosen.any():
        return None
    axis = _AXES.index(args[1][0])
    if name in ("xcm", "vcm") and len(args[1]) == 1:
        vectors = structure.positions if name == "xcm" else structure.velocities
        return float(np.average(vectors[chosen, axis], weights=masses))
    if name == "bound" and args[1][1:] in ("min", "max"):
        values = structure.box.wrap(structure.positions)[0][chosen, axis]
        return float(values.min() if args[1][1:] == "min" else values.max())
    return None
