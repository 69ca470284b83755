"""Print each term of the energy, in the input's own names and units."""

from __future__ import annotations

import argparse

from ..lammps.interpreter.first_stage import FirstStage
from . import common
from .terms import EnergyReport, deck_terms, tinker_terms


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the subcommand's arguments."""
    common.add_input_arguments(parser)
    common.add_platform_arguments(parser)


def execute(arguments: argparse.Namespace) -> int:
    """Carries out the subcommand."""
    options = common.options(arguments)
    if common.is_tinker(options.path):
        terms = tinker_terms(options, arguments.key)
    else:
        stage = FirstStage(options.path, common.variables(arguments))
        try:
            terms = deck_terms(stage, options)
        finally:
            for warning in stage.diagnostics.warnings:
                common.warn(warning)
        for error in stage.diagnostics.errors:
            common.warn(f"{error}; this energy does not depend on it")
    if arguments.json:
        common.print_json({k: v for k, v in vars(terms).items() if v is not None and k != "parts"})
    else:
        _print(terms)
    return 0


def _print(terms: EnergyReport) -> None:
    print(f"{terms.atoms} atoms on {terms.platform}, in {terms.units}")
    width = max(map(len, terms.energies))
    for name, value in terms.energies.items():
        note = f"  (part of {terms.parts[name]})" if name in terms.parts else ""
        print(f"{name:<{width}} {value:18.6f}{note}")
    if terms.hbonds is not None:
        print(f"{terms.hbonds} hydrogen bonds")
    if terms.g_ewald is not None:
        print(f"The Ewald sum is split as in LAMMPS, at g_ewald = {terms.g_ewald:.8g}")
