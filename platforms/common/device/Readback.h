#pragma once

#include "device/DeviceArray.h"

namespace OpenMMDreiding {

/** A copy on the host of a small array of fixed size, which is fetched without waiting. */
class Readback {
public:
    Readback(const Device& device, const DeviceArray& array)
        : array(array), memory(allocatePinned(device.cc, array.size() * scalarSize())) {}

    /** Queues the copy. It has arrived once the host has waited for a later event. */
    void request() const { array.raw().download(memory.get(), false); }

    int integer(size_t index) const { return static_cast<const int*>(memory.get())[index]; }
    double real(size_t index) const {
        return scalarSize() == sizeof(double) ? static_cast<const double*>(memory.get())[index]
                                              : static_cast<const float*>(memory.get())[index];
    }

private:
    size_t scalarSize() const { return array.raw().getElementSize(); }

    const DeviceArray& array;
    const std::shared_ptr<void> memory;
};

} // namespace OpenMMDreiding
