"""Every use of a name that OpenMM keeps private. Check this file for each new OpenMM release."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

from openmm import app, unit
from openmm.app import forcefield
from openmm.app.internal import amoebaforces, compiled
from openmm.app.internal.xtc_utils import xtc_write_frame as xtc_write_frame


def bare(value: Any) -> Any:
    """What a getter returned, without units. Getters always use OpenMM's own.

    The array inside a Quantity is returned as it is, where `value_in_unit` would copy it.
    """
    if isinstance(value, unit.Quantity):
        return value._value
    if isinstance(value, dict):
        return {name: bare(item) for name, item in value.items()}
    return [bare(item) for item in value] if isinstance(value, (list, tuple)) else value


class HookedSimulation(app.Simulation):
    """A Simulation that can act just before it advances."""

    def before_steps(self) -> None:
        """Called at the start of each `step` and `runForClockTime`."""

    def _simulate(self, *arguments: Any, **keywords: Any) -> None:
        self.before_steps()
        super()._simulate(*arguments, **keywords)


def amoeba_builder(term: str) -> Any:
    """The class with which stock OpenMM builds one of AMOEBA's valence terms, such as "Bond"."""
    return getattr(amoebaforces, f"Amoeba{term}ForceBuilder")


def bonds_for_exclusions(data: Any, system: Any) -> list[tuple[int, int]]:
    """The bonds of a generator's `data`, with each virtual site standing in for its parent too."""
    return forcefield._findBondsForExclusions(data, system)


def defined_types(field: app.ForceField) -> Collection[str]:
    return field._atomTypes


def defined_classes(field: app.ForceField) -> Collection[str]:
    return field._atomClasses


def template_named(field: app.ForceField, name: str) -> Any:
    """The residue template of this name, or None."""
    return field._templates.get(name)


def match_before_searching(
    field: app.ForceField, match: Callable[[app.ForceField, Any, Any], tuple[Any, list[int]] | None]
) -> None:
    """Lets `match(field, residue, neighbors)` give a template, and its atom for each atom.

    `registerTemplateMatcher` cannot: OpenMM searches for the atoms again, whatever it is told.
    """
    field._getResidueTemplateMatches = partial(_match_or_search, field, match)


def _match_or_search(
    field: app.ForceField, match: Any, residue: Any, neighbors: Any, *others: Any, **keywords: Any
) -> Any:
    search = type(field)._getResidueTemplateMatches
    return match(field, residue, neighbors) or search(
        field, residue, neighbors, *others, **keywords
    )


def match_residue(
    residue: app.Residue, template: Any, neighbors: Sequence[Sequence[int]], *options: Any
) -> list[int] | None:
    """The template's atom for each of the residue's, by elements and bonds, if it fits."""
    return compiled.matchResidueToTemplate(residue, template, neighbors, *options)
