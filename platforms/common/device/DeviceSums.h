#pragma once

#include "device/DeviceArray.h"
#include "device/DeviceKernel.h"
#include "dreiding/internal/ForceKernel.h"

namespace OpenMMDreiding {

/**
 * The energy of each term, to which kernels add with ADD_TO_SUM. Each thread has its
 * own partial sums, so the result does not depend on the order in which threads run. Passed to a
 * kernel, this gives SUM_PARAMETERS.
 */
class DeviceSums {
public:
    DeviceSums(const Device& device, int numSums);

    /** Starts every sum at zero or, if they are not wanted, tells kernels to leave them alone. */
    void begin(bool wanted);

    /** Waits for the device, and returns the totals. They are zero if they were not wanted. */
    TermEnergies finish();

    void passTo(KernelArguments& arguments) const { arguments.add(perThread, stride, wanted); }

private:
    const int numSums, stride;
    bool wanted = false;
    DeviceArray perThread, folded;
    DeviceKernel foldSums;
};

} // namespace OpenMMDreiding
