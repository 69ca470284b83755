#pragma once

#include "dreiding/CharmmDihedralForce.h"

#include <array>
#include <vector>

namespace OpenMMDreiding {

/** A CharmmDihedralForce, checked and flattened for the kernels of every platform. */
struct CharmmDihedralData {
    /**
     * One dihedral of the force. The weight and the Coulomb constant are folded into the pair:
     * LJ = c12/r^12 - c6/r^6 - shift, and Coulomb = qq times the form's function of r.
     * In a box the 1-4 vector is the sum of the three bonds, each at its nearest image.
     */
    struct Term {
        std::array<int, 4> particles;
        int periodicity;
        double phase, k;
        bool hasPair; ///< false if the weight is zero, when r14 may be zero too
        double c12, c6, shift, qq;
    };

    CharmmDihedralData() = default;
    CharmmDihedralData(const CharmmDihedralForce& force, int numParticles);

    std::vector<Term> terms;
    bool periodic = false;
    CharmmDihedralForce::CoulombForm coulombForm = CharmmDihedralForce::PlainCoulomb;
    double coulombCutoff = 0; ///< for ForceShiftedCoulomb; the pair is never cut off
};

} // namespace OpenMMDreiding
