"""AMOEBA's valence terms, which stock OpenMM writes as expressions, as compiled terms.

The expressions are slow on a CPU, and take seconds to differentiate for every new Context.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import openmm

from ...core.openmm_private import amoeba_builder
from ...forces._term_lists import Term, TermList
from ...models.polarizable.valence_forces import cosine_series
from .edit import Edit

_DEGREES = math.degrees(1)
_FACTOR = re.compile(r"\+ (-?[0-9.]+(?:e[-+]?[0-9]+)?)\*(?:d|theta)\^[3-6]")
Rewrite = Callable[[Any, Sequence[float], Sequence[float]], Term]


def _powers(k: float, factors: Sequence[float], scale: float = 1.0) -> list[float]:
    return [k * factor * scale**power for power, factor in enumerate((1.0, *factors), 2)]


def _bend(atoms: Any, values: Sequence[float], factors: Sequence[float]) -> Term:
    return atoms, (math.radians(values[0]), *_powers(values[1], factors, _DEGREES))


def _coupled(count: int) -> Rewrite:
    """Stock has three amplitudes for each coordinate, then their rest values, then three phases."""

    def rewrite(atoms: Any, values: Sequence[float], _: Sequence[float]) -> Term:
        phases, row = [-math.degrees(phase) for phase in values[-3:]], []
        for n in range(count):
            folds = list(zip(values[3 * n : 3 * n + 3], (1, 2, 3), phases, strict=True))
            row += [values[3 * count + n], *cosine_series(folds, 3)]
        return atoms, tuple(row)

    return rewrite


# For each stock builder: its number of anharmonic factors, our form, and the same term in it.
_KINDS: dict[str, tuple[int, str, Rewrite]] = {
    "Bond": (2, "Stretch", lambda atoms, v, factors: (atoms, (v[0], *_powers(v[1], factors)))),
    "Angle": (4, "Bend", _bend),
    "InPlaneAngle": (4, "InPlaneBend", _bend),
    "OutOfPlaneBend": (
        4,
        "AllingerBend",
        lambda a, v, factors: ((a[3], a[1], a[0], a[2]), (*_powers(v[0], factors, _DEGREES),)),
    ),
    "StretchBend": (
        0,
        "StretchBend",
        lambda atoms, v, _: (atoms, (v[2], v[0], v[1], v[3] * _DEGREES, v[4] * _DEGREES)),
    ),
    "PiTorsion": (0, "PiTorsion", lambda atoms, v, _: (atoms, tuple(v))),
    "StretchTorsion": (0, "StretchTorsion", _coupled(3)),
    "AngleTorsion": (0, "AngleTorsion", _coupled(2)),
}


def replace(edit: Edit) -> None:
    """Each new force keeps the name and the group of the old. Empty ones are dropped."""
    old, new = [], []
    for kind in (openmm.CustomBondForce, openmm.CustomAngleForce, openmm.CustomCompoundBondForce):
        for stock in edit.find(kind):
            if (listed := _rewritten(stock)) is not None:
                old.append(stock)
                if listed.terms:
                    new.append(listed.force())
                    new[-1].setName(stock.getName())
                    new[-1].setForceGroup(stock.getForceGroup())
    if old:
        edit.replace(old, new, by="compiled terms")


def _rewritten(stock: Any) -> TermList | None:
    """A force is recognized only if OpenMM's own builder gives its very expression."""
    factors = _FACTOR.findall(energy := stock.getEnergyFunction())
    for name, (count, form, rewrite) in _KINDS.items():
        if len(factors) != count:
            continue
        scratch = openmm.System()
        model = amoeba_builder(name)(*factors).getForce(scratch)
        if model.getEnergyFunction() != energy:
            continue
        listed, expected = TermList.of(stock), TermList.of(model)
        if listed and expected and listed.parameters == expected.parameters and not listed.periodic:
            numbers = list(map(float, factors))
            return TermList(form, [rewrite(*term, numbers) for term in listed.terms])
    return None
