#pragma once

#include "device/DeviceProgram.h"
#include "device/PlatformHooks.h"
#include "openmm/common/ContextSelector.h"

namespace OpenMMDreiding {

/**
 * The device that computes our forces. A Context with several devices gives all our work to the
 * first, which alone has the exact positions and the atom order, so no term is counted twice.
 */
class Device {
public:
    /** Holds the device for the calling thread. Every entry point of a kernel opens one. */
    class Scope {
    public:
        explicit Scope(const Device& device);

    private:
        OpenMM::ContextSelector selector;
    };

    explicit Device(OpenMM::ContextImpl& context);

    OpenMM::ComputeProgram compile(const DeviceProgram& program,
                                   const DeviceProgram::Definitions& variant = {}) const;

    /** The bytes in a device `real` and in a device `mixed`. */
    int realSize() const { return cc.getUseDoublePrecision() ? 8 : 4; }
    int mixedSize() const { return cc.getUseMixedPrecision() ? 8 : realSize(); }

    /** The most threads that one launch has. Kernels stride over any further work. */
    int maxThreads() const { return cc.getNumThreadBlocks() * workGroupSize; }

    OpenMM::ComputeContext& cc;
    const int workGroupSize;
    /** For kernels whose threads share local memory. A CPU runs those fastest with one thread. */
    const int teamSize;
};

} // namespace OpenMMDreiding
