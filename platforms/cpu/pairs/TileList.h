#pragma once

#include "TileSearch.h"

namespace OpenMMDreiding {

/**
 * The tiles that hold every pair within a cutoff, over all periodic images, and each thread's force
 * on the j clusters. An outer list with a wide buffer is searched rarely, and pruned more often to
 * an inner list with a narrow one. Each is renewed as soon as the particles' movement and the
 * change of the box could have let a pair in, so no pair is ever missed.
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

    /** Where a thread adds forces, for the j clusters (and in one set, i clusters) of its chunks.
     */
    tile::ClusterForce* forces(int thread) { return buffers[thread].forces.get(); }

    /**
     * After a barrier, calls use(cluster, force) for this thread's share of the j clusters, in
     * order, with the total over the threads, and clears what it read.
     */
    template <class Use> void collectForces(int thread, Use use) {
        const Range range = jSet.share(thread);
        std::vector<tile::ClusterForce*> sources;
        for (int c = range.begin; c < range.end; c++) {
            if (c == range.begin || c % clustersPerRegion == 0) {
                sources.clear();
                for (int t = 0; t < team.size(); t++)
                    if (buffers[t].touched[c / clustersPerRegion])
                        sources.push_back(forces(t));
            }
            Triple<simd::Float4> total{};
            for (tile::ClusterForce* source : sources) {
                total = total + source[c].total();
                source[c] = {};
            }
            use(c, total);
        }
    }

    /** Makes the next update start afresh. Call it if a step was abandoned. */
    void invalidate() { valid = false; }

private:
    static constexpr int clustersPerChunk = 16, clustersPerRegion = 32;

    /**
     * A thread works in one part of space. It initializes, and so occupies memory for, only the
     * regions of its buffer that its tiles touch.
     */
    struct ForceBuffer {
        std::unique_ptr<tile::ClusterForce[]> forces;
        std::vector<char> touched;
    };
    /** How far i and j particles have moved since the search and since the pruning. */
    struct Movement {
        float sinceSearch[2], sincePruning[2];
    };

    void search(int thread, const OpenMM::Vec3* positions, const Box& box);
    void divideWork();
    void prepareBuffer(int thread);
    void prune(int thread, const Box& box);

    Team& team;
    ClusterSet &iSet, &jSet;
    std::vector<ClusterSet*> sets;
    const SpecialPartners special;
    const float cutoff, outerBuffer, innerBuffer, nearDistance;
    bool valid = false;
    std::vector<ClusterSet::Snapshot> atSearch, atPruning;
    std::vector<TileChunk> chunks;
    std::vector<int> firstChunk;
    PerThread<Movement> movements;
    PerThread<float> imageMargins;
    PerThread<ForceBuffer> buffers;
};

} // namespace OpenMMDreiding
