"""Runs replicas of an AMOEBA water droplet at several temperatures, shared among MPI ranks.

    mpiexec -n 4 python examples/replicas_mpi.py

Needs mpi4py. For one GPU each, use the CUDA platform with {"DeviceIndex": str(rank % gpus)}.
"""

import numpy as np
import openmm
from mpi4py import MPI
from openmm import app, unit

import openmm_dreiding  # noqa: F401  (every rank must import it before it receives a System)

TEMPERATURES = [200, 250, 300, 350]
world = MPI.COMM_WORLD

work = None
if world.rank == 0:
    water = app.Modeller(app.Topology(), [])
    water.addSolvent(app.ForceField("tip3p.xml"), numAdded=20)
    work = app.ForceField("amoeba-water.xml").createSystem(water.topology), water.positions
system, positions = world.bcast(work)


def mean_energy(temperature):
    integrator = openmm.LangevinMiddleIntegrator(temperature, 20, 0.5 * unit.femtosecond)
    integrator.setRandomNumberSeed(temperature)
    platform = openmm.Platform.getPlatform("CPU")
    context = openmm.Context(system, integrator, platform, {"Threads": "1"})
    context.setPositions(positions)
    context.setVelocitiesToTemperature(temperature, temperature)
    energies = []
    for _ in range(10):
        integrator.step(10)
        energies.append(context.getState(energy=True).getPotentialEnergy())
    return np.mean([energy.value_in_unit(unit.kilojoule_per_mole) for energy in energies])


mine = [(t, mean_energy(t)) for t in TEMPERATURES[world.rank :: world.size]]
results = world.gather(mine)
if world.rank == 0:
    for temperature, energy in sorted(pair for share in results for pair in share):
        print(f"{temperature} K: {energy:.1f} kJ/mol")
