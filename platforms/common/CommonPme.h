#pragma once

#include "device/DeviceSums.h"
#include "device/NeighborList.h"
#include "dreiding/internal/LJCoulombData.h"

namespace OpenMMDreiding {

/** The mesh part of LJCoulombForce's Ewald sum. */
class CommonPme {
public:
    CommonPme(const Device& device, const OpenMM::System& system, const LJCoulombData& data);
    ~CommonPme();

    std::array<int, 3> shape() const { return points; }

    /** Adds the forces, and adds the energy to one of the sums. */
    void compute(const NeighborList& sites, const DeviceArray& siteParticles, const DeviceBox& box,
                 bool includeForces, const DeviceSums& sums, int sumIndex);

private:
    const Device& device;
    const double alpha;
    int order;
    std::array<int, 3> points;
    DeviceArray fixedGrid{device, DeviceArray::Long, "pmeFixedGrid"};
    DeviceArray grid{device, DeviceArray::Real, "pmeGrid"};
    DeviceArray spectrum{device, DeviceArray::Real, "pmeSpectrum"};
    DeviceArray factors{device, DeviceArray::Real, "pmeFactors"};
    OpenMM::FFT3D fft;
    DeviceKernel spreadCharges, convertGrid, convolve, interpolateForces;
};

} // namespace OpenMMDreiding
