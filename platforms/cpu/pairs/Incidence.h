#pragma once

#include "TileSearch.h"
#include <numeric>

namespace OpenMMDreiding {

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

/**
 * Exceptions, each with a particle1 and a particle2, as the special pairs of one set. Exception n
 * gets idOf(n), or is left out if that is negative.
 */
template <class Exception, class IdOf, class IsListed>
SpecialPartners exceptionPartners(int particles, const std::vector<Exception>& exceptions,
                                  IdOf idOf, IsListed isListed) {
    auto end = [&](int entry) {
        const Exception& e = exceptions[entry / 2];
        return idOf(entry / 2) < 0 ? -1 : entry % 2 ? e.particle2 : e.particle1;
    };
    const Incidence ends(particles, 2 * exceptions.size(), end);
    SpecialPartners special{ends.start, {}};
    special.partners.reserve(ends.entries.size());
    for (int entry : ends.entries)
        special.partners.push_back({end(entry ^ 1), idOf(entry / 2), isListed(entry / 2)});
    return special;
}

inline std::vector<int> allParticles(int count) {
    std::vector<int> particles(count);
    std::iota(particles.begin(), particles.end(), 0);
    return particles;
}

} // namespace OpenMMDreiding
