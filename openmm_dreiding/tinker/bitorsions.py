"""Reads the file of torsion-torsion grids that LAMMPS takes in place of ``tortors`` lines."""

from __future__ import annotations

from pathlib import Path

from ..core.errors import Source
from ..core.text import parse_float, parse_int, read_text
from ..models.polarizable.grids import TorsionGrid, grid_from_points


def read_bitorsion_file(path: Path, named_at: Source) -> list[TorsionGrid]:
    """The grids of LAMMPS's ``fix amoeba/bitorsion``: a title, a count, then each grid."""
    lines = enumerate(read_text(path, named_at).split("\n")[1:], 2)
    rows = ((Source(str(path), number), line.split()) for number, line in lines if line.strip())

    def next_row(needed: int) -> tuple[Source, list[str]]:
        source, words = next(rows, (Source(str(path)), []))
        if len(words) < needed:
            cause = f"expected {needed} numbers" if words else "the file ends early"
            raise source.error(cause, words[-1] if words else None)
        return source, words[:needed]

    source, words = next_row(1)
    grids = []
    for _ in range(parse_int(words[0], source, "the number of grids")):
        header, words = next_row(3)
        columns, count = (parse_int(word, header, "a grid's size") for word in words[1:])
        numbers = []
        for _ in range(columns * count):
            source, words = next_row(3)
            numbers += [parse_float(word, source) for word in words]
        grids.append(grid_from_points(numbers, columns, count, header))
    return grids
