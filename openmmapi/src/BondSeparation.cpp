#include "dreiding/internal/BondSeparation.h"

namespace OpenMMDreiding {

std::vector<SeparatedPair> pairsWithinThreeBonds(int numParticles, const std::vector<int>& bonds,
                                                 const ArgumentChecks& check) {
    check.length("bonds", bonds.size(), bonds.size() / 2 * 2);
    std::vector<std::vector<int>> neighbors(numParticles);
    for (size_t i = 0; i < bonds.size(); i++) {
        check.index("bonded particle", bonds[i], numParticles);
        neighbors[bonds[i]].push_back(bonds[i ^ 1]);
    }

    std::vector<SeparatedPair> pairs;
    std::vector<int> reachedFrom(numParticles, -1), shell, nextShell;
    for (int start = 0; start < numParticles; start++) {
        reachedFrom[start] = start;
        shell.assign(1, start);
        for (int separation = 1; separation <= 3; separation++) {
            nextShell.clear();
            for (int particle : shell)
                for (int neighbor : neighbors[particle])
                    if (reachedFrom[neighbor] != start) {
                        reachedFrom[neighbor] = start;
                        nextShell.push_back(neighbor);
                        if (neighbor > start)
                            pairs.push_back({start, neighbor, separation});
                    }
            shell.swap(nextShell);
        }
    }
    return pairs;
}

} // namespace OpenMMDreiding
