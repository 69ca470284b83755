#pragma once

#include "Sites.h"
#include "dreiding/internal/polarizable/Sites.h"
#include "pairs/Incidence.h"

namespace OpenMMDreiding::CpuPolarizable {

/** From positions to lab-frame multipoles, and from their derivatives back to forces. */
class Frames {
public:
    explicit Frames(Sites& sites);

    /** Fills in the multipoles of the sites. All threads call this, and it ends with a barrier. */
    void placeMultipoles(int thread, const OpenMM::Vec3* positions, const Box& box);

    /** Adds the sites' derivatives to the forces. All threads call this together. */
    void addForces(int thread, OpenMM::Vec3* forces);

private:
    using Single = PolarizableFormulas<float>;

    struct Local {
        Single::Multipole multipole;
        int axisType, atoms[3];
    };

    OpenMM::Vec3 fluxForce(int entry) const;

    Sites& sites;
    Team& team;
    const std::vector<ChargeFlux>& fluxes;
    /** By particle: the frame, the vectors to its atoms, and the forces on them. */
    std::vector<Local> locals;
    std::vector<Single::FrameVectors> arms, pulls;
    std::vector<ExactFormulas::FluxCoordinate> coordinates;
    /** By slot. */
    AlignedVector<Derivatives> totals;
    /** Three entries for each frame, two for each flux's charges and three for its geometry. */
    const Incidence inFrames, inFluxCharges, inFluxGeometry;
};

} // namespace OpenMMDreiding::CpuPolarizable
