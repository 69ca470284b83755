#pragma once

#include "device/DeviceArray.h"

namespace OpenMMDreiding {

/**
 * The few flags by which a force's kernels report to the host. They share one array, so that a step
 * waits for the device only once. Passed to a kernel, this gives STATUS_PARAMETERS.
 */
class DeviceStatus {
public:
    enum Solver { Iterating, Converged, Diverged };

    explicit DeviceStatus(const Device& device);

    /** Waits for the device, and adds what it has flagged since the last call to `found`. */
    void read();

    /** Throws "`before` N `after`" if a result for particle N was no number. */
    void throwProblem(const std::string& before, const std::string& after) const;

    void passTo(KernelArguments& arguments) const { words.passTo(arguments); }

    /** Reset this at the start of an evaluation. */
    struct Findings {
        bool listStale = false;    ///< a neighbour list may lack a pair
        bool listExpiring = false; ///< it probably will in the next step
        int problemAtom = -1;
        Solver solver = Iterating;
        int iterations = 0;
    } found;

private:
    const Device& device;
    DeviceArray words;
};

} // namespace OpenMMDreiding
