"""A table of numbers that grows by a row at a time."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from ..core.errors import Source
from .job import Job

_FLOAT_FORMAT = re.compile(r"%[-+ 0]?[0-9]{0,2}(\.[0-9]{0,2})?[efgEFG]")
_COUNTS = ("Step", "Elapsed", "Elaplong", "Atoms", "Bonds", "Angles", "Diheds", "Impros")


def float_format(word: str, source: Source) -> str:
    """Checks a C format for one number."""
    if not _FLOAT_FORMAT.fullmatch(word.strip()):
        raise source.error("expected a format such as %14.6f", word)
    return word.strip()


def write_row(job: Job, row: Mapping[str, float], form: str) -> None:
    """Writes a row to the log and the screen, under headings if it is the first."""
    cells = {key: f"{value:.0f}" if key in _COUNTS else form % value for key, value in row.items()}
    widths = [max(len(key), 10 if key in _COUNTS else 14, len(form % 0)) for key in row]

    def line(texts: Iterable[str]) -> str:
        return " ".join(text.rjust(width) for text, width in zip(texts, widths, strict=True))

    if job.needs_headings:
        job.say(line(cells), log=job.needs_headings == "everywhere")
        job.needs_headings = ""
    job.say(line(cells.values()))
    if not job.options.screen:
        job.rows.append({key: int(x) if key in _COUNTS else float(x) for key, x in row.items()})
