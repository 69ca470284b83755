#pragma once

#include "ClusterSet.h"
#include "TileChunk.h"

namespace OpenMMDreiding {

/** For each i item, the j items that it does not meet in the ordinary way. */
struct SpecialPartners {
    struct Partner {
        int item;
        /** The kernel's own number for this pair. */
        int id;
        /** Whether the pair is listed even when it is near. */
        bool listed;
    };
    /** Item i has partners[start[i]] to partners[start[i + 1]]. Within one set, list both ways. */
    std::vector<int> start;
    std::vector<Partner> partners;
};

/** One thread's search for the tiles whose bounding boxes are within a radius. */
class TileSearch {
public:
    /** If the two sets are one object, each pair is found once. */
    TileSearch(const ClusterSet& iSet, const ClusterSet& jSet, const SpecialPartners& special,
               const OpenMM::Vec3* positions, const Box& box, float radius, float nearDistance);

    void search(Range clusters, TileChunk& chunk);

    /** How much the special pairs seen so far can change before one has another nearest image. */
    float imageMargin() const { return margin; }

private:
    struct MaskedTile {
        int cluster;
        Shift shift;
        uint32_t mask;
    };

    void findMasks(int cluster, TileChunk& chunk);
    uint32_t& maskOf(int cluster, const Shift& shift);
    Shift nearestShift(int slotI, int slotJ, Triple<float>& separation) const;
    void searchImages(int cluster, TileRows& list);
    int findCandidates(int cluster, const Shift& shift);
    void addRow(int cluster, const Shift& shift, TileRows& list);

    const ClusterSet &iSet, &jSet;
    const SpecialPartners& special;
    const OpenMM::Vec3* positions;
    const Box box;
    const Triple<float> halfBox;
    const bool oneSet;
    const float radius, nearDistance;
    float margin;
    std::vector<MaskedTile> masked;
    std::vector<int32_t> candidates;
};

/** Keeps the tiles of `outer` that have a pair within the radius now. */
void pruneTiles(const TileRows& outer, TileRows& inner, const ClusterSet& iSet,
                const ClusterSet& jSet, const Box& box, float radius);

} // namespace OpenMMDreiding
