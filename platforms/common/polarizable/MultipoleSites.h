#pragma once

#include "polarizable/ScaledPairs.h"

namespace OpenMMDreiding::CommonPolarizable {

/** The multipoles in the lab frame, their neighbours, and the torques that the terms add up. */
class MultipoleSites {
public:
    /** Gives TOTAL_PARAMETERS. */
    struct Totals {
        const MultipoleSites& sites;
        void passTo(KernelArguments& arguments) const {
            arguments.add(ForceBuffer{sites.status}, sites.torques, sites.count());
        }
    };

    MultipoleSites(Programs& programs, SiteOrder& order, const DeviceStatus& status);

    void setModel(const PolarizableModel& model);

    /** Starts an evaluation. Returns as ScaledPairs::update. */
    bool update();

    /** Ends it: turns the torques, and the potentials that drive charge flux, into forces. */
    void applyTotals();

    int count() const { return pairs.order.numSites; }
    Totals totals() const { return {*this}; }

    const Device& device;
    const DeviceStatus& status;
    ScaledPairs pairs;
    DeviceArray multipoles{device, DeviceArray::Real, "multipoles"}; ///< a Site of layout.cc each

private:
    /** Gives GEOMETRY_PARAMETERS. */
    struct Geometry;

    void uploadFluxes(const PolarizableModel& model);

    DeviceArray localMultipoles{device, DeviceArray::Real, "localMultipoles"};
    DeviceArray frames{device, DeviceArray::Int, "frames"};
    DeviceArray fluxStarts{device, DeviceArray::Int, "fluxStarts"};
    DeviceArray fluxAtoms{device, DeviceArray::Int, "fluxAtoms"};
    DeviceArray fluxValues{device, DeviceArray::Real, "fluxValues"};
    DeviceArray torques{device, DeviceArray::Long, "torques"};
    DeviceKernel findLabMultipoles, applyTorques;
};

/** The reals in one Site of layout.cc. */
constexpr int SiteWidth = 12;

} // namespace OpenMMDreiding::CommonPolarizable
