"""The Ewald splitting parameter that LAMMPS chooses, on which its ecoul and elong depend.

The error estimates are those of Kolafa and Perram (1992) for real space, and of Deserno and Holm,
J. Chem. Phys. 109, 7694 (1998), equation 38 and table II, for the grid.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable

import numpy as np

from ..deck import Deck
from ..language.command import Command

_GRID_ERROR_SERIES = {
    2: (1 / 50, 5 / 294),
    3: (1 / 588, 7 / 1440, 21 / 3872),
    4: (1 / 4320, 3 / 1936, 7601 / 2271360, 143 / 28800),
    5: (1 / 23232, 7601 / 13628160, 143 / 69120, 517231 / 106536960, 106640677 / 11737571328),
    6: (
        *(691 / 68140800, 13 / 57600, 47021 / 35512320, 9694607 / 2095994880),
        *(733191589 / 59609088000, 326190917 / 11700633600),
    ),
    7: (
        *(1 / 345600, 3617 / 35512320, 745739 / 838397952, 56399353 / 12773376000),
        *(25091609 / 1560084480, 1755948832039 / 36229939200000, 4887769399 / 37838389248),
    ),
}
_BALANCED = 1e-5  # the gap between the two errors, as a force, at which LAMMPS stops adjusting


def lammps_splitting(
    deck: Deck, commands: Iterable[Command], cutoff: float, accuracy: float
) -> float:
    """g_ewald, in the deck's units, for a relative `accuracy` and the commands so far."""
    assert deck.kspace is not None
    if deck.kspace.gewald:
        return deck.kspace.gewald
    structure = deck.atoms()
    count, edges = len(structure), np.diag(structure.box.vectors)
    allowed = accuracy * deck.units.coulomb
    strength = float(structure.charges @ structure.charges) * deck.units.coulomb / deck.dielectric
    real_scale = 2 * strength / math.sqrt(count * cutoff * structure.box.volume)
    if allowed < real_scale:
        splitting = math.sqrt(math.log(real_scale / allowed)) / cutoff
    else:
        splitting = (1.35 - 0.15 * math.log(allowed)) / cutoff
    order, mesh = _grid_settings(commands)
    if deck.kspace.command.args[0].startswith("ewald") or strength == 0 or splitting <= 0:
        return splitting if splitting > 0 else 1 / cutoff

    def grid_error(g: float, spacing: float, edge: float) -> float:
        x = g * spacing
        series = sum(a * x ** (2 * m) for m, a in enumerate(_GRID_ERROR_SERIES[order]))
        spread = g * edge * math.sqrt(2 * math.pi) * series / count
        return strength * x**order * math.sqrt(spread) / edge**2

    def points(edge: float) -> int:
        """LAMMPS ends one point beyond the first grid that is fine enough."""
        n = int(edge * splitting) + 1
        if grid_error(splitting, 1 / splitting, edge) <= allowed:
            return n
        n += 1
        while grid_error(splitting, edge / n, edge) > allowed:
            n += 1
        return n + 1

    if not any(mesh):
        mesh = [points(edge) for edge in edges]
        if structure.box.triclinic:
            mesh = [int(n) + 1 for n in np.abs(structure.box.vectors) @ (np.array(mesh) / edges)]
    sizes = np.array([_factorable(n) for n in mesh])
    spacings = 1 / np.linalg.solve(structure.box.vectors, sizes)

    def imbalance(g: float) -> float:
        errors = [grid_error(g, h, edge) for h, edge in zip(spacings, edges, strict=True)]
        return real_scale * math.exp(-((g * cutoff) ** 2)) - math.hypot(*errors) / math.sqrt(3)

    for _ in range(100):  # Newton's method
        gap = imbalance(splitting)
        splitting -= gap * 1e-6 / (imbalance(splitting + 1e-6) - gap)
        if abs(imbalance(splitting)) < _BALANCED:
            break
    return float(splitting)


def _factorable(least: int) -> int:
    """The first size from `least` on whose prime factors are 2, 3 and 5."""
    return next(n for n in itertools.count(least) if 30**32 % n == 0)


def _grid_settings(commands: Iterable[Command]) -> tuple[int, list[int]]:
    order, mesh = 5, [0, 0, 0]
    for command in commands:
        if command.name == "kspace_style":
            order, mesh = 5, [0, 0, 0]
        if command.name == "kspace_modify" and "order" in command.args:
            order = command.words(command.args.index("order") + 1).integer("the order", 2, 7)
        if command.name == "kspace_modify" and "mesh" in command.args:
            words = command.words(command.args.index("mesh") + 1)
            mesh = [words.integer("a number of grid points", 0, 16384) for _ in range(3)]
            if any(mesh) and not all(mesh):
                raise words.error("the grid needs points along every axis")
    return order, mesh
