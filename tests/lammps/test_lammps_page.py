"""The tables of docs/lammps.md say what the code's tables hold."""

import re
import runpy
from pathlib import Path

from openmm_dreiding.core import text
from openmm_dreiding.lammps.language import limits

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "lammps.md").read_text(encoding="utf-8")


def test_styles_and_commands():
    filled = runpy.run_path(str(DOCS / "tables.py"))["filled"]
    assert filled(PAGE) == PAGE, "run `make format`"
    assert filled(PAGE.replace("`nve` ", "")) == PAGE


def test_limits():
    table = re.search(r"^## Limits\n.*?\|---\|\n(.*?)\n(?:\n|\Z)", PAGE, re.M | re.S)[1]
    listed = [int(row.split(" | ")[1].strip(" |").replace(",", "")) for row in table.split("\n")]
    in_code = [value for name, value in vars(limits).items() if name.isupper()]
    in_code += [text.MAX_UNPACKED_BYTES >> 20, text.MAX_UNPACKING_RATIO]
    assert sorted(listed) == sorted(in_code)
