#pragma once

#include "lists/TilePairs.h"
#include "polarizable/MultipoleGrid.h"

// Each model's terms beside electrostatics. A model must outlive its use here.

namespace OpenMMDreiding::CommonPolarizable {

/** AMOEBA's van der Waals term, whose sites are not at the atoms and so have their own order. */
class VanDerWaals {
public:
    VanDerWaals(Programs& programs, bool periodic, const DeviceStatus& status);

    void setModel(const PolarizableModel& model);
    /** Places the sites, and updates their list. */
    void update();
    void compute(const DeviceSums& sums);

    /** Gives MODEL_PARAMETERS. */
    void passTo(KernelArguments& arguments) const;

private:
    Programs& programs;
    const Device& device;
    const PolarizableModel* model = nullptr;
    SiteOrder order;
    std::shared_ptr<TileList> tiles;
    TilePairs pairs;
    DeviceArray parents{device, DeviceArray::Int, "vdwParents"};
    DeviceArray reductions{device, DeviceArray::Real, "vdwReductions"};
    DeviceArray positions{device, DeviceArray::Real, "vdwPositions"};
    DeviceArray wells{device, DeviceArray::Real, "vdwWells"};
    DeviceKernel placeVdwSites;
    TilePairs::Kernels kernels;
};

/** HIPPO's repulsion, dispersion and charge transfer. */
class OverlapTerms {
public:
    OverlapTerms(Programs& programs, MultipoleSites& sites);

    /** `grid` is dispersion's, or null. */
    void setModel(const PolarizableModel& model, MultipoleGrid* grid);
    /** Call when the sites have been sorted anew. */
    void gather();
    void compute(const DeviceSums& sums);

private:
    const Device& device;
    MultipoleSites& sites;
    const PolarizableModel* model = nullptr;
    MultipoleGrid* grid = nullptr;
    DeviceArray atomExtras{device, DeviceArray::Real, "atomExtras"};
    DeviceArray extras{device, DeviceArray::Real, "extras"};
    DeviceArray atomSources{device, DeviceArray::Real, "atomDispersionSources"};
    DeviceArray sources{device, DeviceArray::Real, "dispersionSources"};
    DeviceKernel computeRepulsion, computeDispersionAndTransfer;
};

} // namespace OpenMMDreiding::CommonPolarizable
