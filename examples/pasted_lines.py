"""Adds a hydrogen bond, pasted from a LAMMPS deck, to a box of OpenMM's own water."""

import sys

import openmm
from openmm import app, unit

from openmm_dreiding import DreidingHbondForce, HbondReporter

LINES = """
pair_style hbond/dreiding/lj 4 6.0 6.5 90
pair_coeff 1 1 2 i 1.0 2.75
"""

field = app.ForceField("tip3p.xml")
water = app.Modeller(app.Topology(), [])
water.addSolvent(field, boxSize=openmm.Vec3(2, 2, 2) * unit.nanometer)
system = field.createSystem(water.topology, app.PME, 0.9 * unit.nanometer)

types = [1 if atom.element is app.element.oxygen else 2 for atom in water.topology.atoms()]
system.addForce(DreidingHbondForce.fromLammps(LINES, types, water.topology))

integrator = openmm.LangevinMiddleIntegrator(300, 1 / unit.picosecond, 2 * unit.femtosecond)
simulation = app.Simulation(water.topology, system, integrator, openmm.Platform.getPlatform("CPU"))
simulation.context.setPositions(water.positions)
simulation.minimizeEnergy(maxIterations=10)
simulation.reporters.append(HbondReporter(sys.stdout, 10))
simulation.step(30)
