"""List what is unsupported, approximated or suspect, and compare the energy with LAMMPS's."""

from __future__ import annotations

import argparse
import sys
from typing import Any

from ..core.errors import InputError
from ..engine.files import RunError
from ..engine.job import Options
from ..lammps.deck.deck import Deck
from ..lammps.interpreter.first_stage import FirstStage
from ..lammps.interpreter.rehearsal import rehearse
from ..lammps.traps import warn_of_traps
from ..tinker.files import check_files
from . import common, peer
from .terms import deck_terms


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the subcommand's arguments."""
    common.add_input_arguments(parser)
    common.add_platform_arguments(parser)
    parser.add_argument("--no-lammps", action="store_true", help="skip the comparison with LAMMPS")


def execute(arguments: argparse.Namespace) -> int:
    """Carries out the subcommand. Its status is 1 if anything is unsupported."""
    options = common.options(arguments)
    tinker = common.is_tinker(options.path)
    if tinker:
        problems, warnings = check_files(options.path, arguments.key)
    else:
        findings = rehearse(options, common.variables(arguments), inspect=_look_for_traps)
        problems, warnings = findings.errors, findings.warnings
        if not (findings.has_stage or problems):
            print("note: the deck has no run or minimize, so `run` needs --steps", file=sys.stderr)
    if not arguments.json:
        for problem in problems:
            print(f"error: {problem}", file=sys.stderr)
        for warning in warnings:
            print(f"warning: {warning}")
        print(
            f"{_counted(len(problems), 'error')}, {_counted(len(warnings), 'warning')}", flush=True
        )
    comparison = {} if tinker or arguments.no_lammps else _compare(options, arguments)
    if arguments.json:
        lists = {"errors": list(map(_fields, problems)), "warnings": list(map(_fields, warnings))}
        common.print_json(lists | comparison)
    elif comparison:
        _print_comparison(comparison)
    return int(bool(problems))


def _look_for_traps(deck: Deck) -> None:
    warn_of_traps(deck.model, deck.atoms(), deck.diagnostics)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _fields(problem: InputError) -> dict[str, Any]:
    place = problem.source
    return {
        "file": place and place.path,
        "line": place and place.line,
        "word": problem.word,
        "cause": problem.cause,
        "hint": problem.hint,
    }


def _compare(options: Options, arguments: argparse.Namespace) -> dict[str, Any]:
    program = peer.find_lammps()
    if program is None:
        return {"not_compared": "LAMMPS is not installed"}
    try:
        stage = FirstStage(options.path, common.variables(arguments))
        ours = deck_terms(stage, options)
    except InputError:
        return {"not_compared": "the first stage has errors"}
    try:
        theirs = peer.lammps_terms(program, stage.deck, stage.history, ours)
    except (RunError, OSError) as error:
        return {"not_compared": f"LAMMPS failed: {error}"}
    values = ours.energies | {"hbonds": ours.hbonds}
    rows = {
        name: {"ours": values[name], "lammps": theirs[name]} for name in values if name in theirs
    }
    return {"units": ours.units, "platform": ours.platform, "comparison": rows}


def _print_comparison(result: dict[str, Any]) -> None:
    if "not_compared" in result:
        print(f"The energies are not compared: {result['not_compared']}")
        return
    platform = f"ours, {result['platform']}"
    print(f"\n{result['units']:<10} {platform:>18} {'LAMMPS':>18} {'difference':>12}")
    for name, row in result["comparison"].items():
        ours, theirs, digits = row["ours"], row["lammps"], 0 if name == "hbonds" else 6
        print(f"{name:<10} {ours:18.{digits}f} {theirs:18.{digits}f} {ours - theirs:12.2g}")
