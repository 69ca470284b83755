"""Builds formamide from the shipped dreiding.xml and a residue template, and relaxes a dimer."""

import io
import sys

import openmm
from openmm import app, unit

from openmm_dreiding import EnergyTermReporter

# DREIDING has no charges of its own. These are only for illustration.
TEMPLATE = """
<ForceField>
  <Residues>
    <Residue name="FOR">
      <Atom name="C" type="C_R" charge="0.30"/>
      <Atom name="O" type="O_2" charge="-0.40"/>
      <Atom name="H" type="H_" charge="0.05"/>
      <Atom name="N" type="N_R" charge="-0.45"/>
      <Atom name="H1" type="H__HB" charge="0.25"/>
      <Atom name="H2" type="H__HB" charge="0.25"/>
      <Bond from="0" to="1"/> <Bond from="0" to="2"/> <Bond from="0" to="3"/>
      <Bond from="3" to="4"/> <Bond from="3" to="5"/>
    </Residue>
  </Residues>
</ForceField>
"""
BONDS = [(0, 1), (0, 2), (0, 3), (3, 4), (3, 5)]
SHAPE = [(2.1, 0.1), (1.5, 1.2), (3.1, 0.1), (1.5, -1.1), (0.5, -1.2), (2.0, -1.9)]

topology, positions = app.Topology(), []
for sign in (1, -1):
    residue = topology.addResidue("FOR", topology.addChain())
    atoms = [topology.addAtom(s, app.Element.getBySymbol(s), residue) for s in "COHNHH"]
    for first, second in BONDS:
        topology.addBond(atoms[first], atoms[second])
    positions += [openmm.Vec3(sign * x, sign * y, 0) for x, y in SHAPE]

system = app.ForceField("dreiding.xml", io.StringIO(TEMPLATE)).createSystem(topology)
integrator = openmm.VerletIntegrator(0.5 * unit.femtosecond)
simulation = app.Simulation(topology, system, integrator, openmm.Platform.getPlatform("CPU"))
simulation.context.setPositions(positions * unit.angstrom)
simulation.minimizeEnergy()
simulation.reporters.append(EnergyTermReporter(sys.stdout, 10))
simulation.step(10)
