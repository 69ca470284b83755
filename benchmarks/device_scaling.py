"""Times whole steps of ever larger methanol boxes on a GPU platform, to show the cost per atom."""

import argparse
import functools
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

from cases import CASES, methanol

from openmm_dreiding import LammpsInput


def time_steps(copies: int, platform: str, steps: int, clock: str) -> tuple[int, float]:
    """The number of atoms and the seconds that a step takes, list searches included."""
    edit = functools.partial(methanol, copies=f"{copies} {copies} {copies}")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        deck = LammpsInput(replace(CASES["methanol"], edit=edit).write(Path(folder)))
        simulation = deck.createSimulation(platform)
    now = time.process_time if clock == "cpu" else time.perf_counter
    for count in (2, steps):  # The first steps compile kernels.
        start = now()
        simulation.step(count)
        simulation.context.getState(positions=True)
    return simulation.system.getNumParticles(), (now() - start) / steps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("copies", type=int, nargs="*", default=[2, 4, 6], help="along each axis")
    parser.add_argument("--platform", default="OpenCL", choices=["OpenCL", "CUDA", "HIP"])
    parser.add_argument("--steps", type=int, default=20)
    parser.add_argument(
        "--clock", default="wall", choices=["wall", "cpu"], help="cpu suits a busy CPU device"
    )
    options = parser.parse_args()
    print(f"{'atoms':>9} {'ms/step':>10} {'us/atom':>9}")
    for copies in options.copies:
        atoms, seconds = time_steps(copies, options.platform, options.steps, options.clock)
        print(f"{atoms:9d} {1e3 * seconds:10.2f} {1e6 * seconds / atoms:9.3f}", flush=True)


if __name__ == "__main__":
    main()
