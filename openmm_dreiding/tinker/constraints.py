"""The constraints of Tinker's ``freeze`` keywords, which older versions call ``rattle``."""

from __future__ import annotations

import math

import numpy as np

from ..core.arrays import Floats
from ..models.polarizable.molecules import Molecules
from ..models.polarizable.refusals import Refusals
from ..models.polarizable.valence import Valence
from .records import Record

KINDS = ("bonds", "water", "diatomic", "triatomic")


def find_constraints(
    records: list[Record],
    molecules: Molecules,
    valence: Valence,
    positions: Floats,
    refusals: Refusals,
) -> dict[tuple[int, int], float]:
    """The length in Å of each constrained pair, lower atom first."""
    lengths: dict[tuple[int, int], float] = {}
    neighbors, elements = molecules.neighbors, valence.elements

    def hold_bond(a: int, b: int) -> None:
        lengths[min(a, b), max(a, b)] = valence.length(a, b)

    def hold_kind(record: Record) -> None:
        kind = record.choice(KINDS) if record.words else ""
        for a, b in valence.bonds:
            if (
                kind == "bonds"
                or (kind == "diatomic" and len(neighbors[a]) == len(neighbors[b]) == 1)
                or (kind == "" and 1 in (elements[a], elements[b]))
            ):
                hold_bond(a, b)
        for (a, b, c), angle in valence.angles.items():
            if (kind == "water" and (elements[a], elements[b], elements[c]) == (1, 8, 1)) or (
                kind == "triatomic" and len(neighbors[a]) == len(neighbors[c]) == 1
            ):
                if len(neighbors[b]) != 2:
                    raise record.error(f"atom {b + 1} has more than two bonds")
                hold_bond(a, b)
                hold_bond(b, c)
                u, v = valence.length(a, b), valence.length(b, c)
                lengths[a, c] = math.hypot(u - v * math.cos(angle.rest), v * math.sin(angle.rest))

    def hold_distance(record: Record) -> None:
        a, b = sorted(number - 1 for number in record.integers(2))
        if not 0 <= a < b < len(molecules):
            raise record.error(f"expected two different atoms from 1 to {len(molecules)}")
        present = float(np.linalg.norm(positions[a] - positions[b]))
        default = valence.length(a, b) if b in neighbors[a] else present
        lengths[a, b] = abs(record.numbers(0, 1, skip=2)[0]) or default

    for hold, is_distance in ((hold_kind, False), (hold_distance, True)):
        for record in records:
            if record.keyword.endswith("-distance") == is_distance:
                with refusals.attempt():
                    hold(record)
    return lengths
