#pragma once

#include "device/DeviceSums.h"
#include "device/PmeGrid.h"
#include "dreiding/internal/LJCoulombData.h"
#include "lists/SiteOrder.h"
#include <optional>

namespace OpenMMDreiding {

/** The mesh part of LJCoulombForce's Ewald sum. */
class CommonPme {
public:
    CommonPme(const Device& device, const OpenMM::System& system, const LJCoulombData& data);

    std::array<int, 3> shape() const { return points; }

    /** Adds the forces, and adds the energy to one of the sums. */
    void compute(const SiteOrder& sites, const DeviceArray& siteParticles, const DeviceBox& box,
                 bool includeForces, const DeviceStatus& status, const DeviceSums& sums,
                 int sumIndex);

private:
    const Device& device;
    const double alpha;
    int order;
    std::array<int, 3> points;
    DeviceArray factors{device, DeviceArray::Real, "pmeFactors"};
    std::optional<PmeGrid> grid;
    DeviceKernel spreadCharges, convolve, interpolateForces;
};

} // namespace OpenMMDreiding
