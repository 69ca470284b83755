"""A table of numbers that grows by a row at a time."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..core.errors import Source
from .job import Job

FLOAT_FORMAT = "%.8g"
_C_FORMAT = re.compile(r"%[-+ 0]?[0-9]{0,2}(\.[0-9]{0,2})?[efgEFG]")


class Cell(NamedTuple):
    """A value of a row. An `int` is written as one."""

    heading: str
    value: float
    form: str = FLOAT_FORMAT


def float_format(word: str, source: Source) -> str:
    """Checks a C format for one number."""
    if not _C_FORMAT.fullmatch(word.strip()):
        raise source.error("expected a format such as %14.6f", word)
    return word.strip()


def write_row(job: Job, row: Sequence[Cell]) -> None:
    """Writes a row to the log and the screen, under headings if it is the first."""
    whole = [isinstance(cell.value, int) for cell in row]
    widths = [
        max(len(cell.heading), 10 if count else 14, len(cell.form % 0))
        for cell, count in zip(row, whole, strict=True)
    ]

    def line(texts: Iterable[str]) -> str:
        return " ".join(text.rjust(width) for text, width in zip(texts, widths, strict=True))

    if job.needs_headings:
        job.say(line(cell.heading for cell in row), log=job.needs_headings == "everywhere")
        job.needs_headings = ""
    forms = ("%d" if count else cell.form for cell, count in zip(row, whole, strict=True))
    job.say(line(form % cell.value for form, cell in zip(forms, row, strict=True)))
    if not job.options.screen:
        job.rows.append({cell.heading: cell.value for cell in row})
