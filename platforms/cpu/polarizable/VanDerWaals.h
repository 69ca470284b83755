#pragma once

#include "Lanes.h"
#include "pairs/Incidence.h"
#include "pairs/PairSums.h"
#include "pairs/TileTable.h"

namespace OpenMMDreiding::CpuPolarizable {

/** AMOEBA's buffered 14-7 term, in tiles of its own because its sites are not the particles. */
class VanDerWaals {
public:
    VanDerWaals(Team& team, const PolarizableModel& model);

    /** All threads call this together, and each gets its part of the energy. Forces may be null. */
    double compute(int thread, const OpenMM::Vec3* positions, const Box& box, OpenMM::Vec3* forces);

    /** Where the sites were at the last call. */
    const std::vector<OpenMM::Vec3>& sitePositions() const { return sites; }

private:
    struct Reduction {
        int parent;
        double factor;
    };

    double addTiles(const TileRows& tiles, const Box& box, tile::TypeRows& rows,
                    tile::ClusterForce* sums) const;
    double addScaledPairs(const std::vector<SpecialPair>& pairs, const Box& box,
                          tile::ClusterForce* sums) const;
    void addForces(int thread, OpenMM::Vec3* forces);

    Team& team;
    const PolarizableModel& model;
    const PolarizableTermOptions& options;
    ClusterSet clusters;
    TileList list;
    ClusterForces clusterForces;
    /** 1/sigma and epsilon. */
    const tile::TypeTable wells;
    PerThread<tile::TypeRows> wellRows;
    AlignedVector<tile::ClusterTypes> types;
    const Incidence children;
    /** By particle. */
    std::vector<Reduction> reductions;
    std::vector<OpenMM::Vec3> sites;
    /** By slot. */
    std::vector<Triple<float>> siteForces;
};

} // namespace OpenMMDreiding::CpuPolarizable
