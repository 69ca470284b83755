"""Times stock OpenMM against `accelerate` and `applyForceSwitch` on the CPU platform.

    python benchmarks/accelerate.py [water] [charmm] [protein]

Each case also reports how far the energy and the forces of the two Systems differ. The stock side
takes few steps, as it is slow. `protein`, AMOEBA on 8,867 atoms, needs about two minutes.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np
import openmm
from openmm import app

from openmm_dreiding import accelerate, applyForceSwitch

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support import stock  # noqa: E402


def amoeba(name):
    pdb = app.PDBFile(str(stock.DATA / name))
    system = stock.amoeba2018(
        pdb.topology, nonbondedMethod=app.PME, nonbondedCutoff=0.7, vdwCutoff=0.9
    )
    return system, accelerate(system, None), pdb.positions, 0.001, (1, 50)


def charmm():
    pdb = stock.villin()
    system = stock.force_field("charmm36.xml", "charmm36/water.xml").createSystem(
        pdb.topology, app.PME, 1.2, constraints=app.HBonds
    )
    custom = stock.custom_force_switch(system, 1.0, 1.2)
    return custom, applyForceSwitch(system, report=None), pdb.positions, 0.002, (3, 200)


CASES = {
    "water": ("amoeba2018.xml, tip3p.pdb, PME", lambda: amoeba("tip3p.pdb")),
    "charmm": ("charmm36.xml, villin in water, force switch, PME", charmm),
    "protein": ("amoeba2018.xml, villin in water, PME", lambda: amoeba("test.pdb")),
}


def measure(system, positions, time_step, steps):
    """The first energy and forces, which also warm the Context up, and the seconds per step."""
    integrator = openmm.LangevinMiddleIntegrator(300, 1, time_step)
    context = openmm.Context(system, integrator, openmm.Platform.getPlatform("CPU"))
    context.setPositions(positions)
    state = context.getState(energy=True, forces=True)
    masses = [system.getParticleMass(i)._value for i in range(system.getNumParticles())]
    speeds = np.sqrt(2.494 / np.array(masses))[:, None]  # thermal at 300 K
    context.setVelocities(speeds * np.random.default_rng(1).normal(size=(len(masses), 3)))
    context.applyVelocityConstraints(1e-5)
    start = time.perf_counter()
    integrator.step(steps)
    seconds = (time.perf_counter() - start) / steps
    return state.getPotentialEnergy()._value, state.getForces(asNumpy=True)._value, seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    names = parser.parse_args().cases or ["water", "charmm"]
    if not set(names) <= CASES.keys():
        parser.error(f"the cases are {', '.join(CASES)}")
    print("| System | Atoms | Stock (ms) | Ours (ms) | Ratio | Energy error | Force error |")
    print("|---|---|---|---|---|---|---|")
    for title, create in map(CASES.get, names):
        *systems, positions, time_step, counts = create()
        theirs, ours = (
            measure(system, positions, time_step, steps)
            for system, steps in zip(systems, counts, strict=True)
        )
        energy = abs(ours[0] / theirs[0] - 1)
        forces = np.linalg.norm(ours[1] - theirs[1]) / np.linalg.norm(theirs[1])
        print(
            f"| {title} | {len(positions):,} | {1e3 * theirs[2]:,.0f} | {1e3 * ours[2]:.1f} "
            f"| {theirs[2] / ours[2]:.0f} | {energy:.0e} | {forces:.0e} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
