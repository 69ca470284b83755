#pragma once

#include "pairs/ClusterSet.h"
#include "pme/SpreadGrid.h"

namespace OpenMMDreiding {

/** The reciprocal part of particle-mesh Ewald, for clusters whose extra number is the charge. */
class ChargeGrid {
public:
    ChargeGrid(Team& team, const std::array<int, 3>& size, int order, double alpha);

    /**
     * Finds the potential of the charges. All threads call this together, and it ends with a
     * barrier. Returns this thread's part of the energy.
     */
    double solve(int thread, const ClusterSet& set, const Box& box, double coulombConstant);

    /** The forces on as many consecutive clusters as fill a vector. */
    tile::Vector forces(int thread, const tile::Cluster* block) const;

private:
    /** What a thread has derived from the box. */
    struct Geometry {
        Box box;
        double coulombConstant = 0;
        /** The reciprocal box vectors. */
        Triple<float> u, v, w;
    };

    const std::array<int, 3>& size() const { return convolution.size(); }
    void follow(int thread, const Box& box, double coulombConstant);
    template <int Order> struct Stencil;
    template <int Order> void spread(int thread, const ClusterSet& set);
    template <int Order>
    tile::Vector interpolate(const Geometry& geometry, const tile::Cluster* block) const;

    const int order;
    const double alpha;
    Convolution convolution;
    SpreadGrid grid;
    AlignedVector<float> kernel;
    std::vector<float> splineFactors[3];
    PerThread<Geometry> geometries;
};

} // namespace OpenMMDreiding
