"""Measures how much of a step does not divide among threads, on a machine with any number of cores.

    python benchmarks/serial_share.py [CASE ...] [--threads N ...] [--phases]

The CPU kernels log every thread's processor time between barriers. With a core for each thread, a
step takes its critical path: the time outside the threaded tasks, plus each phase's slowest thread.
The serial share is the f of Amdahl's law that gives this path (Karp and Flatt 1990), so it counts
uneven and repeated work too. It leaves out the cost of the barriers and of memory bandwidth.
"""

import argparse
import os
import tempfile
import time
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
from cases import CASES

from openmm_dreiding import LammpsInput

OUTSIDE = "outside the threaded tasks"


def phases(deck: LammpsInput, steps: int, threads: int) -> dict[str, np.ndarray]:
    """The longest and the total ms a step of each phase."""
    with tempfile.NamedTemporaryFile("r", encoding="ascii") as log:
        os.environ["OPENMM_DREIDING_PHASE_LOG"] = log.name
        simulation = deck.createSimulation("CPU", {"Threads": str(threads)})
        simulation.integrator.step(steps)
        start = time.monotonic()
        simulation.integrator.step(steps)
        del simulation  # closes the log
        tasks = [line.split() for line in log if float(line.split()[0]) > start]
    result: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(2))
    for _, name, outside, *times in tasks[1:]:
        result[OUTSIDE] += float(outside) * 1000 / steps
        pairs = np.array(times, dtype=float).reshape(-1, 2)
        for number, pair in enumerate(pairs, 1):
            result[f"{number} of {len(pairs)} in {name}"] += pair * 1000 / steps
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}")
    parser.add_argument("--threads", type=int, nargs="+", default=[16, 64])
    parser.add_argument("--phases", action="store_true", help="list the longest phases too")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    columns = [f"Serial share, {n} threads (speed-up)" for n in arguments.threads]
    print("| Work | Outside the threads |", " | ".join(columns), "|")
    print("|---|--:|" + "--:|" * len(columns))
    for name in arguments.cases or CASES:
        case = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            deck = LammpsInput(case.write(Path(folder)))
            runs = {n: phases(deck, case.steps, n) for n in [1, *arguments.threads]}
        paths = {n: sum(run.values())[0] for n, run in runs.items()}
        cells = [f"{runs[1][OUTSIDE][0] / paths[1]:.1%}"]
        for n in arguments.threads:
            share = (paths[n] / paths[1] - 1 / n) / (1 - 1 / n)
            cells.append(f"{share:.1%} ({paths[1] / paths[n]:.1f})")
        print(f"| {case.title} |", " | ".join(cells), "|", flush=True)
        for n in arguments.threads if arguments.phases else ():
            print(f"{n} threads: {paths[n]:.3f} ms, of {paths[1]:.3f} on one. Longest, mean:")
            for phase, (longest, total) in sorted(runs[n].items(), key=lambda p: -p[1][0])[:14]:
                print(f"  {longest:7.3f} {total / n:7.3f}  {phase[:110]}")


if __name__ == "__main__":
    main()
