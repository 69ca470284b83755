"""Ctrl-C for the command line, which has to be caught before the package's slow imports."""

from __future__ import annotations

import os
import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED_STATUS = 128 + signal.SIGINT


def guard_command_line() -> None:
    """If this process is our command, Ctrl-C ends it in one line. Any other is left alone."""
    if _is_command_line() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _exit_at_once)


def end_command_line() -> None:
    """If this process is our command, ends it as the guard would have."""
    if _is_command_line():
        _exit_at_once()


def _is_command_line() -> bool:
    program = next(iter(sys.argv), "")
    if program == "-m":  # as it is while Python imports the packages above the module to run
        module = next(iter(sys.orig_argv[-len(sys.argv) :]), "")
        return bool(re.fullmatch(r"(-[A-Za-z]*m)?openmm_dreiding(\.__main__)?", module))
    script = os.path.realpath(program) if os.path.isfile(program) else ""
    return os.path.basename(script) == "openmm-dreiding"


def _exit_at_once(*_: object) -> None:
    # An exception would not do: extension modules that are loading swallow it, or change its class.
    try:
        os.write(2, b"interrupted\n")
    finally:
        os._exit(INTERRUPTED_STATUS)


@contextmanager
def raising_on_interrupt() -> Iterator[None]:
    """Lifts the guard for work that must clean up. Ctrl-C leaves it as a KeyboardInterrupt."""
    if signal.getsignal(signal.SIGINT) is not _exit_at_once:
        yield
        return
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except Exception:
        if interrupted:  # in a late import, it can come out as an ImportError
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, _exit_at_once)
