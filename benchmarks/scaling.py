"""Times our CPU platform with narrower vectors, with one thread, and at twelve times the size.

    python benchmarks/scaling.py [CASE ...]

Each figure is relative to the usual run, on 2 threads with the widest vector instructions, and is
by atom. Memory is the peak of the whole process, Python and the reader included.
"""

import sys
import tempfile
from pathlib import Path

from cases import CASES, enlarged
from steps import time_ours

from openmm_dreiding._platforms import usable_instruction_sets


def main() -> None:
    widest, *narrower = usable_instruction_sets()
    columns = [f"ms a step, {widest}", *narrower, "1 thread", "Atoms, enlarged", "Time", "Memory"]
    print("| Work |", " | ".join(columns), "|")
    print("|---|" + "--:|" * len(columns))
    for name in sys.argv[1:] or CASES:
        case = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            deck = case.write(Path(folder))
            usual = time_ours(deck, case.steps, 2)
            slower = [time_ours(deck, case.steps, 2, simd) for simd in narrower]
            slower.append(time_ours(deck, case.steps, 1))
            large = time_ours(enlarged(deck), case.steps, 2)
        growth = large["atoms"] / usual["atoms"]
        cells = [case.title, f"{usual['ms']:.1f}"]
        cells += [f"{run['ms'] / usual['ms']:.2f}" for run in slower]
        cells.append(f"{large['atoms']:,}")
        cells += [f"{large[key] / usual[key] / growth:.2f}" for key in ("ms", "megabytes")]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
