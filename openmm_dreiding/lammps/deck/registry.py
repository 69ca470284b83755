"""The table of commands, and the registry of fixes, computes and dumps.

A module enters what it defines when it is imported, and `import_modules` imports a whole folder.
"""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from ..language.command import Command
from .deck import Deck
from .operations import Definition

Handler = Callable[[Deck, Command], None]
_Class = TypeVar("_Class", bound=type[Definition])

SYSTEM, FORCE_FIELD, STAGES = "System", "Force field", "Stages"
OUTPUT, PASSED_OVER, REFUSED = "Output", "Passed over", "Refused"
KINDS = (SYSTEM, FORCE_FIELD, STAGES, OUTPUT, PASSED_OVER, REFUSED)
FIRST_ENERGY = ("model", "positions", "box")
"""The subjects that the first energy depends on."""


@dataclass(frozen=True)
class CommandEntry:
    """A command. `kind` is its row in the manual's table.

    If it is refused, or takes a value that a dry run lacks, the subjects in `changes` are unknown.
    """

    carry_out: Handler
    kind: str
    changes: tuple[str, ...]


COMMANDS: dict[str, CommandEntry] = {}
STYLES: dict[str, dict[str, Any]] = {"fix": {}, "compute": {}, "dump": {}}
"""Classes by kind and style. Each is called with a Header, the remaining Words and the Deck."""


def command(kind: str, *names: str, changes: tuple[str, ...] = ()) -> Callable[[Handler], Handler]:
    """Enters a function as one or more commands."""

    def enter(handler: Handler) -> Handler:
        subjects = ("model", *changes) if kind == FORCE_FIELD else changes
        COMMANDS.update(dict.fromkeys(names, CommandEntry(handler, kind, subjects)))
        return handler

    return enter


def style(*names: str) -> Callable[[_Class], _Class]:
    """Enters a class as one or more styles of its kind."""

    def enter(definition: _Class) -> _Class:
        STYLES[definition.kind].update(dict.fromkeys(names, definition))
        return definition

    return enter


def import_modules(package: str, path: Iterable[str]) -> None:
    """Imports every module of a package, so that a new one needs no mention elsewhere."""
    for module in pkgutil.iter_modules(path):
        importlib.import_module(f"{package}.{module.name}")
