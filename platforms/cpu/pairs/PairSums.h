#pragma once

#include "TileList.h"

// Where threads add what the pairs of a TileList give to their j particles, and within one set to
// their i particles too. A step that is abandoned leaves these unusable.

namespace OpenMMDreiding {

/** A record of `stride` floats for each slot. */
class SlotSums {
public:
    SlotSums(const TileList& list, int slots, size_t stride)
        : stride(stride), sums(list.team, list.reach, stride * slots,
                               stride * tile::clusterSize * TileList::clustersPerRegion) {}

    float* of(int thread) { return sums.of(thread); }

    /** After a barrier, moves the totals of these slots to the same records of `target`. */
    void drain(int thread, Range slots, float* target) {
        sums.drain(thread, stride * slots.begin, stride * slots.end, target);
    }

private:
    const size_t stride;
    ThreadSums sums;
};

/** A force for each cluster. */
class ClusterForces {
public:
    explicit ClusterForces(const TileList& list)
        : set(list.jSet), sums(list.team, list.reach, stride * set.capacity(),
                               stride * TileList::clustersPerRegion) {}

    tile::ClusterForce* of(int thread) { return records(sums.of(thread)); }

    /**
     * After a barrier, calls use(cluster, force) for this thread's share of the clusters, in order,
     * with the total over the threads, and clears what it read.
     */
    template <class Use> void drain(int thread, Use use) {
        const Range own = set.share(thread);
        sums.forEachPiece(thread, stride * own.begin, stride * own.end,
                          [&](size_t begin, size_t end, const std::vector<float*>& sources) {
                              for (size_t c = begin / stride; c < end / stride; c++) {
                                  Triple<simd::Float4> total{};
                                  for (float* source : sources) {
                                      total = total + records(source)[c].total();
                                      records(source)[c] = {};
                                  }
                                  use(int(c), total);
                              }
                          });
    }

private:
    static constexpr size_t stride = sizeof(tile::ClusterForce) / sizeof(float);

    static tile::ClusterForce* records(float* values) {
        return reinterpret_cast<tile::ClusterForce*>(values);
    }

    const ClusterSet& set;
    ThreadSums sums;
};

} // namespace OpenMMDreiding
