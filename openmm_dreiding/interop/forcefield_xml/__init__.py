"""This package's tags for OpenMM's ForceField. A tag's code is loaded when a file first uses it."""

from __future__ import annotations

from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from openmm.app import forcefield

_GENERATORS = {
    "DreidingHbondForce": ("hbond", "HbondGenerator"),
    "DreidingValence": ("dreiding", "ValenceGenerator"),
    "LJCoulombForce": ("pairs", "PairGenerator"),
    "CharmmDihedralForce": ("dihedral", "DihedralGenerator"),
    "AmoebaForce": ("polarizable", "AmoebaGenerator"),
    "HippoForce": ("polarizable", "HippoGenerator"),
    "TemplateTerms": ("templates", "TermGenerator"),
    "MatchResiduesByName": ("templates", "NameMatcher"),
}


def register_tags() -> None:
    for tag in _GENERATORS:
        forcefield.parsers[tag] = partial(_parse, tag)


def _parse(tag: str, element: Any, field: forcefield.ForceField) -> None:
    module, name = _GENERATORS[tag]
    getattr(import_module(f".reading.{module}", __name__), name).parse(element, field)


def data_directory() -> str:
    """Where the shipped files are, for the `openmm.forcefielddir` entry point."""
    return str(Path(__file__).parents[2] / "data")
