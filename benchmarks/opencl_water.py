"""Times force-switched PME water against the stock NonbondedForce, on one OpenCL device.

Both take 2 fs Verlet steps on rigid TIP3P, in alternate rounds, with the same cutoff. Each side's
RMS force error against a converged sum is printed, since the ratio is fair only if they are equal.
"""

import argparse

import numpy as np
import water_box
from opencl_amoeba import seconds_per_step
from water_box import SIDES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    water_box.add_options(parser)
    parser.add_argument("--precision", choices=("single", "mixed", "double"), default="single")
    parser.add_argument("--steps", type=int, default=50, help="steps in one round")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()

    snapshot = water_box.liquid(options.waters)
    contexts = []
    for side in SIDES:
        system = water_box.chosen_system(side, options)
        context = snapshot.start(system, 0.002, "OpenCL", Precision=options.precision)
        converged = water_box.converged_forces(side, options, snapshot)
        error = water_box.relative_error(water_box.forces_in(context), converged)
        print(f"{side}: {water_box.describe_pme(context)}, force error {error:.2e}", flush=True)
        seconds_per_step(context, options.steps)  # compiles what is left
        contexts.append(context)
    seconds = np.array(
        [[seconds_per_step(c, options.steps) for c in contexts] for _ in range(options.rounds)]
    )
    device = context.getPlatform().getPropertyValue(context, "DeviceName")
    print(f"{3 * options.waters} atoms on {device} in {options.precision} precision")
    for side, median in zip(SIDES, np.median(seconds, axis=0), strict=True):
        print(f"{side}: {1000 * median:.1f} ms a step")
    ratios = seconds[:, 0] / seconds[:, 1]
    print(
        f"ours is {np.median(ratios):.2f} times as fast "
        f"({ratios.min():.2f} to {ratios.max():.2f} in {options.rounds} rounds)"
    )


if __name__ == "__main__":
    main()
