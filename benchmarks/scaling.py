"""Times our CPU platform with AVX2, with one thread, and at twelve times the size.

    python benchmarks/scaling.py [CASE ...]

Each figure is relative to the usual run, on 2 threads with the widest vector instructions, and is
by atom. Memory is the peak of the whole process, Python and the reader included.
"""

import sys
import tempfile
from pathlib import Path

from cases import CASES, enlarged
from steps import time_ours


def main() -> None:
    print("| Work | ms a step | AVX2 | 1 thread | Atoms, enlarged | Time | Memory |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in sys.argv[1:] or ("hbond", "methanol", "rhodo"):
        case = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            deck = case.write(Path(folder))
            usual = time_ours(deck, case.steps, 2)
            narrow = time_ours(deck, case.steps, 2, "avx2")
            single = time_ours(deck, case.steps, 1)
            large = time_ours(enlarged(deck), case.steps // 2, 2)
        growth = large["atoms"] / usual["atoms"]
        ratios = [run["ms"] / usual["ms"] for run in (narrow, single, large)]
        print(
            f"| {case.title} | {usual['ms']:.1f} | {ratios[0]:.2f} | {ratios[1]:.2f} "
            f"| {large['atoms']:,} | {ratios[2] / growth:.2f} "
            f"| {large['megabytes'] / usual['megabytes'] / growth:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
