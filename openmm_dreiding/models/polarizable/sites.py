"""Assigns multipoles with their local frames, and polarization groups."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .molecules import Molecules
from .parameter_set import ParameterSet
from .parameters import Multipole

MAX_GROUP_SIZE = 1000  # every pair in a group is stored


@dataclass(frozen=True)
class Site:
    """An atom's multipole, and the atoms that define its frame (-1 for none)."""

    multipole: Multipole
    z: int = -1
    x: int = -1
    y: int = -1

    @property
    def frame(self) -> str:
        """The kind of frame, which the signs in the file encode."""
        z, x, y = self.multipole.axes
        if max(z, x, y) < 0:
            return "ThreeFold"
        if x < 0 and y < 0:
            return "ZBisect"
        if z == 0:
            return "NoAxisType"
        if x == 0:
            return "ZOnly"
        return "Bisector" if min(z, x) < 0 else "ZThenX"


def assign_sites(parameter_set: ParameterSet, molecules: Molecules) -> list[Site]:
    """For each atom, the first multipole whose frame its neighbours can supply."""
    sites, refusals = [], parameter_set.refusals
    for atom, number in enumerate(molecules.types):
        site = None
        if specific := parameter_set.parameters.multipoles.get(-atom - 1):
            with refusals.attempt():
                site = _specific_site(specific[0], atom, len(molecules))
        else:
            candidates = parameter_set.parameters.multipoles.get(number, [])
            site = next(_matches(candidates, molecules, atom), None)
            if site is None:
                bonded = " ".join(str(molecules.types[a]) for a in molecules.neighbors[atom])
                error = molecules.error(
                    atom,
                    f"{parameter_set.source.path} has no multipole for this type with "
                    + (f"neighbours of types {bonded}" if bonded else "no bonds"),
                )
                refusals.refuse_missing(error, ["multipole"], (number,))
        sites.append(
            site or Site(Multipole((0, 0, 0), 0, (0,) * 3, (0,) * 6, parameter_set.source))
        )
    return sites


def _specific_site(multipole: Multipole, atom: int, count: int) -> Site:
    frame = [abs(number) - 1 for number in multipole.axes]
    used = [other for other in frame if other >= 0]
    if max(frame) >= count or len({atom, *used}) <= len(used) or frame[: len(used)] != used:
        raise multipole.source.error("the frame must be other, distinct atoms", "multipole")
    return Site(multipole, *frame)


def _matches(candidates: Sequence[Multipole], molecules: Molecules, atom: int) -> Iterator[Site]:
    """Frames of bonded atoms come first, then those that reach one bond further, then the rest."""
    types, bonded = molecules.types, molecules.neighbors[atom]
    for reach_further in (False, True):
        for multipole in candidates:
            z_type, x_type, y_type = map(abs, multipole.axes)
            for z in (other for other in bonded if types[other] == z_type):
                pool = [other for other in bonded if other != z]
                if reach_further:
                    pool = [o for o in molecules.neighbors[z] if o != atom and o not in bonded]
                for x in (other for other in pool if types[other] == x_type):
                    if y_type == 0:
                        yield Site(multipole, z, x)
                    for y in (other for other in pool if other != x and types[other] == y_type):
                        yield Site(multipole, z, x, y)
    for multipole in candidates:
        z_type, x_type, _ = map(abs, multipole.axes)
        yield from (Site(multipole, z) for z in bonded if x_type == 0 and types[z] == z_type)
    yield from (Site(multipole) for multipole in candidates if multipole.axes[0] == 0)


def polarization_groups(parameter_set: ParameterSet, molecules: Molecules) -> list[list[int]]:
    """Bonded atoms share a group if the ``polarize`` line of one names the type of the other."""
    table, types = parameter_set.parameters.polarizabilities, molecules.types

    def names(a: int, b: int) -> bool:
        return types[a] in table and types[b] in table[types[a]].group_types

    if parameter_set.program == "Tinker":  # LAMMPS accepts what Tinker calls inconsistent
        for bond in molecules.bonds():
            for a, b in (bond, bond[::-1]):
                if names(a, b) and not names(b, a):
                    error = table[types[a]].source.error(
                        f"type {types[a]} has this type in its group, but not the other way round",
                        str(types[b]),
                    )
                    parameter_set.refusals.refuse_missing(error, ["polarize"], (types[b],))
    groups = molecules.components(lambda a, b: names(a, b) or names(b, a))
    largest = max(groups, key=len, default=[])
    if len(largest) > MAX_GROUP_SIZE:
        raise molecules.error(
            largest[0], f"its polarization group is above the limit of {MAX_GROUP_SIZE} atoms"
        )
    return groups
