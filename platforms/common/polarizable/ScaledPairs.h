#pragma once

#include "lists/NeighborList.h"
#include "lists/Partners.h"
#include "polarizable/Programs.h"

namespace OpenMMDreiding::CommonPolarizable {

/** An exception's factors but that of van der Waals, in the order of layout.cc. */
std::vector<double> scalesOf(const PolarizableException& exception);

/** A neighbour list that keeps the exceptions, and marks each with its scale factors. */
class ScaledPairs {
public:
    ScaledPairs(Programs& programs, SiteOrder& order);

    void setModel(const PolarizableModel& model, double cutoff);

    /** Returns whether the list was searched anew. */
    bool update();

    int rowsPerSite() const { return list.numRows() / order.numSites; }

    /** Gives PAIR_PARAMETERS. */
    void passTo(KernelArguments& arguments) const {
        arguments.add(list, slotScaleSets, scaleSets, box);
    }

    const Device& device;
    SiteOrder& order;
    NeighborList list{order};
    DeviceBox box; ///< at the last update

private:
    Partners partners{device};
    DeviceArray partnerSets{device, DeviceArray::Int, "partnerSets"};
    DeviceArray scaleSets{device, DeviceArray::Real, "scaleSets"};
    DeviceArray slotScaleSets{device, DeviceArray::Int, "slotScaleSets"};
    DeviceKernel markScaledPairs;
};

} // namespace OpenMMDreiding::CommonPolarizable
