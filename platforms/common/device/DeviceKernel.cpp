#include "device/DeviceKernel.h"

using namespace OpenMM;

namespace OpenMMDreiding {

int KernelArguments::nextIndex() {
    if (used == declared) {
        kernel.addArg();
        declared++;
    }
    return used++;
}

void KernelArguments::addOne(int value) {
    kernel.setArg(nextIndex(), value);
}

void KernelArguments::addOne(double value) {
    if (device.realSize() == sizeof(double))
        kernel.setArg(nextIndex(), value);
    else
        kernel.setArg(nextIndex(), float(value));
}

void KernelArguments::addOne(const mm_int4& value) {
    kernel.setArg(nextIndex(), value);
}

void KernelArguments::addOne(const Real4& value) {
    addVector(value, device.realSize());
}

void KernelArguments::addOne(const Mixed4& value) {
    addVector(value, device.mixedSize());
}

void KernelArguments::addOne(ArrayInterface& array) {
    kernel.setArg(nextIndex(), array);
}

void KernelArguments::addVector(const Real4& v, int scalarSize) {
    if (scalarSize == sizeof(double))
        kernel.setArg(nextIndex(), mm_double4(v.x, v.y, v.z, v.w));
    else
        kernel.setArg(nextIndex(), mm_float4(v.x, v.y, v.z, v.w));
}

DeviceKernel::DeviceKernel(const Device& device, const ComputeProgram& program,
                           const std::string& name)
    : device(&device) {
    const ContextSelector selector(device.cc);
    kernel = program->createKernel(name);
    workGroupSize = std::min(device.workGroupSize, kernel->getMaxBlockSize());
}

} // namespace OpenMMDreiding
