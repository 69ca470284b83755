"""The tables and the settings of a force field, and whose conventions they follow."""

from __future__ import annotations

from dataclasses import dataclass, field
from statistics import median

from ...core.errors import InputError, Source
from .parameters import Parameters
from .refusals import Refusals
from .settings import PolarizableSettings

# Oxygen and carbon have sizes near 3 in LAMMPS's files and near 25 in Tinker's.
_REPULSION_SIZE_BETWEEN_CONVENTIONS = 6.0


@dataclass
class ParameterSet:
    """A force field, as one program understands it."""

    program: str  # "LAMMPS" or "Tinker"
    parameters: Parameters
    settings: PolarizableSettings
    source: Source  # the .prm file
    warnings: list[InputError] = field(default_factory=list)
    refusals: Refusals = field(default_factory=Refusals)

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
