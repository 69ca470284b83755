#pragma once

#include "openmm/Vec3.h"
#include <array>
#include <optional>
#include <vector>

/**
 * Particle-mesh Ewald settings for point charges. The tolerance is LAMMPS's: the RMS error in the
 * force on an atom, relative to the force between two unit charges 1 Angstrom apart. Lengths are in
 * nm and charges in e.
 */
namespace OpenMMDreiding {

/**
 * The cutoff of the direct sum: `least`, unless the box is mostly empty. There a longer one costs
 * few pairs, and allows a far coarser grid at the same accuracy. It does not depend on the charges.
 */
double ewaldCutoff(int numParticles, const OpenMM::Vec3* box, double least, double tolerance);

/** The splitting parameter that keeps the error of the direct sum within its share. */
double ewaldAlpha(const std::vector<double>& charges, double volume, double cutoff,
                  double tolerance);

/** The least size, from this positive one up, whose only factors are 2, 3 and 5. */
int fastFftSize(int size);

/** The spline order, 4, 6 or 8, at which the tolerance costs least on a CPU. */
int ewaldSplineOrder(double tolerance);

/** The grid that keeps the error of the reciprocal sum within its share. Factors are 2, 3 and 5. */
std::array<int, 3> ewaldGrid(const std::vector<double>& charges, const OpenMM::Vec3* box,
                             double alpha, double tolerance, int splineOrder);

/** The same, or nothing if the box is so empty that the grid's size would have to be cut. */
std::optional<std::array<int, 3>> ewaldGridWithinBudget(const std::vector<double>& charges,
                                                        const OpenMM::Vec3* box, double alpha,
                                                        double tolerance, int splineOrder);

/**
 * One axis's factor of the influence function, by frequency index. It stands where smooth PME has
 * |b(m)|^2, and is the least-squares choice of particle-particle particle-mesh methods, which
 * leaves no first-order bias in the energy.
 */
std::vector<double> splineInfluence(int gridSize, int splineOrder);

} // namespace OpenMMDreiding
