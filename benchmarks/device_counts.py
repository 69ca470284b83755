"""Counts what one step of dynamics asks of a GPU, with our forces and with stock OpenMM's.

The device is Oclgrind, a simulator that OpenMM takes for a GPU, in single precision. Loads, stores
and atomics are each thread's accesses to global or constant memory: caches and coalescing play no
part. The integrator's kernels, which both sides share, are left out.

`water` is force-switched TIP3P with PME, which the options describe. `amoeba` has the settings of
opencl_amoeba.py, in a small box. Stock AMOEBA rebuilds its multipoles' list in every step, and
keeps only that of van der Waals. Stock PME also sorts its atoms in every fourth step, which the
counted steps may miss.

The force error is the RMS relative one on the simulated device: for water against a converged Ewald
sum, and for AMOEBA against stock OpenMM's Reference platform with the same grid.
"""

import argparse
import os
import pickle
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openmm
import water_box
from oclgrind_log import Call, read_calls
from opencl_amoeba import amoeba_system
from water_box import SIDES, Snapshot

from openmm_dreiding import accelerate

INTEGRATOR_KERNELS = ("integrateVerlet", "applySettle")
SEARCH_KERNELS = ("findBlocksWithInteractions", "findNeighbors", "findTiles")
KEEPS, REBUILDS = "keeps its lists", "rebuilds them"
ACCESSES = ("loads", "stores", "atomics", "bytes loaded")

# All atoms drift this far, in nm, during the warm steps. That changes no force, but brings the next
# rebuild nearer. The drift is steady, so that a list can foresee its end as in real dynamics.
DRIFT = 0.02
MOST_STEPS = 12
LARGEST_ERROR = 0.01


@dataclass
class Job:
    system: openmm.System
    snapshot: Snapshot
    step_size: float
    warm_steps: int
    expected_forces: np.ndarray


@dataclass
class Measurement:
    atoms: int
    remarks: list[str]
    steps: dict[str, list[Call]]


def water_job(side: str, options: argparse.Namespace) -> Job:
    snapshot = water_box.liquid(options.waters)
    converged = water_box.converged_forces(side, options, snapshot)
    return Job(water_box.chosen_system(side, options), snapshot, 0.002, 1, converged)


def amoeba_job(side: str, options: argparse.Namespace) -> Job:
    waters = options.amoeba_waters
    grid = 4 * round(3 * water_box.edge(waters) + 0.5)  # at least 12 points to the nm
    stock = amoeba_system(water_box.topology(waters), grid, removeCMMotion=False)
    ours = accelerate(stock, lambda line: None)
    snapshot = water_box.equilibrate(ours, water_box.liquid(waters).positions, 0.001, 200)
    expected = water_box.forces_in(snapshot.start(stock, 0.001, "Reference"))
    if side == "stock":
        return Job(stock, snapshot, 0.001, 1, expected)
    # Our predictor needs six steps, and two more tell the solver how many iterations to expect.
    return Job(ours, snapshot, 0.001, 8, expected)


CASES = {"water": water_job, "amoeba": amoeba_job}


def rebuilds(calls: list[Call], atoms: int) -> bool:
    """A search kernel may be launched in every step, and return at once if its list holds."""
    stores = [call.counts["stores"] for call in calls if call.name in SEARCH_KERNELS]
    return bool(stores) and min(stores) > atoms / 10


def measure(job: Job, log_path: Path) -> Measurement:
    """Runs under Oclgrind, with the standard output going to the log."""
    atoms = job.system.getNumParticles()
    context = job.snapshot.start(job.system, job.step_size, "OpenCL", Precision="single")
    error = water_box.relative_error(water_box.forces_in(context), job.expected_forces)
    if not error < LARGEST_ERROR:
        sys.exit(f"The forces are off by {error:.2e}, so their counts would mean nothing")
    remarks = [f"{atoms} atoms", f"force error {error:.2e}"]
    if job.system.getNumForces() == 1:
        remarks.append(water_box.describe_pme(context))
    drift = np.array([DRIFT / (job.warm_steps * job.step_size), 0, 0])
    context.setVelocities(job.snapshot.velocities + drift)
    context.getIntegrator().step(job.warm_steps)
    steps: dict[str, list[Call]] = {}
    with log_path.open() as log:
        log.read()
        for _ in range(MOST_STEPS):
            context.getIntegrator().step(1)
            calls = read_calls(log.read())
            steps.setdefault(REBUILDS if rebuilds(calls, atoms) else KEEPS, calls)
            if len(steps) == 2:
                return Measurement(atoms, remarks, steps)
    sys.exit(f"Each of {MOST_STEPS} steps {next(iter(steps))}, to judge by {SEARCH_KERNELS}")


