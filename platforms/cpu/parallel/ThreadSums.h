#pragma once

#include "Team.h"
#include <algorithm>
#include <cstdlib>

namespace OpenMMDreiding {

/** For each thread, whether it adds to each region of an array. A thread writes only its own. */
using Reach = PerThread<std::vector<char>>;

/**
 * An array of floats that every thread adds to, each in a copy of its own. A thread works in one
 * part of space: the rest of its copy is never touched, so it takes neither memory nor time.
 */
class ThreadSums {
public:
    /** The copies start at zero, and on a cache line. */
    ThreadSums(const Team& team, const Reach& reach, size_t size, size_t regionSize);

    float* of(int thread) { return copies[thread].values; }

    /**
     * After a barrier, cuts the floats from begin to end at the regions' edges, and calls
     * take(begin, end, sources) with the copies that reach each piece. It must leave them zero.
     */
    template <class Take> void forEachPiece(int thread, size_t begin, size_t end, Take take) {
        std::vector<float*>& sources = scratch[thread];
        for (size_t stop; begin < end; begin = stop) {
            const size_t region = begin / regionSize;
            stop = std::min(end, (region + 1) * regionSize);
            sources.clear();
            for (size_t other = 0; other < copies.size(); other++)
                if (reach[other][region])
                    sources.push_back(copies[other].values);
            take(begin, stop, sources);
        }
    }

    /** After a barrier, moves the totals of some whole vectors to the same places in `target`. */
    void drain(int thread, size_t begin, size_t end, float* target);

private:
    struct Copy {
        std::unique_ptr<void, decltype(&std::free)> memory;
        float* values;
    };

    const Reach& reach;
    const size_t regionSize;
    std::vector<Copy> copies;
    PerThread<std::vector<float*>> scratch;
};

} // namespace OpenMMDreiding
