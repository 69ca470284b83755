#pragma once

#include "SplineGrid.h"

namespace OpenMMDreiding::CpuPolarizable {

/**
 * The reciprocal and self parts of one term's Ewald sum. Two terms with equal settings share one.
 * All threads call each method together, and each works on its share of the slots.
 */
class EwaldSum {
public:
    EwaldSum(Sites& sites, SplineGrid& grid, int term);

    bool suits(int other) const;

    /** Follows the box and, for electrostatics, finds the potential of the permanent multipoles. */
    void update(int thread, const Box& box);

    // Each adds the term's derivatives and returns this thread's part of its energy.
    double addMultipoleTerm(int thread);
    double addDispersionTerm(int thread);

    // Each adds a field to the first three floats of the records.
    void addPermanentField(int thread, float* field, int stride);
    void addDipoleField(int thread, const float* dipoles, float* field, int stride);

    /**
     * Adds the derivatives of an energy of these dipoles, without the Coulomb constant: `permanent`
     * times that with the permanent multipoles, and the forces on `partners`, if any, of `mutual`
     * times that with them.
     */
    void addDipoleDerivatives(int thread, const float* dipoles, float permanent,
                              const float* partners, float mutual, int stride);

private:
    void findInfluence(int thread, const Box& box);

    Sites& sites;
    SplineGrid& grid;
    const PolarizableTermOptions& options;
    const bool dispersion;
    const float alpha, coulomb;
    std::vector<float> inverseModuli[3];
    AlignedVector<float> influence;
    /** The box that each thread's part of the influence function is for. */
    PerThread<Box> boxes;
    /** For each vector of slots. */
    AlignedVector<F::GridPotential> permanentPotentials;
};

} // namespace OpenMMDreiding::CpuPolarizable
