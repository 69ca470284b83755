"""Rewrites the tables of styles and commands in lammps.md from the code. `make format` runs it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from openmm_dreiding.lammps.commands.force_field import KSPACE_STYLES
from openmm_dreiding.lammps.data.datafile import ATOM_STYLES
from openmm_dreiding.lammps.data.units import UNITS
from openmm_dreiding.lammps.deck import registry
from openmm_dreiding.lammps.language import script, variables
from openmm_dreiding.lammps.model.tables import BONDED_STYLES, PAIR_STYLES

PAGE = Path(__file__).with_name("lammps.md")


def _styles() -> dict[str, Iterable[str]]:
    fixes = defaultdict(list)
    for name, fix in registry.STYLES["fix"].items():
        fixes[f"`fix`, {fix.role}"].append(name)
    return {
        "`units`": UNITS,
        "`atom_style`": ATOM_STYLES,
        "`pair_style`": PAIR_STYLES,
        "`kspace_style`": KSPACE_STYLES,
        **{f"`{kind}_style`": styles for kind, styles in BONDED_STYLES.items()},
        **dict(sorted(fixes.items())),
        "`compute`": registry.STYLES["compute"],
        "`dump`": registry.STYLES["dump"],
        "`variable`": variables.STYLES,
    }


def _commands() -> dict[str, Iterable[str]]:
    rows: dict[str, Iterable[str]] = {"Language": script.LANGUAGE_COMMANDS}
    for kind in registry.KINDS:
        rows[kind] = [name for name, entry in registry.COMMANDS.items() if entry.kind == kind]
    return rows


def _fill(page: str, head: str, rows: Mapping[str, Iterable[str]]) -> str:
    cells = {row: " ".join(f"`{name}`" for name in sorted(names)) for row, names in rows.items()}
    body = "".join(f"| {row} | {cell} |\n" for row, cell in cells.items())
    start = f"{head}\n|---|---|\n"
    page, count = re.subn(re.escape(start) + r"(?:\|.*\n)*", lambda _: start + body, page)
    if count != 1:
        raise ValueError(f"the page must have one table headed {head}")
    return page


def filled(page: str) -> str:
    """The page with today's tables."""
    return _fill(_fill(page, "| Command | Styles |", _styles()), "| Kind | Commands |", _commands())


if __name__ == "__main__":
    PAGE.write_text(filled(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
