"""The command line. A subcommand is a module with `add_arguments` and `execute`."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

import openmm

from .. import __version__
from .._errors import InputError
from ..run.files import RunError
from ..run.job import Interrupted
from . import check, convert, energy, info, run
from .common import warn

_COMMANDS = {"energy": energy, "run": run, "convert": convert, "check": check, "info": info}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="openmm-dreiding", description="Runs LAMMPS decks and Tinker systems in OpenMM."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        summary = (module.__doc__ or "").partition("\n")[0]
        module.add_arguments(commands.add_parser(name, help=summary, description=summary))
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Carries out a command line, and returns its exit status."""
    arguments = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(message)
            status = _COMMANDS[arguments.command].execute(arguments)
        sys.stdout.flush()
        return int(status)
    except Interrupted as stop:
        print(stop, file=sys.stderr)
        return 128 + stop.number
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(
            os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno()
        )  # or Python complains at exit
        return 141
    except (InputError, RunError, OSError) as error:
        message = str(error)
    except (openmm.OpenMMException, ValueError) as error:
        message = f"{arguments.input}: {error}" if "input" in arguments else str(error)
    except MemoryError:
        message = "there is not enough memory"
    print(f"error: {message}", file=sys.stderr)
    return 1
