#pragma once

#include "dreiding/PolarizableParameters.h"
#include "openmm/Vec3.h"

namespace OpenMMDreiding {

/**
 * A force's parameters, checked and with every choice made: all that a kernel needs.
 *
 * - A term that the model lacks is not enabled. `cutoff` is at most `Unlimited`, which it equals
 *   under NoCutoff. A term without a taper has taperDistance == cutoff.
 * - ewaldAlpha > 0 exactly where a term is an Ewald sum, and then its grid is set.
 * - Exceptions have particle1 < particle2, are sorted and unique.
 * - Frames name only the atoms they use, and are the simplest type that gives the same multipoles.
 * - vdwType always indexes vdwTable; vdwParent is the particle itself with vdwReduction 1 if not
 * reduced.
 * - An update may change anything but the number of particles, `form` and `periodic`.
 * - Exponents are positive. Without penetration coreCharge is zero.
 */
struct PolarizableModel : PolarizableParameters {
    static constexpr const char* kernelName = "CalcPolarizableForce";
    static constexpr double Unlimited = 1e6;
    static constexpr int MaxSplineOrder = 12;

    bool periodic = false;
    /** Whether directScale == polarScale throughout, so that uind == uinp. */
    bool singleDipoleSet = true;
    /** The RMS over all particles of the residual field (e/nm^2) at which Mutual has converged. */
    double fieldTolerance = 0;
    /**
     * Unless Mutual, the dipoles are the sum over n of orderWeights[n] u_n, where u_0 is induced by
     * the permanent field and u_(n+1) by the field of u_n. Direct is {1}.
     */
    std::vector<double> orderWeights;
    /** Combined wells, at type1 * numVdwTypes + type2. Every sigma is positive. */
    int numVdwTypes = 0;
    std::vector<VdwType> vdwTable;

    /**
     * The Impl adds constantEnergy + volumeEnergy / volume to each term, so kernels leave out the
     * long-range correction, the neutralizing background, and dispersion's self and k = 0 terms.
     */
    std::array<double, PolarizableTerm::Count> constantEnergy{}, volumeEnergy{};

    int numParticles() const { return static_cast<int>(particles.size()); }
    bool has(int term) const { return terms[term].enabled; }
    bool usesPme(int term) const { return has(term) && terms[term].ewaldAlpha > 0; }
    /** The two numbers that shape a particle's density: Thole's, or its core and its exponent. */
    std::array<double, 2> shapeOf(const PolarizableParticle& p) const {
        if (form.damping == Damping::Thole)
            return {p.thole, p.dampingFactor};
        return {p.coreCharge, p.penetrationExponent};
    }
    bool isMutual() const { return options.polarizationType == PolarizableOptions::Mutual; }
};

/** The last argument of the taper formula. */
inline double inverseTaperWidth(const PolarizableTermOptions& term) {
    return term.taperDistance < term.cutoff ? 1 / (term.cutoff - term.taperDistance) : 0;
}

/** Throws an exception that names the first value that is not allowed. */
void checkPolarizableParameters(const PolarizableParameters& parameters);

/** Checks and resolves the parameters. Grids that were left open are chosen for `box`. */
PolarizableModel buildPolarizableModel(const PolarizableParameters& parameters,
                                       const OpenMM::Vec3* box);

/** What the influence function of a term is divided by, for each index along one axis. */
std::vector<double> polarizableSplineModuli(const PolarizableTermOptions& term, int axis);

/** `residual` is the RMS residual field, in the unit of fieldTolerance; it may be NaN. */
[[noreturn]] void throwDipolesNotConverged(const PolarizableModel& model, int iterations,
                                           double residual, int worstParticle);

} // namespace OpenMMDreiding
