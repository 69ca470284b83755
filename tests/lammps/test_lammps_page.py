"""The tables of docs/lammps.md say what the code's tables hold."""

import re
from pathlib import Path

from openmm_dreiding.core import text
from openmm_dreiding.lammps import reader, settings
from openmm_dreiding.lammps.data import datafile, units
from openmm_dreiding.lammps.language import limits, variables
from openmm_dreiding.lammps.model import tables as table
from openmm_dreiding.lammps.styles import fixes

PAGE = (Path(__file__).parents[2] / "docs" / "lammps.md").read_text(encoding="utf-8")


def first_table(heading):
    text = re.search(rf"^## {heading}\n.*?\|---\|\n(.*?)\n(?:\n|\Z)", PAGE, re.M | re.S)[1]
    return dict(line.strip("| ").split(" | ") for line in text.split("\n"))


def names(cell):
    return sorted(re.findall("`(.*?)`", cell))


def test_styles():
    expected = {
        "`units`": units.UNITS,
        "`atom_style`": datafile.ATOM_STYLES,
        "`pair_style`": table.PAIR_STYLES,
        "`kspace_style`": settings.KSPACE_STYLES,
        **{f"`{kind}_style`": styles for kind, styles in table.BONDED_STYLES.items()},
        "`fix`, force field": table.FIX_STYLES,
        "`fix`, dynamics": fixes.DYNAMICS_FIXES,
        "`fix`, no effect on the atoms": fixes.OUTPUT_FIXES,
        "`variable`": variables.STYLES,
    }
    listed = {row: names(cell) for row, cell in first_table("Styles").items()}
    assert listed == {row: sorted(styles) for row, styles in expected.items()}


def test_commands():
    rows = first_table("Commands")
    assert names(" ".join(rows.values())) == sorted(reader.COMMANDS)
    assert names(rows["Passed over"]) == sorted(reader.PASSED_COMMANDS)


def test_limits():
    listed = [int(cell.replace(",", "")) for cell in first_table("Limits").values()]
    in_code = [value for name, value in vars(limits).items() if name.isupper()]
    in_code += [text.MAX_UNPACKED_BYTES >> 20, text.MAX_UNPACKING_RATIO]
    assert sorted(listed) == sorted(in_code)
