"""List the platforms and the vector instructions in use."""

from __future__ import annotations

import argparse
import dataclasses
from typing import Any

import openmm

from ..core.version import __version__
from ..platforms import table as platform_table
from ..platforms.choice import describe, ranked_platforms, why_unusable
from .common import print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the subcommand's arguments."""
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "--self-test",
        action="store_true",
        help=f"compare every force on every platform with {platform_table.REFERENCE}, "
        "and time it against OpenMM's own",
    )


def execute(arguments: argparse.Namespace) -> int:
    """Carries out the subcommand."""
    if arguments.self_test:
        return _self_test(arguments.json)
    platforms = {
        name: {"available": not why_unusable(name), "note": why_unusable(name) or describe(name)}
        for name in platform_table.PLATFORMS
    }
    default = ranked_platforms()[0]
    if arguments.json:
        print_json(
            {
                "version": __version__,
                "openmm": openmm.__version__,
                "platforms": platforms,
                "default_platform": default,
                "instruction_set": platform_table.instruction_set(),
                "usable_instruction_sets": platform_table.usable_instruction_sets(),
            }
        )
        return 0
    print(f"openmm-dreiding {__version__}, OpenMM {openmm.__version__}")
    for name, entry in platforms.items():
        state = "default" if name == default else "available" if entry["available"] else "missing"
        print(f"{name:<10} {state:<10} {entry['note']}")
    return 0


def _self_test(as_json: bool) -> int:
    from . import selftest, stock_timing

    if not as_json:
        return int(not selftest.report(selftest.results(), compared=stock_timing.comparisons()))
    rows: dict[tuple[str, str, str], dict[str, Any]] = {
        (r.force, r.platform, r.precision): dataclasses.asdict(r)
        | {"passed": r.passed, "stock": None}
        for r in selftest.results()
    }
    for comparison in stock_timing.comparisons():
        row = rows[comparison.force, comparison.platform, comparison.precision]
        row["stock"] = dataclasses.asdict(comparison) | {"ratio": comparison.ratio}
        row["passed"] &= comparison.passed
    print_json(list(rows.values()))
    return int(not all(row["passed"] for row in rows.values()))
