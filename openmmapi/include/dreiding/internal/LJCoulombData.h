#pragma once

#include "dreiding/LJCoulombForce.h"
#include "dreiding/internal/SymmetricTable.h"
#include "openmm/Vec3.h"

#include <array>
#include <vector>

namespace OpenMMDreiding {

/**
 * An LJCoulombForce, checked and flattened for the kernels of every platform.
 *
 * "Nearest image" always means the one that Box::nearestImage picks.
 *
 * An update keeps the methods, the largest cutoffs, the switch distances, the Ewald parameters and
 * the pairs that have exceptions. The rest may change, numTypes and the flags included.
 */
struct LJCoulombData {
    static constexpr const char* kernelName = "CalcLJCoulombForce";
    /** All but Reciprocal are the direct part. Reciprocal is requested only with Ewald. */
    enum Term { LJ, Coulomb, Reciprocal, Tail };

    /** U = c12/r^12 - c6/r^6 + a exp(-r invRho) - shift, for r < ljCutoff. */
    struct Pair {
        double c12 = 0, c6 = 0, a = 0, invRho = 0;
        double shift = 0; ///< zero unless the modifier is Shifted
        double ljCutoff = 0, coulombCutoff = 0;
    };
    struct Exception {
        int particle1, particle2; ///< particle1 < particle2
        double ljScale, coulombScale;
    };

    LJCoulombData() = default;
    /** `box` holds the three default box vectors, from which the Ewald parameters are chosen. */
    LJCoulombData(const LJCoulombForce& force, int numParticles, const OpenMM::Vec3* box);

    int numParticles = 0;
    bool periodic = false;
    std::vector<double> charges; ///< in proton charges; coulombConstant is not folded in
    /** From 0 to numTypes - 1. Unused types are dropped and types with equal rows are merged. */
    std::vector<int> types;

    int numTypes = 0;
    /** The fields of Pair, in order. */
    SymmetricTable<7> pairs;
    Pair pair(int type1, int type2) const {
        const auto [c12, c6, a, invRho, shift, lj, coulomb] = pairs.get(type1, type2);
        return {c12, c6, a, invRho, shift, lj, coulomb};
    }
    bool anyBuckingham = false;
    /** Whether the pairs differ in that cutoff. If not, it is ljCutoff or coulombCutoff below. */
    bool perPairLJCutoff = false, perPairCoulombCutoff = false;

    LJCoulombForce::LJModifier ljModifier = LJCoulombForce::Truncated;
    LJCoulombForce::CoulombMethod coulombMethod = LJCoulombForce::NoCoulomb;
    /** The largest over the pairs; infinite only without a box. coulombCutoff is 0 with NoCoulomb.
     */
    double ljCutoff = 0, coulombCutoff = 0;
    /** Below their cutoffs where a switch is in use. */
    double ljSwitchDistance = 0, coulombSwitchDistance = 0;
    double coulombConstant = 0;
    double maxCutoff() const { return ljCutoff > coulombCutoff ? ljCutoff : coulombCutoff; }

    /**
     * Sorted by particle1, then particle2. Leave each pair's nearest image out of the pair sum and
     * add the scaled terms, with the usual cutoffs. With Ewald the Coulomb term is instead
     * qq (coulombScale - erf(alpha r))/r at any distance; it belongs to the direct part.
     */
    std::vector<Exception> exceptions;

    /** The tail energy is tailCoefficient / volume. It belongs to the direct part. */
    double tailCoefficient = 0;

    /** With Ewald, coulombCutoff is the real-space cutoff that goes with this alpha. */
    double ewaldAlpha = 0, ewaldTolerance = 0;
    /** The grid that the user asked for, else the one that meets the tolerance at this order. */
    std::array<int, 3> pmeGrid(const OpenMM::Vec3* box, int splineOrder) const;
    /** Throws what a Context would if that grid is too large, without flattening the pairs. */
    static void checkPmeGrid(const LJCoulombForce& force, const OpenMM::Vec3* box);
    std::array<int, 3> requestedGrid = {0, 0, 0};
    /** The self and background energies, which belong to the reciprocal part. */
    double ewaldConstantEnergy(double volume) const;
    double totalCharge = 0, sumOfSquaredCharges = 0;
};

} // namespace OpenMMDreiding
