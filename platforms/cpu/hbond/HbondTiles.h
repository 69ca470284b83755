#pragma once

#include "dreiding/internal/HbondData.h"
#include "pairs/TileChunk.h"
#include "pairs/TileTable.h"

namespace OpenMMDreiding {

/** The hydrogen bonds of tiles whose i particles are donor sites and whose j particles accept. */
class HbondTiles {
public:
    /** The forces on a site's two atoms, as x, y, z, 0. */
    struct SiteForce {
        simd::Float4 donor, hydrogen;
    };

    /** What one thread reads and writes. Arrays are by cluster, except siteForces, by slot. */
    struct Work {
        const tile::Cluster *donors, *acceptors;
        /** The unit vector from the hydrogen to the donor, with their distance as the extra. */
        const tile::Cluster* arms;
        const tile::ClusterTypes *rows, *classes;
        tile::ClusterForce* acceptorForces;
        SiteForce* siteForces;
        Box box;
        double energy;
        tile::TypeRows wells;
    };

    explicit HbondTiles(const HbondData& data);

    /** Every bond is multiplied by the weight. */
    void compute(const TileRows& list, float weight, Work& work) const;

    const HbondData& data;

private:
    enum Field {
        isMorse,
        power,
        first,
        second,
        alpha,
        inner2,
        outer2,
        switchScale,
        cosCutoff,
        cosOffset,
        sinOffset,
        fieldCount
    };
    template <int Power> class Loop;

    /** A cell of the table, if the others differ from it only in `first` and `second`. */
    const HbondParameters* common = nullptr;
    /** c12 and c10, or for Morse the depth and the distance. */
    tile::TypeTable wells;
    /** Each field, by cell of the table. */
    std::vector<float> fields[fieldCount];
};

} // namespace OpenMMDreiding
