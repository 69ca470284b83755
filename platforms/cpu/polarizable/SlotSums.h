#pragma once

#include "Lanes.h"
#include "pairs/TileList.h"
#include <cstdlib>

namespace OpenMMDreiding::CpuPolarizable {

/** The regions of slots that each thread's pairs and its own share can reach. */
class Reach {
public:
    static constexpr int slotsPerRegion = 128;

    Reach(const Team& team, const ClusterSet& clusters) : clusters(clusters), regions(team) {}

    /** Call after each search. */
    void find(int thread, const TileList& list);
    bool includes(int thread, int region) const { return regions[thread][region]; }

private:
    const ClusterSet& clusters;
    PerThread<std::vector<char>> regions;
};

/**
 * Records that every thread adds to, each in a copy of its own. A thread works in one part of
 * space: the rest of its copy is never touched, so it takes neither memory nor time.
 */
class SlotSums {
public:
    SlotSums(const Team& team, const Reach& reach, int slots, int stride);

    float* of(int thread) { return copies[thread].records; }

    /** After a barrier, moves the totals of these slots to the same records of `target`. */
    void drain(Range slots, float* target);

private:
    struct Copy {
        std::unique_ptr<void, decltype(&std::free)> memory;
        float* records;
    };

    const Reach& reach;
    const size_t stride;
    std::vector<Copy> copies;
};

} // namespace OpenMMDreiding::CpuPolarizable
