#pragma once

#include "dreiding/internal/ArgumentChecks.h"

#include <vector>

namespace OpenMMDreiding {

struct SeparatedPair {
    int particle1, particle2; ///< particle1 < particle2
    int bonds;                ///< 1, 2 or 3, along the shortest path
};

/** The pairs that are at most three bonds apart. `bonds` holds two particles for each bond. */
std::vector<SeparatedPair> pairsWithinThreeBonds(int numParticles, const std::vector<int>& bonds,
                                                 const ArgumentChecks& check);

} // namespace OpenMMDreiding
