#pragma once

#include "device/Device.h"
#include <type_traits>

namespace OpenMMDreiding {

/** Host values that reach a kernel as `real4` and as `mixed4`. */
struct Real4 {
    double x = 0, y = 0, z = 0, w = 0;
};
struct Mixed4 : Real4 {};

/**
 * Converts host values to a kernel's arguments: int and bool to `int`, double to `real`, mm_int4 to
 * `int4`, and arrays to pointers. Any other class gives its arguments in a method passTo().
 */
class KernelArguments {
public:
    KernelArguments(const Device& device, OpenMM::ComputeKernelImpl& kernel, int& declared)
        : device(device), kernel(kernel), declared(declared) {}

    template <class... Values> void add(Values&&... values) { (addOne(values), ...); }

private:
    void addOne(int value);
    void addOne(double value);
    void addOne(const OpenMM::mm_int4& value);
    void addOne(const Real4& value);
    void addOne(const Mixed4& value);
    void addOne(OpenMM::ArrayInterface& array);
    template <class T> auto addOne(const T& group) -> decltype(group.passTo(*this)) {
        group.passTo(*this);
    }
    void addVector(const Real4& value, int scalarSize);
    int nextIndex();

    const Device& device;
    OpenMM::ComputeKernelImpl& kernel;
    int& declared;
    int used = 0;
};

/** A kernel that is called like a function. */
class DeviceKernel {
public:
    DeviceKernel() = default;
    DeviceKernel(const Device& device, const OpenMM::ComputeProgram& program,
                 const std::string& name);

    /** Queues the kernel over workItems items, with at most Device::maxThreads() threads. */
    template <class... Values> void operator()(int workItems, Values&&... values) {
        KernelArguments(*device, *kernel, declared).add(values...);
        if (workItems > 0)
            kernel->execute(workItems, workGroupSize);
    }

    /** Queues the kernel as this many work groups, of at most `size` threads each. */
    template <class... Values> void inGroups(int numGroups, int size, Values&&... values) {
        KernelArguments(*device, *kernel, declared).add(values...);
        size = std::min(size, workGroupSize);
        kernel->execute(numGroups * size, size);
    }

private:
    const Device* device = nullptr;
    OpenMM::ComputeKernel kernel;
    int workGroupSize = 0, declared = 0;
};

} // namespace OpenMMDreiding
