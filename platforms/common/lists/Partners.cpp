#include "lists/Partners.h"
#include <algorithm>
#include <array>
#include <numeric>

namespace OpenMMDreiding {

std::vector<int> Partners::upload(int numAtoms, const AtomPairs& pairs) {
    std::vector<std::array<int, 3>> directed;
    for (int index = 0; index < int(pairs.size()); index++) {
        const auto [first, second] = pairs[index];
        directed.insert(directed.end(), {{first, second, index}, {second, first, index}});
    }
    std::sort(directed.begin(), directed.end());
    std::vector<int> offsets(numAtoms + 1), others, indices;
    for (const auto& [atom, partner, index] : directed) {
        offsets[atom + 1]++;
        others.push_back(partner);
        indices.push_back(index);
    }
    std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
    starts.upload(offsets);
    atoms.upload(others);
    return indices;
}

} // namespace OpenMMDreiding
