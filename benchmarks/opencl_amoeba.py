"""Times an AMOEBA water box with our kernels and with stock OpenMM's, on one OpenCL device.

Both take 1 fs Verlet steps on OpenMM's box of 895 waters, with amoeba2018.xml, mutual dipoles to
1e-5 and the same cutoffs and grid. `--launches` counts kernel launches instead, and needs PoCL.

On PoCL 3.1 one stock kernel crashes. `--serial-diis` avoids that with serial_diis.c.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openmm
from openmm import app

from openmm_dreiding import accelerate

SIDES = ("stock", "ours")


def amoeba_system(topology: app.Topology, grid: int, **options: object) -> openmm.System:
    system = app.ForceField("amoeba2018.xml").createSystem(
        topology,
        nonbondedMethod=app.PME,
        nonbondedCutoff=0.7,
        vdwCutoff=0.9,
        rigidWater=False,
        polarization="mutual",
        mutualInducedTargetEpsilon=1e-5,
        **options,
    )
    for force in system.getForces():
        if isinstance(force, openmm.AmoebaMultipoleForce):
            force.setPMEParameters(4.5, grid, grid, grid)
    return system


def start(side: str, precision: str) -> openmm.Context:
    pdb = app.PDBFile(str(Path(app.__file__).parent / "data" / "tip3p.pdb"))
    system = amoeba_system(pdb.topology, 36)
    context = openmm.Context(
        accelerate(system, lambda line: None) if side == "ours" else system,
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


def run_side(side: str, args: argparse.Namespace) -> None:
    context = start(side, args.precision)
    energy = context.getState(getEnergy=True).getPotentialEnergy()._value
    times = [seconds_per_step(context, args.steps) for _ in range(args.rounds + 1)]
    device = context.getPlatform().getPropertyValue(context, "DeviceName")
    # The first round fills the predictor and compiles what is left.
    print(json.dumps({"device": device, "energy": energy, "seconds": np.median(times[1:])}))


def build_serial_diis(folder: str) -> str:
    library, source = f"{folder}/serial_diis.so", Path(__file__).with_name("serial_diis.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    return library


def output_of(side: str, args: argparse.Namespace, **environment: str) -> str | None:
    command = [sys.executable, __file__, "--child", side, "--precision", args.precision]
    command += ["--steps", str(args.steps), "--rounds", str(args.rounds)]
    with tempfile.TemporaryDirectory() as folder:
        if args.serial_diis and side == "stock":
            environment["LD_PRELOAD"] = build_serial_diis(folder)
        environment = os.environ | environment
        result = subprocess.run(command, env=environment, capture_output=True, text=True)
    if result.returncode:
        print(f"{side}: failed with status {result.returncode}\n{result.stderr}", flush=True)
    return None if result.returncode else result.stdout


def compare(args: argparse.Namespace) -> None:
    seconds = {}
    for side in args.sides:
        if output := output_of(side, args):
            result = json.loads(output.splitlines()[-1])
            seconds[side] = result["seconds"]
            print(
                f"{side}: {1000 * seconds[side]:.1f} ms a step, from {result['energy']:.2f} kJ/mol,"
                f" on {result['device']} in {args.precision} precision",
                flush=True,
            )
    if len(seconds) == len(SIDES):
        print(f"ours is {seconds['stock'] / seconds['ours']:.2f} times as fast")


def count_launches(args: argparse.Namespace) -> None:
    """From PoCL's log of events, in the last round. Each step has one launch of this kernel."""
    marker = "integrateVerletPart1"
    for side in args.sides:
        with tempfile.TemporaryDirectory() as folder:
            log = Path(folder) / "events"
            if output_of(side, args, POCL_TRACING="text", POCL_TRACING_OPT=str(log)) is None:
                continue
            if not log.exists():
                sys.exit("Counting launches needs the PoCL driver")
            events = re.findall(r"(\w+) \| complete \|(?:.*name=(\w+))?", log.read_text())
        ends = [n for n, (_, kernel) in enumerate(events) if kernel == marker]
        kinds = [kind for kind, _ in events[ends[-1 - args.steps] : ends[-1]]]
        launches, reads = (kinds.count(k) / args.steps for k in ("ndrange_kernel", "read_buffer"))
        print(f"{side}: {launches:.0f} kernel launches and {reads:.1f} reads by the host a step")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--precision", choices=("single", "mixed", "double"), default="single")
    parser.add_argument("--steps", type=int, default=10, help="steps in one round")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--sides", nargs="+", choices=SIDES, default=SIDES)
    parser.add_argument("--launches", action="store_true")
    parser.add_argument("--serial-diis", action="store_true")
    parser.add_argument("--child", choices=SIDES, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.child:
        run_side(args.child, args)
    elif args.launches:
        count_launches(args)
    else:
        compare(args)


if __name__ == "__main__":
    main()
