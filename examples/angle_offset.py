"""Plots the well of a coarse-grained hydrogen bond whose best angle is 140 degrees, not 180.

Writes angle_offset.png. Needs matplotlib.
"""

import numpy as np
import openmm
from matplotlib.figure import Figure
from openmm import unit

from openmm_dreiding import DreidingHbondForce

DONOR, SITE, ACCEPTOR = range(3)  # the site stands where a hydrogen would
ARM = 0.15  # nm, from the donor bead to its site

system, force = openmm.System(), DreidingHbondForce()
for kind in (DONOR, SITE, ACCEPTOR):
    system.addParticle(50.0)
    force.addParticle(kind)
force.addDonor(0, 1)
shape = {"innerCutoff": 0.7, "outerCutoff": 0.9, "angleOffset": 40 * unit.degree}
force.addInteraction(DONOR, ACCEPTOR, SITE, 10.0, 0.45, form=force.Morse, alpha=12.0, **shape)
system.addForce(force)
platform = openmm.Platform.getPlatform("Reference")
context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)


def energy(distance, degrees):
    """At a distance from donor to acceptor, and an angle at the site."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    reach = ARM * cos + np.sqrt(distance**2 - (ARM * sin) ** 2)
    context.setPositions([(ARM, 0, 0), (0, 0, 0), (reach * cos, reach * sin, 0)])
    return context.getState(energy=True).getPotentialEnergy() / unit.kilojoule_per_mole


distances, angles = np.linspace(0.39, 0.75, 37), np.linspace(80, 180, 26)
well = np.array([[energy(r, angle) for r in distances] for angle in angles])
row, column = np.unravel_index(well.argmin(), well.shape)
print(f"minimum: {well.min():.2f} kJ/mol at {distances[column]:.2f} nm, {angles[row]:.0f} degrees")

figure = Figure(figsize=(5, 3.5), layout="constrained")
axes = figure.subplots()
figure.colorbar(axes.contourf(distances, angles, well, levels=14), label="energy (kJ/mol)")
axes.set(xlabel="donor to acceptor (nm)", ylabel="angle at the site (degrees)")
figure.savefig("angle_offset.png", dpi=150)
