"""Runs our kernels under Oclgrind, which simulates a device and reports races and stray accesses.

Run this file to check every force in every precision, at several work-group sizes.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

THOROUGH = [("single", 5), ("mixed", 128), ("double", 32)]


def _exercise(precision, names):
    """Under Oclgrind: search, reuse the list, outgrow it, and compare with Reference."""
    import numpy as np

    from openmm_dreiding.cli import samples
    from support import devices, platforms

    liquid = samples.Liquid((2, 2, 3))
    device = platforms.Platform("OpenCL", {"Precision": precision})
    for name in names or samples.FORCES:
        force = samples.FORCES[name](liquid)
        if name == "LJCoulombForce":
            force.setEwaldErrorTolerance(1e-5)
        elif name in ("AmoebaForce", "HippoForce"):  # The simulator is slow.
            force.setMutualInducedTargetEpsilon(1e-4)
            for term in ("Multipole", "Polarization", "Dispersion"):
                if hasattr(force, term):
                    force.setPMEParameters(getattr(force, term), 3.0, 6, 6, 8)
        twins = devices.Twins(device, liquid.system(force), liquid.positions)
        assert "Oclgrind" in device.platform.getPropertyValue(twins.context, "DeviceName")
        # Oclgrind counts as a GPU, on which our forces ask OpenMM to wrap and sort molecules.
        assert list(devices.atom_order(twins.context)) != list(range(len(liquid.positions)))
        twins.move(2 * liquid.positions, 2 * liquid.box)
        twins.context.getState(forces=True)
        twins.move(liquid.positions, liquid.box)
        twins.context.getState(forces=True)
        twins.move(liquid.positions + 0.002 * np.cos(9 * liquid.positions))
        twins.assert_agree(what=name)


def findings(precision, work_group_size, names=(), build_options=""):
    """Oclgrind's messages, which are empty if it found nothing."""
    tests = str(Path(__file__).parents[1])
    environment = os.environ | {
        "OPENMM_DREIDING_WORK_GROUP_SIZE": str(work_group_size),
        "PYTHONPATH": os.pathsep.join([tests, *filter(None, [os.environ.get("PYTHONPATH")])]),
    }
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log"
        options = ["--data-races", "--uniform-writes", "--max-errors", "20", "--log", str(log)]
        options += ["--build-options", build_options] if build_options else []
        child = [sys.executable, "-m", "support.oclgrind", precision, *names]
        done = subprocess.run(
            ["oclgrind", *options, *child], env=environment, capture_output=True, text=True
        )
        failure = f"exit status {done.returncode}\n{done.stderr}" if done.returncode else ""
        return (log.read_text() if log.exists() else "") + failure


if __name__ == "__main__":
    if len(sys.argv) > 1:
        _exercise(sys.argv[1], sys.argv[2:])
    else:
        clean = True
        for case in THOROUGH:
            found = findings(*case)
            print("{} precision, work groups of {}:".format(*case), found or "clean", flush=True)
            clean = clean and not found
        sys.exit(not clean)
