"""Adds a hydrogen bond to a System by hand, and relaxes a water dimer that has it."""

import openmm
from openmm import unit

from openmm_dreiding import DreidingHbondForce, LJCoulombForce

OXYGEN, HYDROGEN = 0, 1
TYPES = [OXYGEN, HYDROGEN, HYDROGEN] * 2
BONDS = [(0, 1), (0, 2), (3, 4), (3, 5)]
kcal, angstrom = unit.kilocalorie_per_mole, unit.angstrom

system = openmm.System()
for kind in TYPES:
    system.addParticle(15.999 if kind == OXYGEN else 1.008)
for oxygen, hydrogen in BONDS:
    system.addConstraint(oxygen, hydrogen, 0.98 * angstrom)
for oxygen in (0, 3):
    system.addConstraint(oxygen + 1, oxygen + 2, 1.55 * angstrom)

pairs = LJCoulombForce()
pairs.addParticles([-0.66, 0.33, 0.33] * 2, TYPES)
pairs.setTypePairParameters(OXYGEN, OXYGEN, 3.033 * angstrom, 0.0957 * kcal)
pairs.setTypePairParameters(OXYGEN, HYDROGEN, 2.940 * angstrom, 0.0031 * kcal)
pairs.setTypePairParameters(HYDROGEN, HYDROGEN, 2.846 * angstrom, 0.0001 * kcal)
pairs.createExceptionsFromBonds(BONDS)
system.addForce(pairs)

hbond = DreidingHbondForce()
hbond.addParticles(TYPES)
hbond.addDonors(BONDS)
hbond.addInteraction(
    OXYGEN, OXYGEN, HYDROGEN, 4 * kcal, 2.75 * angstrom, innerCutoff=0.6, outerCutoff=0.65
)
system.addForce(hbond)

context = openmm.Context(system, openmm.VerletIntegrator(0.001), openmm.Platform.getPlatform("CPU"))
start = [(0, 0, 0), (1, 0, 0), (-0.3, 0.9, 0), (3.2, 0, 0), (3.7, -0.3, 0.8), (3.7, -0.3, -0.8)]
context.setPositions(start * angstrom)
openmm.LocalEnergyMinimizer.minimize(context)

bonds = hbond.getBondsInContext(context)
best = bonds.energies.value_in_unit(kcal).argmin()
print(f"O-O distance: {bonds.distances[best].value_in_unit(angstrom):.2f} Angstrom")
print(f"hydrogen bond: {bonds.energies[best].value_in_unit(kcal):.2f} kcal/mol")
