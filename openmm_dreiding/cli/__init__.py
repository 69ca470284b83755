"""The command line. A subcommand is a module with `add_arguments` and `execute`."""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
import warnings
from collections.abc import Iterator, Sequence

import openmm

from ..core.errors import InputError
from ..core.interrupts import INTERRUPTED_STATUS, raising_on_interrupt
from ..core.version import __version__
from ..engine.files import RunError
from ..engine.job import Interrupted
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


@contextlib.contextmanager
def _native_output_on_stderr() -> Iterator[None]:
    """OpenMM and drivers print warnings on stdout, where they would spoil JSON."""
    sys.stdout.flush()
    if sys.stdout is not sys.__stdout__:
        yield
        return
    with open(os.dup(1), "w", encoding="utf-8") as ours, contextlib.redirect_stdout(ours):
        os.dup2(2, 1)
        try:
            yield
        finally:
            os.dup2(ours.fileno(), 1)


def main(argv: Sequence[str] | None = None) -> int:
    """Carries out a command line, and returns its exit status."""
    arguments = _parser().parse_args(argv)
    output = _native_output_on_stderr() if arguments.json else contextlib.nullcontext()
    try:
        with raising_on_interrupt(), output, warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(message)
            status = _COMMANDS[arguments.command].execute(arguments)
        sys.stdout.flush()
        return int(status)
    except Interrupted as stop:
        print(stop, file=sys.stderr)
        return 128 + stop.number
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED_STATUS
    except BrokenPipeError:
        # Python would otherwise complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, RunError, OSError) as error:
        message = str(error)
    except (openmm.OpenMMException, ValueError) as error:
        message = f"{arguments.input}: {error}" if "input" in arguments else str(error)
    except MemoryError:
        message = "there is not enough memory"
    print(f"error: {message}", file=sys.stderr)
    return 1
