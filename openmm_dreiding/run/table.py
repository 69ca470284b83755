"""A table of numbers that grows by a row at a time."""

from __future__ import annotations

import re
from collections.abc import Mapping

from .._errors import Source
from .job import Job

_FLOAT_FORMAT = re.compile(r"%[-+ 0]?[0-9]{0,2}(\.[0-9]{0,2})?[efgEFG]")
_COUNTS = ("Step", "Elapsed", "Elaplong", "Atoms", "Bonds", "Angles", "Diheds", "Impros")


def float_format(word: str, source: Source) -> str:
    """Checks a C format for one number."""
    if not _FLOAT_FORMAT.fullmatch(word.strip()):
        raise source.error("expected a format such as %14.6f", word)
    return word.strip()


def write_row(job: Job, row: Mapping[str, float], form: str, headed: bool) -> None:
    """Writes a row to the log and the screen, after the headings unless the table has them."""
    cells = {key: f"{value:.0f}" if key in _COUNTS else form % value for key, value in row.items()}
    widths = [max(len(key), 10 if key in _COUNTS else 14, len(form % 0)) for key in row]
    for line in (cells.values(),) if headed else (cells.keys(), cells.values()):
        job.say(" ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))
    if not job.options.screen:
        job.rows.append({key: int(x) if key in _COUNTS else float(x) for key, x in row.items()})
