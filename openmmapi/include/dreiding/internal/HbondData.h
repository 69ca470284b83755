#pragma once

#include "dreiding/DreidingHbondForce.h"

#include <vector>

namespace OpenMMDreiding {

/** One cell of the hydrogen-bond table. An empty cell is all zeros, so no distance is inside it. */
struct HbondParameters {
    int interaction = -1; ///< one of the force's with these parameters; -1 in an empty cell
    bool morse = false;
    int power = 0;
    double depth = 0, distance = 0, alpha = 0;
    double c12 = 0, c10 = 0; ///< U = c12/r^12 - c10/r^10; zero for Morse
    double inner2 = 0, outer2 = 0;
    double switchScale = 0; ///< 1/(outer2 - inner2)^3, or 0 if the cutoffs are equal
    double cosCutoff = 0;   ///< a term counts when cos(theta + offset) < cosCutoff
    double cosOffset = 0, sinOffset = 0;
};

/**
 * A DreidingHbondForce, checked and flattened for the kernels of every platform. An update may
 * change everything but numParticles and periodic, sizes included.
 */
struct HbondData {
    static constexpr const char* kernelName = "CalcDreidingHbondForce";
    enum Term { HydrogenBond };

    /** A donor-hydrogen pair with one row of the table. Overlaid interactions repeat the pair. */
    struct Site {
        int donor, hydrogen, row;
    };
    struct Exception {
        int acceptor; ///< particle index
        double weight;
    };

    HbondData() = default;
    HbondData(const DreidingHbondForce& force, int numParticles);

    int numParticles = 0;
    bool periodic = false, countsExcluded = false;

    /** Sorted by donor. Pairs whose types bond to nothing are left out. */
    std::vector<Site> sites;
    /** The particles that can accept, ascending, and the column of each in the table. */
    std::vector<int> acceptors, acceptorClasses;

    /** Equal rows and equal columns are merged, so a 1 x 1 table is common. */
    int numRows = 0, numClasses = 0;
    std::vector<HbondParameters> table;
    const HbondParameters& parameters(int row, int acceptorClass) const {
        return table[static_cast<size_t>(row) * numClasses + acceptorClass];
    }
    double maxCutoff = 0;
    int maxPower = 0;
    bool anyTwelveTen = false, anyMorse = false, anyOffset = false;

    /**
     * The exceptions of donor particle d are [exceptionStart[d], exceptionStart[d + 1]), sorted by
     * acceptor. Only those between a donor and an acceptor with a weight other than 1 are kept. A
     * donor never accepts from itself at zero shift, nor does its hydrogen; neither is listed here.
     */
    std::vector<int> exceptionStart;
    std::vector<Exception> exceptions;
};

} // namespace OpenMMDreiding
