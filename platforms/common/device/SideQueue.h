#pragma once

#include "device/Device.h"
#include <functional>

namespace OpenMMDreiding {

/** A second queue, whose work runs beside the main queue's. Not every platform has one. */
class SideQueue {
public:
    SideQueue(const Device& device, bool allowed) : device(device), allowed(allowed) {}

    /** Runs `queueWork`, whose kernels start after all that the main queue holds so far. */
    void fork(const std::function<void()>& queueWork);

    /** Makes the main queue, not the host, wait for that work. Returns whether there was any. */
    bool join();

private:
    const Device& device;
    const bool allowed;
    bool busy = false;
    OpenMM::ComputeQueue queue;
    OpenMM::ComputeEvent started, finished;
};

} // namespace OpenMMDreiding
