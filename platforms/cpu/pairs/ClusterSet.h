#pragma once

#include "Tile.h"
#include "dreiding/internal/Box.h"
#include "openmm/OpenMMException.h"
#include "parallel/Team.h"
#include "simd/Aligned.h"

namespace OpenMMDreiding {

/** Particles lie so far apart that single precision cannot place them all. */
struct TooSpreadOut : OpenMM::OpenMMException {
    explicit TooSpreadOut(int particle)
        : OpenMMException("Particle " + std::to_string(particle) +
                          " is too far from the others for single precision") {}
};

/**
 * Returns compute(), or exact() if the particles are too spread out for that. A failure leaves
 * lists and sums half made, so `state`, which holds them, is reset.
 */
template <class State, class Compute, class Exact>
auto computeOrFallBack(State& state, Compute compute, Exact exact) {
    try {
        return compute();
    } catch (const TooSpreadOut&) {
        state.reset();
        return exact();
    } catch (...) {
        state.reset();
        throw;
    }
}

/**
 * Some particles, sorted into compact clusters of four: columns in x and y, cut along z. The
 * particles are numbered as given ("items") and by place (slot = 4 cluster + i). Coordinates are
 * moved into the box centred on the origin when sorting, and follow each particle from there.
 */
class ClusterSet {
public:
    /** The cluster count is a multiple of this, so that a vector can span several clusters. */
    static constexpr int blockSize = 4;

    /** Coordinates to measure movement from. */
    struct Snapshot {
        AlignedVector<tile::Cluster> clusters;
        Box box;
    };

    /** One axis of the grid of columns. The outermost cells reach to infinity. */
    struct Axis {
        float start = 0, cellsPerLength = 0;
        int cells = 1;

        int cell(float coordinate) const {
            return int(
                std::max(0.0f, std::min(cells - 1.0f, (coordinate - start) * cellsPerLength)));
        }
    };

    /** The same particle may be listed more than once. */
    ClusterSet(Team& team, std::vector<int> particles);

    /** All threads call this together. Throws TooSpreadOut, or if a coordinate is NaN. Ends with a
     * barrier.
     */
    void sort(int thread, const OpenMM::Vec3* positions, const Box& box,
              const OpenMM::Vec3& origin);

    /** Reads the current positions into this thread's share of the clusters. */
    void refresh(int thread, const OpenMM::Vec3* positions, const Box& box);

    /** The clusters that a thread looks after. */
    Range share(int thread) const { return team.share(thread, size(), blockSize); }

    /**
     * How far the particles in this thread's share have moved at most, beyond following the box.
     * Infinite if one is NaN.
     */
    float largestMove(int thread, const Snapshot& then, const Box& box) const;

    void save(int thread, Snapshot& snapshot, const Box& box) const;
    Snapshot newSnapshot() const { return {AlignedVector<tile::Cluster>(clusters.size()), {}}; }

    int size() const { return clusterCount; }
    /** The most clusters that any sorting gives. */
    int capacity() const { return clusters.size(); }

    Triple<float> position(int slot) const {
        const tile::Cluster& cluster = clusters[slot / 4];
        return {cluster.x[slot % 4], cluster.y[slot % 4], cluster.z[slot % 4]};
    }

    const std::vector<int> particleOfItem;
    std::vector<int> slotOfItem;
    /** -1 in an empty slot. */
    std::vector<int> itemInSlot, particleInSlot;
    AlignedVector<tile::Cluster> clusters;

    /** As of the last sort: the columns, x-major, and each cluster's bounding box by axis. */
    Axis xAxis, yAxis;
    std::vector<int> columnStart;
    std::vector<float> lower[3], upper[3];

private:
    struct Key {
        float z;
        int item;
    };

    void chooseColumns(const OpenMM::Vec3* positions, const Box& box);
    void fillColumn(int column, Key* keys, int count);
    void clearSlots(int begin, int end);
    void findBounds(Range range);

    Team& team;
    int clusterCount = 0;
    OpenMM::Vec3 origin;
    /** How many of each box vector were taken off each slot, as x, y and z. */
    AlignedVector<tile::Cluster> images;
    std::vector<Triple<float>> imageOfItem;
    std::vector<int> columnOfItem;
    std::vector<float> zOfItem;
    std::vector<Key> keys;
    std::vector<int> columnCount;
    /** By thread and column. */
    std::vector<std::vector<int>> cursors;
};

} // namespace OpenMMDreiding
