"""Local frames, polarization groups and charge flux, from the types of bonded atoms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ....forces._records import FULL_MATRIX
from .generator import Request, Table
from .schema import Entry, Schema, choice, real, several, whole

# The numbers of atoms that each kind of frame may name, its own included.
AXIS_TYPES = {
    "ZThenX": (3, 4),
    "Bisector": (3,),
    "ZBisect": (4,),
    "ThreeFold": (4,),
    "ZOnly": (2,),
    "NoAxisType": (1,),
}
MULTIPOLE = Schema(
    (1, 2, 3, 4),
    {"charge": real},
    {"axisType": choice(*AXIS_TYPES), "dipole": several(3), "quadrupole": several(6)},
)
GROUP = Schema((2,))
FLUX = Schema(
    (2, 3),
    {"source": whole, "target": whole, "restValue": real, "coefficient": real},
    {"coordinate": several(None, whole)},
)


def assign_multipoles(request: Request, entries: list[Entry]) -> Iterator[dict[str, Any] | None]:
    """Each atom's arguments for `addParticle`, with the name of its kind of frame."""
    by_atom = defaultdict(list)
    for order, entry in enumerate(entries):
        if len(entry.selectors) not in AXIS_TYPES[entry.values.get("axisType", "NoAxisType")]:
            raise entry.error("the number of atoms does not suit the axisType")
        by_atom[entry.selectors[0]].append((-len(entry.selectors), -order, entry))
    candidates = {
        name: [rank[2] for rank in sorted(r for s in request.selectors(name) for r in by_atom[s])]
        for name in request.classes
    }
    for atom, name in enumerate(request.types):
        yield next(_multipoles(request, atom, candidates[name]), None)


def _multipoles(request: Request, atom: int, entries: list[Entry]) -> Iterator[dict[str, Any]]:
    for entry in entries:
        for frame in _frames(request, atom, entry):
            quadrupole = entry.values.get("quadrupole", (0.0,) * 6)
            yield (
                {"axisType": "NoAxisType"}
                | entry.values
                | {"quadrupole": [quadrupole[n] for n in FULL_MATRIX]}
                | dict(zip(("atomZ", "atomX", "atomY"), frame, strict=False))
            )


def _frames(request: Request, atom: int, entry: Entry, *frame: int) -> Iterator[tuple[int, ...]]:
    """z is bonded to the atom. So are x and y if they can be, or else they are bonded to z."""
    if len(frame) + 1 == len(entry.selectors):
        yield frame
        return
    for other in request.neighbors[atom] + (request.neighbors[frame[0]] if frame else []):
        if other not in (atom, *frame) and request.matches(entry.selectors[len(frame) + 1], other):
            yield from _frames(request, atom, entry, *frame, other)


def polarization_groups(request: Request, entries: list[Entry]) -> list[int]:
    """A label for each atom. A bond that a Group element matches lies within a group."""
    table, types = Table(request, entries), request.types
    groups = [-1] * len(types)
    for first in range(len(types)):
        waiting = [first]
        while waiting:
            atom = waiting.pop()
            if groups[atom] < 0:
                groups[atom] = first
                waiting += (b for b in request.neighbors[atom] if table.find(types[atom], types[b]))
    return groups


def charge_fluxes(request: Request, entries: list[Entry]) -> Iterator[tuple[Any, ...]]:
    """The arguments of `addChargeFlux`, for every bond or angle in each direction that matches."""
    by_start = defaultdict(list)
    for entry in entries:
        places = range(1, len(entry.selectors) + 1)
        coordinate = entry.values.get("coordinate", tuple(places))
        named = entry.values["source"], entry.values["target"], *coordinate
        if not set(named) <= set(places) or not 2 <= len(set(coordinate)) == len(coordinate):
            raise entry.error(
                f"source, target and coordinate must name atoms from 1 to {places[-1]}"
            )
        by_start[entry.selectors[0]].append((entry, named))
    for first, name in enumerate(request.types if entries else ()):
        for entry, named in (e for s in request.selectors(name) for e in by_start[s]):
            paths: list[tuple[int, ...]] = [(first,)]
            for selector in entry.selectors[1:]:
                paths = [
                    (*path, atom)
                    for path in paths
                    for atom in request.neighbors[path[-1]]
                    if atom not in path and request.matches(selector, atom)
                ]
            for path in paths:
                source, target, *atoms = (path[place - 1] for place in named)
                yield source, target, atoms, entry.values["restValue"], entry.values["coefficient"]
