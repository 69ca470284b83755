#pragma once

#include "device/DeviceArray.h"
#include "device/DeviceKernel.h"

namespace OpenMMDreiding {

using AtomPairs = std::vector<std::pair<int, int>>;

/** Some pairs of atoms, sorted so that a kernel can look one up from either end. */
class Partners {
public:
    explicit Partners(const Device& device)
        : starts(device, DeviceArray::Int, "partnerStarts"),
          atoms(device, DeviceArray::Int, "partners") {}

    /** Returns the index of the pair at each place that findPartner can give. */
    std::vector<int> upload(int numAtoms, const AtomPairs& pairs);

    /** Gives PARTNER_PARAMETERS. */
    void passTo(KernelArguments& arguments) const { arguments.add(starts, atoms); }

private:
    DeviceArray starts, atoms;
};

} // namespace OpenMMDreiding
