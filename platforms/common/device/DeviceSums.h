#pragma once

#include "device/Monitor.h"
#include "dreiding/internal/ForceKernel.h"

namespace OpenMMDreiding {

/**
 * The energy of each term, to which kernels add with ADD_TO_SUM. Each thread has its
 * own partial sums, so the result does not depend on the order in which threads run. Passed to a
 * kernel, this gives SUM_PARAMETERS.
 */
class DeviceSums {
public:
    DeviceSums(Monitor& monitor, int numSums);

    /** Starts every sum at zero or, if they are not wanted, tells kernels to leave them alone. */
    void begin(bool wanted);

    /**
     * Returns the totals if the request keeps them apart, and waits for them. Otherwise returns
     * zeros, and the Monitor adds their sum to the energy.
     */
    TermEnergies finish(const Request& request);

    void passTo(KernelArguments& arguments) const { arguments.add(perThread, stride, wanted); }

private:
    TermEnergies totals() const;

    Monitor& monitor;
    const int numSums, stride;
    bool wanted = false;
    DeviceArray perThread, folded;
    std::optional<Readback> fetched;
    DeviceKernel foldSums;
};

} // namespace OpenMMDreiding
