"""Progress bars, which only a terminal gets. Elsewhere the slow import of tqdm is saved."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO


@contextmanager
def bar(wanted: bool, total: int | None, done: int, unit: str) -> Iterator[Callable[[int], object]]:
    """Gives the function that advances a bar on stderr."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda count: None
        return
    from tqdm import tqdm

    with tqdm(total=total, initial=done, unit=unit, leave=False, mininterval=0.2) as shown:
        yield shown.update


def write_line(text: str, stream: TextIO) -> None:
    """Writes a line, clear of any bar."""
    if sys.stderr.isatty():
        from tqdm import tqdm

        tqdm.write(text, file=stream)
    else:
        print(text, file=stream)
    stream.flush()
