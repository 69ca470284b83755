#pragma once

#include "device/NeighborList.h"
#include "polarizable/Programs.h"

namespace OpenMMDreiding::CommonPolarizable {

/** An exception's factors, in the order of layout.cc. */
std::vector<double> scalesOf(const PolarizableException& exception);

/** A neighbour list that keeps the exceptions, and marks each with its scale factors. */
class ScaledPairs {
public:
    ScaledPairs(Programs& programs, bool periodic, DeviceStatus& status);

    void setModel(const PolarizableModel& model, double cutoff);

    /** As NeighborList::updateUnchecked. */
    bool update(const DeviceArray* positions = nullptr);

    int rowsPerSite() const { return list.numRows() / list.numSites(); }

    /** Gives PAIR_PARAMETERS. */
    void passTo(KernelArguments& arguments) const {
        arguments.add(list, slotScaleSets, scaleSets, box);
    }

    const Device& device;
    NeighborList list;
    DeviceBox box; ///< at the last update

private:
    const bool periodic;
    DeviceArray partnerStarts{device, DeviceArray::Int, "partnerStarts"};
    DeviceArray partners{device, DeviceArray::Int, "partners"};
    DeviceArray scaleSets{device, DeviceArray::Real, "scaleSets"};
    DeviceArray slotScaleSets{device, DeviceArray::Int, "slotScaleSets"};
    DeviceKernel markScaledPairs;
};

} // namespace OpenMMDreiding::CommonPolarizable
