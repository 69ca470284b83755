"""The Lennard-Jones parameters of types and their pairs, from Atom and Pair elements."""

from __future__ import annotations

import math
from typing import Any

from openmm.app import forcefield

from ....core.errors import InputError
from .generator import Request, Table
from .schema import Entry, Schema, distance, not_negative, real

MIXING_RULES = ("arithmetic", "geometric", "sixthpower")
_WELL = {"sigma": not_negative, "epsilon": real, "sigma14": not_negative, "epsilon14": real}
ATOM = Schema((1,), optional={"charge": real, **_WELL})
PAIR = Schema(
    (2,),
    optional=_WELL
    | dict.fromkeys(("a", "rho", "c"), real)
    | dict.fromkeys(("ljCutoff", "coulombCutoff"), distance),
)


def stock_atoms(generator: forcefield.NonbondedGenerator, request: Request) -> list[Entry]:
    """The Atom elements of NonbondedForce tags, for the types in use."""
    entries = []
    for name in request.classes:
        if name in generator.params.paramsForType:
            extra = generator.params.extraParamsForType[name]
            values = {key: float(extra[key]) for key in ("sigma14", "epsilon14") if key in extra}
            values |= generator.params.paramsForType[name]
            entries.append(
                Entry((("type", name),), values, f'<NonbondedForce><Atom type="{name}">')
            )
    return entries


class Wells:
    """`kinds` gives each atom a number, and `pair` the parameters of two such numbers."""

    def __init__(
        self, request: Request, tag: str, atoms: list[Entry], pairs: list[Entry], mixing: str
    ) -> None:
        self._request, self._tag, self._mixing = request, tag, mixing
        self._atoms, self._pairs = Table(request, atoms), Table(request, pairs)
        self.kinds, self._examples = request.kinds(atoms + pairs)
        self.count = len(self._examples)

    def charges(self) -> list[float]:
        """From the Atom element, or else from the residue template."""
        request, charges = self._request, []
        for atom, name in zip(request.data.atoms, request.types, strict=True):
            entry = self._atoms.find(name)
            values = request.data.atomParameters[atom] | (entry.values if entry else {})
            if "charge" not in values:
                raise InputError(
                    f"<{self._tag}>: {request.describe(atom.index)} has no charge",
                    hint="give one in its <Atom> element or in its residue template",
                )
            charges.append(values["charge"])
        return charges

    def pair(self, first: int, second: int, suffix: str = "") -> dict[str, Any]:
        """The arguments for a pair of types. With the suffix 14, its 1-4 sigma and epsilon."""
        names = self._examples[first], self._examples[second]
        entry = self._pairs.find(*names)
        values = entry.values if entry else {}
        cutoffs = {k: v for k, v in values.items() if k.endswith("Cutoff") and not suffix}
        if entry and (buckingham := {k: values[k] for k in ("a", "rho", "c") if k in values}):
            if len(buckingham) < 3 or "sigma" in values or "epsilon" in values:
                raise entry.error("it needs either sigma and epsilon, or a, rho and c")
            if not suffix:
                return buckingham | cutoffs
        elif not entry or not values.keys() & {"sigma", "epsilon", f"sigma{suffix}"}:
            return self._mixed(names, suffix) | cutoffs
        return _well(entry, suffix) | cutoffs

    def _mixed(self, names: tuple[str, str], suffix: str) -> dict[str, float]:
        wells = []
        for name in names:
            entry = self._atoms.find(name)
            if entry is None:
                raise InputError(
                    f"<{self._tag}>: there is no <Atom> for the type {name!r}, "
                    f"and no <Pair> for {names[0]!r} and {names[1]!r}"
                )
            wells.append(_well(entry, suffix).values())
            if entry.values["epsilon"] < 0:
                raise entry.error("a negative epsilon cannot be mixed", "give each <Pair>")
        (sigma1, epsilon1), (sigma2, epsilon2) = wells
        sigma, epsilon = (sigma1 + sigma2) / 2, math.sqrt(epsilon1 * epsilon2)
        if self._mixing == "geometric":
            sigma = math.sqrt(sigma1 * sigma2)
        elif self._mixing == "sixthpower" and sigma:
            sigma = ((sigma1**6 + sigma2**6) / 2) ** (1 / 6)
            epsilon *= (sigma1 * sigma2 / sigma**2) ** 3
        return {"sigma": sigma, "epsilon": epsilon}


def _well(entry: Entry, suffix: str) -> dict[str, Any]:
    well = {k: entry.values.get(k + suffix, entry.values.get(k)) for k in ("sigma", "epsilon")}
    if None in well.values():
        raise entry.error(f"it needs sigma{suffix} and epsilon{suffix}")
    return well
