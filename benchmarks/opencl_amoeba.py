"""Times an AMOEBA water box with our kernels and with stock OpenMM's, on one OpenCL device.

Both take 1 fs Verlet steps on OpenMM's box of 895 waters, with amoeba2018.xml, mutual dipoles to
1e-5 and the same cutoffs and grid. `--launches` counts kernel launches instead, and needs PoCL.
"""

import argparse
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import openmm
from openmm import app

from openmm_dreiding import accelerate

SIDES = ("stock", "ours")


def start(side: str, precision: str) -> openmm.Context:
    pdb = app.PDBFile(str(Path(app.__file__).parent / "data" / "tip3p.pdb"))
    system = app.ForceField("amoeba2018.xml").createSystem(
        pdb.topology,
        nonbondedMethod=app.PME,
        nonbondedCutoff=0.7,
        vdwCutoff=0.9,
        rigidWater=False,
        polarization="mutual",
        mutualInducedTargetEpsilon=1e-5,
    )
    for force in system.getForces():
        if isinstance(force, openmm.AmoebaMultipoleForce):
            force.setPMEParameters(4.5, 36, 36, 36)
    context = openmm.Context(
        accelerate(system) if side == "ours" else system,
        openmm.VerletIntegrator(0.001),
        openmm.Platform.getPlatformByName("OpenCL"),
        {"Precision": precision},
    )
    context.setPositions(pdb.positions)
    context.setVelocitiesToTemperature(300, 1)
    return context


def seconds_per_step(context: openmm.Context, steps: int) -> float:
    begin = time.perf_counter()
    context.getIntegrator().step(steps)
    context.getState(getPositions=True)
    return (time.perf_counter() - begin) / steps


def compare(precision: str, steps: int, rounds: int) -> None:
    contexts = {side: start(side, precision) for side in SIDES}
    stock, ours = (
        context.getState(getForces=True).getForces(asNumpy=True)._value
        for context in contexts.values()
    )
    print(contexts["ours"].getPlatform().getPropertyValue(contexts["ours"], "DeviceName"))
    print(f"relative RMS force difference: {np.linalg.norm(ours - stock) / np.linalg.norm(stock):.1e}")
    for context in contexts.values():
        seconds_per_step(context, steps)
    times = [[seconds_per_step(c, steps) for c in contexts.values()] for _ in range(rounds)]
    medians = np.median(times, axis=0)
    for side, seconds in zip(SIDES, medians, strict=True):
        print(f"{side}: {1000 * seconds:.1f} ms a step")
    print(f"ours is {medians[0] / medians[1]:.2f} times as fast ({precision} precision)")


def launches(side: str, precision: str, steps: int) -> int:
    """Every launch of a whole run, from the table that PoCL prints at exit."""
    command = [sys.executable, __file__, "--only", side, "--precision", precision]
    table = subprocess.run(
        [*command, "--steps", str(steps)],
        env=os.environ | {"POCL_TRACING": "cq"},
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    counts = re.findall(r"(?m)^\s*\d+\)\s+\S+\s+(\d+)", table)
    if not counts:
        sys.exit("Counting launches needs the PoCL driver")
    return sum(map(int, counts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--precision", choices=("single", "mixed", "double"), default="single")
    parser.add_argument("--steps", type=int, default=10, help="steps in one timing")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--launches", action="store_true")
    parser.add_argument("--only", choices=SIDES, help="just run one side, as for a profiler")
    args = parser.parse_args()
    if args.only:
        context = start(args.only, args.precision)
        seconds_per_step(context, args.steps)
    elif args.launches:
        for side in SIDES:
            short, long = (launches(side, args.precision, n * args.steps) for n in (1, 2))
            print(f"{side}: {(long - short) / args.steps:.0f} kernel launches a step")
    else:
        compare(args.precision, args.steps, args.rounds)


if __name__ == "__main__":
    main()
