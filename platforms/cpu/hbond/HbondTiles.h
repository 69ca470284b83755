#pragma once

#include "HbondCandidates.h"
#include "dreiding/internal/HbondData.h"

namespace OpenMMDreiding {

/** The hydrogen bonds of tiles whose i particles are donor sites and whose j particles accept. */
class HbondTiles {
public:
    /** The forces on a site's two atoms, as x, y, z, 0. */
    struct SiteForce {
        simd::Float4 donor, hydrogen;
    };

    /** What one thread reads and writes. */
    struct Work {
        /** An acceptor's extra number is its HbondCandidates::tagOf. */
        const tile::Cluster *donors, *acceptors;
        /** The unit vector from the hydrogen to the donor, with their distance as the extra. */
        const tile::Cluster* arms;
        /** By slot: a site's first cell of the table, and an acceptor's column. */
        const float *rowStarts, *columns;
        /** By slot, as x, y, z, 0. */
        float* acceptorForces;
        SiteForce* siteForces;
        HbondCandidates& candidates;
        const Box& box;
        double energy;
    };

    explicit HbondTiles(const HbondData& data);

    /** Every bond is multiplied by the weight. */
    void compute(const TileRows& list, float weight, Work& work) const;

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

    const HbondData& data;
    /** A cell of the table, if the others differ from it only in `first` and `second`. */
    const HbondParameters* common = nullptr;
    /** Each field, by cell. `first` and `second` are c12 and c10, or Morse's depth and distance. */
    std::vector<float> fields[fieldCount];
    /** No bond has a larger cos(theta), and it is at least 0. */
    float largestCosine = 0;
};

} // namespace OpenMMDreiding
