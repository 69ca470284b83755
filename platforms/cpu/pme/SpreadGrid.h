#pragma once

#include "Convolution.h"
#include "parallel/ThreadSums.h"

namespace OpenMMDreiding {

/**
 * A Convolution's grid, onto which each thread spreads its own particles. Those lie together in
 * space, so a thread touches few planes of its copy. A step that is abandoned leaves it unusable.
 */
class SpreadGrid {
public:
    SpreadGrid(Team& team, const Convolution& convolution)
        : team(team), planeCount(convolution.size()[0]), total(convolution.newGrid()), reach(team),
          parts(team, reach, total.size(), convolution.planeStride()) {}

    /** Returns a flag for each plane, all clear. Set those in which this thread's splines start. */
    char* beginMarks(int thread) {
        reach[thread].assign(planeCount, 0);
        return reach[thread].data();
    }

    /** Extends the marks to all the planes that splines of this order cover. */
    void endMarks(int thread, int order) {
        std::vector<char>& marks = reach[thread];
        for (int x = 0; x < planeCount; x++)
            for (int k = 1; marks[x] & 1 && k < order; k++)
                marks[(x + k) % planeCount] |= 2;
    }

    /** Where a thread adds to the planes that it marked. */
    float* part(int thread) { return parts.of(thread); }

    /** Replaces the grid with the parts' sum. All threads call this; it begins with a barrier. */
    void sum(int thread) {
        constexpr size_t grain = 16; // a plane is a multiple of this
        team.barrier();
        const Range own = team.share(thread, total.size() / grain);
        parts.drain(thread, grain * own.begin, grain * own.end, total.data());
    }

    float* data() { return total.data(); }
    const float* data() const { return total.data(); }

private:
    Team& team;
    const int planeCount;
    AlignedVector<float> total;
    Reach reach;
    ThreadSums parts;
};

} // namespace OpenMMDreiding
