"""The arguments and messages that the subcommands share."""

from __future__ import annotations

import argparse
import json
import math
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..core.errors import InputError, Source
from ..engine.files import RunError
from ..engine.job import Options
from ..engine.progress import write_line
from ..platforms.choice import ranked_platforms, why_unusable
from ..platforms.table import DEVICE, PLATFORMS, PRECISION, PRECISIONS, THREADS, platforms_with

_TINKER_SUFFIXES = (".xyz", ".txyz", ".arc")
_INPUT_SUFFIXES = (".in", ".lmp", ".lammps", ".inp", *_TINKER_SUFFIXES)
_PLATFORM_OPTIONS = {THREADS: "threads", PRECISION: "precision", DEVICE: "device"}


def at_least(low: float, kind: type = float, strict: bool = False) -> Callable[[str], Any]:
    """An argument type for finite numbers from `low` on, or above it if `strict`."""

    def number(text: str) -> Any:
        value = kind(text)
        if not math.isfinite(value) or value < low or strict and value == low:
            raise argparse.ArgumentTypeError(f"must be {'above' if strict else 'at least'} {low}")
        return value

    return number


def _tolerance(text: str) -> float:
    if not 0 < float(text) < 1:
        raise argparse.ArgumentTypeError("must lie between 0 and 1")
    return float(text)


def _platform_name(text: str) -> str:
    return next((name for name in PLATFORMS if name.lower() == text.lower()), text)


def _device_index(text: str) -> str:
    if not re.fullmatch(r"[0-9]{1,9}([, ][0-9]{1,9})*", text):  # OpenMM would read any word as 0
        raise argparse.ArgumentTypeError("must be a number from 0, or several such as 0,1")
    return text


def _takers(property_name: str) -> str:
    *others, last = platforms_with(property_name)
    return f"the {', '.join(others)} and {last} platforms" if others else f"the {last} platform"


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    """The input file and what completes it."""
    parser.add_argument("input", type=Path, help="a LAMMPS deck, or a Tinker .xyz or .arc file")
    parser.add_argument(
        "-var",
        "--var",
        "-v",
        action="append",
        nargs="+",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set an index variable, as in LAMMPS",
    )
    parser.add_argument("--key", type=Path, help="Tinker's key file (default: beside the input)")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_platform_arguments(parser: argparse.ArgumentParser) -> None:
    """Where and how accurately to compute."""
    parser.add_argument(
        "--platform", type=_platform_name, choices=PLATFORMS, help="default: the fastest here"
    )
    parser.add_argument("--threads", type=at_least(1, int), help=f"for {_takers(THREADS)}")
    parser.add_argument("--precision", choices=PRECISIONS, help="for a GPU")
    parser.add_argument("--device", type=_device_index, metavar="INDEX", help="which GPU")
    parser.add_argument(
        "--ewald-tolerance",
        type=_tolerance,
        metavar="ACCURACY",
        help="replace the accuracy of the deck's kspace_style",
    )


def is_tinker(path: Path) -> bool:
    """Whether a file is Tinker's coordinates, which may carry a version number: water.xyz_2."""
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    return suffix.partition("_")[0] in _TINKER_SUFFIXES


def run_name(path: Path) -> str:
    """The stem of a run's own files."""
    name = path.name.removeprefix("in.")
    return (Path(name).stem if Path(name).suffix in _INPUT_SUFFIXES else name) or "run"


def variables(arguments: argparse.Namespace) -> dict[str, list[str]]:
    """The values given by -var, after checking that the options suit the kind of input."""
    source = Source(str(arguments.input))
    if is_tinker(arguments.input) and arguments.var:
        raise source.error("a Tinker system has no variables", "-var")
    if not is_tinker(arguments.input) and arguments.key:
        raise source.error("a LAMMPS deck names its own key file", "--key")
    for name, *values in arguments.var:
        if not values:
            raise InputError("-var needs a name and then a value", word=name)
    return {name: values for name, *values in arguments.var}


def platform_properties(arguments: argparse.Namespace) -> dict[str, str]:
    """OpenMM's properties for --threads, --precision and --device, if a platform here has them."""
    values = {name: getattr(arguments, option) for name, option in _PLATFORM_OPTIONS.items()}
    variables(arguments)
    properties = {name: str(value) for name, value in values.items() if value is not None}
    typed = " ".join(f"--{_PLATFORM_OPTIONS[name]} {value}" for name, value in properties.items())
    uses = {name: f"--{_PLATFORM_OPTIONS[name]} is for {_takers(name)}" for name in properties}
    if chosen := arguments.platform:
        if unfit := [uses[name] for name in properties if chosen not in platforms_with(name)]:
            raise RunError(f"{'; '.join(unfit)}, not for --platform {chosen}")
        candidates = [chosen]
        typed = f"--platform {chosen} {typed}".strip()
    elif not properties:
        return {}
    elif not (takers := platforms_with(*properties)):
        raise RunError(f"no platform takes {typed}: {'; '.join(uses.values())}")
    elif not (candidates := [name for name in ranked_platforms() if name in takers]):
        raise RunError(
            f"{'; '.join(uses.values())}, and this machine has no hardware for that "
            "(see `openmm-dreiding info`, or choose with --platform)"
        )
    if all(why_unusable(name, **properties) for name in candidates):
        reason = why_unusable(candidates[0], **properties)
        raise RunError(f"{typed}: the {candidates[0]} platform cannot be used: {reason}")
    return properties


def options(arguments: argparse.Namespace, **more: Any) -> Options:
    """The shared arguments, checked."""
    properties = platform_properties(arguments)
    return Options(
        arguments.input,
        run_name(arguments.input),
        arguments.platform,
        properties,
        arguments.ewald_tolerance,
        **more,
    )


def warn(message: object) -> None:
    """Prints a warning, clear of any progress bar."""
    write_line(f"warning: {message}", sys.stderr)


def print_json(value: object) -> None:
    """Prints a result for a program to read."""
    print(json.dumps(value, indent=2))
