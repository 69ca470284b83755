"""What a deck has asked of its table and of the minimizer."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...core.diagnostics import Origin
from ...core.errors import Source
from ...engine.table import FLOAT_FORMAT

THERMO_STYLES = {
    "one": "step temp epair emol etotal press",
    "multi": "etotal ke temp pe ebond eangle edihed eimp evdwl ecoul elong press",
    "yaml": "step temp ke pe ebond eangle edihed eimp evdwl ecoul elong press",
}


@dataclass
class ThermoStyle:
    """All that a thermo_style command starts afresh."""

    source: Source | None = None
    keywords: list[str] = field(default_factory=THERMO_STYLES["one"].split)
    custom: bool = False
    layout: str = "one"  # LAMMPS's. Its "multi" has the step in a line of its own
    temperature: str = "thermo_temp"  # the ID of a compute
    pressure: str = "thermo_press"
    per_atom: bool = False
    normalizing: bool = False  # `per_atom` as the last stage found it, which formulas follow
    form: str = FLOAT_FORMAT
    forms: dict[int, str] = field(default_factory=dict)  # by column, from 0
    line: list[str] = field(default_factory=list)  # the forms of `format line`
    headings: dict[int, str] = field(default_factory=dict)


@dataclass
class MinimizerSettings:
    """What min_style and min_modify have set."""

    style: Origin | None = None
    is_damped: bool = False  # so that it uses the velocities, from rest, and leaves them near it
    longest_move: float = 0.1
    norm: str = "two"
