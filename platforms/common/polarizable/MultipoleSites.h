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
            arguments.add(ForceBuffer{sites.device}, sites.torques, sites.count(), sites.status);
        }
    };

    MultipoleSites(Programs& programs, bool periodic, DeviceStatus& status);

    void setModel(const PolarizableModel& model);

    /** Starts an evaluation. Returns as NeighborList::updateUnchecked. */
    bool update();

    /** Ends it: turns the torques, and the potentials that drive charge flux, into forces. */
    void applyTotals();

    int count() const { return pairs.list.numSites(); }
    Totals totals() const { return {*this}; }

    const Device& device;
    DeviceStatus& status;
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
