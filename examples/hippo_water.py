"""Runs a small box of HIPPO water from the shipped force field, and prints its mean dipole."""

import numpy as np
import openmm
from openmm import app, unit

from openmm_dreiding import HippoForce, InducedDipoleReporter

water = app.Modeller(app.Topology(), [])
tip3p, cpu = app.ForceField("tip3p.xml"), openmm.Platform.getPlatform("CPU")
water.addSolvent(tip3p, boxSize=openmm.Vec3(1.6, 1.6, 1.6) * unit.nanometer)

# A polarizable model cannot start from close contacts, so relax them with a fixed-charge one.
rigid = tip3p.createSystem(water.topology, app.CutoffPeriodic, 7 * unit.angstrom)
relaxing = app.Simulation(water.topology, rigid, openmm.VerletIntegrator(0.001), cpu)
relaxing.context.setPositions(water.positions)
relaxing.minimizeEnergy(maxIterations=30)

system = app.ForceField("hippo-water.xml").createSystem(water.topology, app.PME, 7 * unit.angstrom)

integrator = openmm.LangevinMiddleIntegrator(298, 5 / unit.picosecond, 0.5 * unit.femtosecond)
simulation = app.Simulation(water.topology, system, integrator, cpu)
simulation.context.setPositions(relaxing.context.getState(positions=True).getPositions())
simulation.reporters.append(InducedDipoleReporter("dipoles.csv", 10))
simulation.step(20)

context = simulation.context
force = next(HippoForce.cast(f) for f in system.getForces() if HippoForce.isinstance(f))
for term, energy in force.getTermEnergies(context).items():
    print(f"{term:15} {energy.value_in_unit(unit.kilocalorie_per_mole):10.2f} kcal/mol")

charges, permanent, _ = force.getLabFrameMultipoles(context)
positions = context.getState(positions=True).getPositions(asNumpy=True)
dipoles = (permanent + force.getInducedDipoles(context)).value_in_unit(unit.debye)
moments = charges.value_in_unit(unit.elementary_charge)[:, None] * (positions / unit.nanometer)
dipoles += moments * (1 * unit.elementary_charge * unit.nanometer).value_in_unit(unit.debye)
print(f"mean dipole: {np.linalg.norm(dipoles.reshape(-1, 3, 3).sum(1), axis=1).mean():.2f} debye")
