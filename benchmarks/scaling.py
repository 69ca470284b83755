"""Times our CPU platform with narrower vectors, with one thread, and at twelve times the size.

    python benchmarks/scaling.py [CASE ...]

Each figure is relative to the usual run, on 2 threads with the widest vector instructions, and is
by atom. Memory is the peak of the whole process, Python and the reader included. The polarizable
decks cannot be replicated, so those models run on copies of OpenMM's box of 895 waters.
"""

import itertools
import multiprocessing
import os
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import openmm
from cases import CASES, COPIES, enlarged
from openmm import app, unit
from steps import time_ours, time_steps

from openmm_dreiding.platforms.table import usable_instruction_sets

DECKS = ("hbond", "methanol", "rhodo")
WATERS = {"amoeba-water": "AMOEBA water", "hippo-water": "HIPPO water"}
Figures = dict[str, float]


def time_deck(name: str, threads: int = 2, simd: str = "", large: bool = False) -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        deck = CASES[name].write(Path(folder))
        return time_ours(enlarged(deck) if large else deck, CASES[name].steps, threads, simd)


def _step_water(name: str, threads: int, simd: str, copies: tuple[int, int, int]) -> Figures:
    os.environ["OPENMM_DREIDING_SIMD"] = simd
    pdb = app.PDBFile(str(Path(app.__file__).parent / "data" / "tip3p.pdb"))
    sides = np.array(pdb.topology.getUnitCellDimensions()._value)
    water = app.Modeller(app.Topology(), [])
    for cell in itertools.product(*map(range, copies)):
        water.add(pdb.topology, (pdb.getPositions(True)._value + sides * cell) * unit.nanometer)
    water.topology.setUnitCellDimensions(sides * copies)
    system = app.ForceField(f"{name}.xml").createSystem(water.topology, app.PME, 0.7)
    integrator, cpu = openmm.VerletIntegrator(0.001), openmm.Platform.getPlatform("CPU")
    simulation = app.Simulation(water.topology, system, integrator, cpu, {"Threads": str(threads)})
    simulation.context.setPositions(water.positions)
    simulation.context.setVelocitiesToTemperature(298, 1)
    return time_steps(simulation, 30)


def time_water(name: str, threads: int = 2, simd: str = "", large: bool = False) -> Figures:
    with multiprocessing.get_context("spawn").Pool(1) as process:
        return process.apply(_step_water, (name, threads, simd, COPIES if large else (1, 1, 1)))


def row(timer: Callable[..., Figures], narrower: list[str]) -> list[str]:
    usual = timer()
    slower = [*(timer(simd=simd) for simd in narrower), timer(threads=1)]
    large = timer(large=True)
    growth = large["atoms"] / usual["atoms"]
    return [
        f"{usual['ms']:.1f}",
        *(f"{run['ms'] / usual['ms']:.2f}" for run in slower),
        f"{large['atoms']:,}",
        *(f"{large[key] / usual[key] / growth:.2f}" for key in ("ms", "megabytes")),
    ]


def main() -> None:
    widest, *narrower = usable_instruction_sets()
    columns = [f"ms a step, {widest}", *narrower, "1 thread", "Atoms, enlarged", "Time", "Memory"]
    print("| Work |", " | ".join(columns), "|")
    print("|---|" + "--:|" * len(columns))
    for name in sys.argv[1:] or (*DECKS, *WATERS):
        timer = partial(time_water if name in WATERS else time_deck, name)
        title = WATERS.get(name) or CASES[name].title
        print(f"| {title} |", " | ".join(row(timer, narrower)), "|", flush=True)


if __name__ == "__main__":
    main()
