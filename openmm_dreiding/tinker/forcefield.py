"""A force field as read: tables, settings, and what was left out."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import median

from ..core.errors import InputError, Source
from .parameters import Parameters
from .records import Record
from .settings import Settings

# Oxygen and carbon have sizes near 3 in LAMMPS's files and near 25 in Tinker's.
_REPULSION_SIZE_BETWEEN_CONVENTIONS = 6.0


@dataclass
class ForceField:
    """The contents of a ``.prm`` and a ``.key`` file, as one program understands them."""

    program: str  # "LAMMPS" or "Tinker"
    parameters: Parameters
    settings: Settings
    source: Source  # the .prm file
    warnings: list[InputError] = field(default_factory=list)
    problems: list[InputError] = field(default_factory=list)  # each bars building a System
    foreign: list[Record] = field(default_factory=list)  # matter only if their classes are used

    def check_repulsion_convention(self) -> None:
        """Warns if the repulsion sizes look meant for the other program."""
        entries = [e[0] for e in self.parameters.tables["repulsion"].values() if e[0].values[0]]
        if not entries:
            return
        size = median(abs(entry.values[0]) for entry in entries)
        meant_for = "Tinker" if size > _REPULSION_SIZE_BETWEEN_CONVENTIONS else "LAMMPS"
        if meant_for != self.program:
            effect, remedy = (
                ("64 times", "divide") if meant_for == "Tinker" else ("1/64 of", "multiply")
            )
            self.warnings.append(
                entries[0].source.error(
                    f"sizes near {size:.3g} look meant for {meant_for}; read as {self.program} "
                    f"reads them, they give {effect} the repulsion",
                    "repulsion",
                    f"if so, {remedy} the sizes by 8",
                )
            )


def first_of_each_keyword(records: Iterable[Record]) -> list[Record]:
    """Keeps a table of hundreds of lines from giving hundreds of messages."""
    first: dict[str, Record] = {}
    for record in records:
        first.setdefault(record.keyword, record)
    return list(first.values())
