"""Runs steps.py's comparison, and rewrites the table and the plot of docs/performance.md.

python benchmarks/publish.py [--rounds N]
"""

import argparse
import re
from pathlib import Path

from cases import CASES
from matplotlib.figure import Figure
from steps import HEADER, ROW, compare

PAGE = Path(__file__).resolve().parents[1] / "docs" / "performance.md"


def plot(rows: list[dict], path: Path) -> None:
    figure = Figure(figsize=(7, 2.8), layout="constrained")
    axes = figure.subplots()
    names = [f"{row['title']}, {row['atoms']:,} atoms" for row in rows]
    bars = axes.barh(names, [row["ratio"] for row in rows], color="#2a6f97")
    axes.bar_label(bars, fmt="%.1f×", padding=3)
    axes.axvline(1, color="black", linestyle="--", linewidth=1)
    axes.set_xlabel("Speed of a whole MD step on 2 cores (LAMMPS = 1)")
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    rows = []
    for case in CASES.values():
        rows.append(compare(case, rounds, cores=2))
        print(ROW.format(**rows[-1]), flush=True)
    table = "\n".join([HEADER, *(ROW.format(**row) for row in rows)])
    text = re.sub(re.escape(HEADER) + r"(\n\|.*)*", lambda _: table, PAGE.read_text())
    PAGE.write_text(text)
    plot(rows, PAGE.with_suffix(".png"))


if __name__ == "__main__":
    main()
