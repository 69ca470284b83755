#pragma once

#include "EwaldPolynomials.h"
#include "dreiding/internal/LJCoulombData.h"
#include "pairs/TileChunk.h"
#include "pairs/TileTable.h"

namespace OpenMMDreiding {

/** The Lennard-Jones and real-space Coulomb terms of tiles. */
class DirectTiles {
public:
    /** What one thread reads and writes. A cluster's extra number is its charge. */
    struct Work {
        const tile::Cluster* clusters;
        const tile::ClusterTypes* types;
        tile::ClusterForce* forces;
        Box box;
        double ljEnergy, coulombEnergy;
        tile::TypeRows lj, walls, cutoffs, shifts;
    };

    explicit DirectTiles(const LJCoulombData& data);

    /** Call before compute(), from one thread. With many types each table is large. */
    void prepare(bool includeEnergy);

    void compute(const TileRows& list, Work& work, bool includeForces, bool includeEnergy) const {
        (!includeEnergy ? forcesOnly : includeForces ? withEnergy : energyOnly)(*this, list, work);
    }

    const LJCoulombData& data;
    /** Short of the data's own only where the Ewald term has vanished before it. */
    const double coulombCutoff;

private:
    template <int LJ, int EwaldDegree, bool Energy, bool Forces = true> class Loop;
    using Function = void (*)(const DirectTiles&, const TileRows&, Work&);
    template <int LJ> Function chooseLoop() const;

    EwaldPolynomials ewald;
    /** c12 and c6; a and 1/rho; both cutoffs squared; the shift. Only the first is always there. */
    tile::TypeTable lj, walls, cutoffs, shifts;
    /** The coefficients of LJForces. */
    tile::TypeTable ljForces;
    Function forcesOnly, withEnergy, energyOnly;
};

} // namespace OpenMMDreiding