def simulate(job: Job, compute_units: int) -> Measurement:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job").write_bytes(pickle.dumps(job))
        library, source = folder / "calls.so", Path(__file__).with_name("opencl_calls.c")
        subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
        command = ["oclgrind", "--inst-counts", "--compute-units", str(compute_units)]
        # Oclgrind puts its own library first, so ours goes in after it has started.
        command += ["sh", "-c", 'LD_PRELOAD="$0:$LD_PRELOAD" exec "$@"', str(library)]
        command += [sys.executable, __file__, "--child", name]
        with (folder / "log").open("w") as log:
            subprocess.run(command, stdout=log, env=os.environ | {"LC_ALL": "C"}, check=True)
        return pickle.loads((folder / "measurement").read_bytes())


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(labels: list[str], figures: list[str]) -> None:
    print()
    print_row(*labels, *figures, *(f"{access.capitalize()} an atom" for access in ACCESSES))
    print("|---" * len(labels) + "|--:" * (len(figures) + len(ACCESSES)) + "|")


def total(calls: Iterable[Call]) -> Counter[str]:
    return sum((call.counts for call in calls), Counter())


def per_atom(calls: list[Call], atoms: int) -> list[str]:
    values = [total(calls)[access] / atoms for access in ACCESSES]
    return [f"{value:,.{1 if 0 < value < 10 else 0}f}" for value in values]


def launches(calls: list[Call]) -> list[Call]:
    return [c for c in calls if c.kind == "launch" and not c.name.startswith(INTEGRATOR_KERNELS)]


def print_kernels(title: str, calls: list[Call], atoms: int) -> None:
    kernels = defaultdict(list)
    for call in launches(calls):
        kernels[call.name].append(call)
    print(f"\n{title}:")
    print_header(["Kernel"], ["Launches"])
    for name, group in kernels.items():
        print_row(name, len(group), *per_atom(group, atoms))
    order = [
        call.name if call.kind == "launch" else f"[{call.kind}: {call.name}]" for call in calls
    ]
    print("\nIn order:", " ".join(order))


def print_summary(results: dict[tuple[str, str], Measurement]) -> None:
    print_header(["System", "A step that", "Forces"], ["Launches", "After a wait", "Waits"])
    for case in CASES:
        for kind in (KEEPS, REBUILDS):
            for side in SIDES:
                if result := results.get((case, side)):
                    calls = result.steps[kind]
                    waits = [n for n, call in enumerate(calls) if call.kind == "wait"]
                    late = launches(calls[waits[0] :]) if waits else []
                    figures = len(launches(calls)), len(late), len(waits)
                    print_row(case, kind, side, *figures, *per_atom(launches(calls), result.atoms))
    print()
    for (case, side), result in results.items():
        remarks = list(result.remarks)
        if unsized := total(result.steps[KEEPS])["unsized loads"]:
            remarks.append(f"the bytes leave out {unsized / result.atoms:,.1f} loads an atom")
        print(f"- {case}, {side}: {', '.join(remarks)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--sides", nargs="+", choices=SIDES, default=SIDES)
    parser.add_argument("--kernels", action="store_true", help="also print each kernel's counts")
    water_box.add_options(parser)
    parser.add_argument("--amoeba-waters", type=int, default=216)
    parser.add_argument(
        "--compute-units", type=int, default=1, help="more leave fewer atoms to each thread"
    )
    parser.add_argument("--child", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if folder := options.child:
        result = measure(pickle.loads((folder / "job").read_bytes()), folder / "log")
        (folder / "measurement").write_bytes(pickle.dumps(result))
        return
    results = {}
    for case in options.cases:
        for side in options.sides:
            result = simulate(CASES[case](side, options), options.compute_units)
            results[case, side] = result
            for kind in (KEEPS, REBUILDS) if options.kernels else ():
                title = f"{case}, {side}, a step that {kind}"
                print_kernels(title, result.steps[kind], result.atoms)
    print_summary(results)


if __name__ == "__main__":
    main()
