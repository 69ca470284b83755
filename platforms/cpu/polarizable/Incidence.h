#pragma once

#include "dreiding/internal/polarizable/Model.h"
#include "pairs/TileSearch.h"
#include <numeric>

namespace OpenMMDreiding::CpuPolarizable {

/** For each particle, the numbers of the entries that name it. */
class Incidence {
public:
    /** particleOf(entry) may be negative for none. */
    template <class ParticleOf>
    Incidence(int particles, int count, ParticleOf particleOf) : start(particles + 2) {
        for (int entry = 0; entry < count; entry++)
            if (particleOf(entry) >= 0)
                start[particleOf(entry) + 2]++;
        std::partial_sum(start.begin(), start.end(), start.begin());
        entries.resize(start.back());
        for (int entry = 0; entry < count; entry++)
            if (particleOf(entry) >= 0)
                entries[start[particleOf(entry) + 1]++] = entry;
        start.pop_back();
    }

    template <class Visit> void forEach(int particle, Visit visit) const {
        for (int k = start[particle]; k < start[particle + 1]; k++)
            visit(entries[k]);
    }

    std::vector<int> start, entries;
};

/** The exceptions as special pairs with these ids. Those with a negative one are left out. */
inline SpecialPartners exceptionPartners(const PolarizableModel& model,
                                         const std::vector<int>& ids) {
    auto end = [&](int entry) {
        const PolarizableException& e = model.exceptions[entry / 2];
        return ids[entry / 2] < 0 ? -1 : entry % 2 ? e.particle2 : e.particle1;
    };
    const Incidence ends(model.numParticles(), 2 * model.exceptions.size(), end);
    SpecialPartners special{ends.start, {}};
    for (int entry : ends.entries)
        special.partners.push_back({end(entry ^ 1), ids[entry / 2], true});
    return special;
}

inline std::vector<int> allParticles(const PolarizableModel& model) {
    std::vector<int> particles(model.numParticles());
    std::iota(particles.begin(), particles.end(), 0);
    return particles;
}

} // namespace OpenMMDreiding::CpuPolarizable
