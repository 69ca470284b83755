"""Runs on a chosen GPU if there is one, and otherwise on the CPU.

python examples/choose_gpu.py --platform OpenCL --device 1 --precision double
"""

import argparse

import openmm
from openmm import app, unit

from openmm_dreiding import accelerate

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("--platform", choices=["CUDA", "HIP", "OpenCL"], default="CUDA")
parser.add_argument("--device", default="0", help="as in nvidia-smi, rocm-smi or clinfo")
parser.add_argument("--precision", choices=["single", "mixed", "double"], default="mixed")
arguments = parser.parse_args()

field = app.ForceField("charmm36/water.xml")
water = app.Modeller(app.Topology(), [])
water.addSolvent(field, boxSize=openmm.Vec3(2.1, 2.1, 2.1) * unit.nanometer)
system = accelerate(field.createSystem(water.topology, app.PME))


def simulation_on(name, properties):
    integrator = openmm.LangevinMiddleIntegrator(300, 1 / unit.picosecond, 2 * unit.femtosecond)
    platform = openmm.Platform.getPlatform(name)
    return app.Simulation(water.topology, system, integrator, platform, properties)


try:
    settings = {"DeviceIndex": arguments.device, "Precision": arguments.precision}
    simulation = simulation_on(arguments.platform, settings)
except openmm.OpenMMException as error:
    print(f"cannot use {arguments.platform}: {error}")
    simulation = simulation_on("CPU", {})

simulation.context.setPositions(water.positions)
simulation.minimizeEnergy(maxIterations=10)
simulation.step(20)
print(f"ran {simulation.currentStep} steps on {simulation.context.getPlatform().getName()}")
