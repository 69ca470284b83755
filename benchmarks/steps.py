"""Times whole MD steps beside LAMMPS, in one run.

    python benchmarks/steps.py [CASE ...] [--rounds N] [--json FILE]

Each side runs in a process of its own, warms up, and then times the same number of steps. The
sides take turns, so that a slow spell of the machine falls on both, and medians are reported.
"""

import argparse
import json
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

from cases import CASES, Case

BIN = Path(sys.executable).parent


def time_lammps(deck: Path, steps: int, ranks: int, threads: int) -> float:
    """Milliseconds a step, by LAMMPS's own loop timer, which leaves out its set-up."""
    script = deck.with_name("in.timed")
    script.write_text(f"{deck.read_text()}run {steps} post no\nrun {steps} post no\n")
    command = [str(BIN / "lmp"), "-in", script.name, "-log", "none", "-nocite"]
    if threads > 1:
        command += ["-sf", "omp", "-pk", "omp", str(threads)]
    if ranks > 1:
        command = [str(BIN / "mpirun"), "-np", str(ranks), *command]
    environment = os.environ | {"OMP_NUM_THREADS": str(threads)}
    done = subprocess.run(command, cwd=deck.parent, env=environment, capture_output=True, text=True)
    loops = re.findall(r"Loop time of (\S+)", done.stdout)
    if done.returncode != 0:
        raise RuntimeError(f"LAMMPS failed:\n{done.stdout[-2000:]}{done.stderr}")
    return 1000 * float(loops[-1]) / steps


def time_ours(deck: Path, steps: int, threads: int, simd: str = "") -> dict[str, float]:
    """Milliseconds a step, the number of atoms, and the peak memory of the whole process in MB."""
    command = [sys.executable, __file__, "--worker", str(deck), str(steps), str(threads)]
    environment = os.environ | {"OPENMM_DREIDING_SIMD": simd}
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout)


def time_steps(simulation: Any, steps: int) -> dict[str, float]:
    simulation.step(steps)
    start = time.perf_counter()
    simulation.step(steps)
    elapsed = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    atoms = simulation.system.getNumParticles()
    return {"ms": 1000 * elapsed / steps, "megabytes": peak, "atoms": atoms}


def _work(deck: str, steps: int, threads: str) -> None:
    from openmm_dreiding import LammpsInput

    warnings.simplefilter("ignore")
    simulation = LammpsInput(deck).createSimulation("CPU", {"Threads": threads})
    print(json.dumps(time_steps(simulation, steps)))


def compare(case: Case, rounds: int, cores: int) -> dict[str, object]:
    """One row of the table."""
    launches = {f"{cores} MPI ranks": (cores, 1)}
    if case.openmp:
        launches[f"{cores} OpenMP threads"] = (1, cores)
    peer: dict[str, list[float]] = {name: [] for name in launches}
    ours = []
    with tempfile.TemporaryDirectory() as folder:
        deck = case.write(Path(folder))
        for _ in range(rounds):
            for name, launch in launches.items():
                peer[name].append(time_lammps(deck, case.steps, *launch))
                ours.append(time_ours(deck, case.steps, cores))
    best = min(peer, key=lambda name: statistics.median(peer[name]))
    ms = statistics.median(run["ms"] for run in ours)
    return {
        "title": case.title,
        "atoms": ours[0]["atoms"],
        "lammps_ms": statistics.median(peer[best]),
        "launch": best,
        "ms": ms,
        "ratio": statistics.median(peer[best]) / ms,
        "megabytes": max(run["megabytes"] for run in ours),
    }


HEADER = (
    "| Work | Atoms | LAMMPS, ms a step | Ours, ms a step | Times faster | Our memory, MB |\n"
    "|---|--:|--:|--:|--:|--:|"
)
ROW = (
    "| {title} | {atoms:,} | {lammps_ms:.1f} ({launch}) | {ms:.2f} | **{ratio:.1f}** "
    "| {megabytes:.0f} |"
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--json", type=Path, help="also write the rows to this file")
    parser.add_argument("--worker", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.worker:
        deck, steps, threads = arguments.worker
        return _work(deck, int(steps), threads)
    print(HEADER)
    rows = []
    for name in arguments.cases or CASES:
        rows.append(compare(CASES[name], arguments.rounds, arguments.cores))
        print(ROW.format(**rows[-1]), flush=True)
    if arguments.json:
        arguments.json.write_text(json.dumps(rows, indent=1))


if __name__ == "__main__":
    main()
