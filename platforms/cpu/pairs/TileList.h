#pragma once

#include "TileSearch.h"
#include "parallel/ThreadSums.h"

namespace OpenMMDreiding {

/**
 * The tiles that hold every pair within a cutoff, over all periodic images. An outer list with a
 * wide buffer is searched rarely, and pruned more often to an inner list with a narrow one. Each is
 * renewed as soon as the particles' movement and the change of the box could have let a pair in, so
 * no pair is ever missed. An update that throws leaves the list unusable.
 */
class TileList {
public:
    struct Settings {
        /** May be infinite without a box. */
        double cutoff;
        double outerBuffer, innerBuffer;
        /** Special pairs that cannot get further apart than this are marked as near. */
        double nearDistance = 0;
    };

    /** If the two sets are one object, each pair is listed once. */
    TileList(Team& team, ClusterSet& iSet, ClusterSet& jSet, SpecialPartners special,
             const Settings& settings);

    /**
     * Brings the coordinates and the lists up to date. All threads call this together, and it ends
     * with a barrier. Returns whether the particles changed slots.
     */
    bool update(int thread, const OpenMM::Vec3* positions, const Box& box);

    /** Calls visit(chunk) for this thread's share of the work. No two threads share an i cluster.
     */
    template <class Visit> void forEachChunk(int thread, Visit visit) const {
        for (int k = firstChunk[thread]; k < firstChunk[thread + 1]; k++)
            visit(chunks[k]);
    }

    static constexpr int clustersPerRegion = 32;

    Team& team;
    ClusterSet &iSet, &jSet;
    /** The regions of j clusters that each thread's chunks and its own share touch. */
    Reach reach;

private:
    /** How far i and j particles have moved since the search and since the pruning. */
    struct Movement {
        float sinceSearch[2], sincePruning[2];
    };

    void search(int thread, const OpenMM::Vec3* positions, const Box& box);
    void divideWork();
    void findReach(int thread);
    void prune(int thread, const Box& box);

    std::vector<ClusterSet*> sets;
    const SpecialPartners special;
    const float cutoff, outerBuffer, innerBuffer, nearDistance;
    bool valid = false;
    std::vector<ClusterSet::Snapshot> atSearch, atPruning;
    const int clustersPerChunk;
    std::vector<TileChunk> chunks;
    std::vector<int> firstChunk;
    PerThread<Movement> movements;
    PerThread<float> imageMargins;
};

} // namespace OpenMMDreiding
