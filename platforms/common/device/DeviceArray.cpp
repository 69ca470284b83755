#include "device/DeviceArray.h"
#include "device/DeviceKernel.h"

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

int sizeOf(const Device& device, DeviceArray::Type type) {
    if (type == DeviceArray::Real)
        return device.realSize();
    if (type == DeviceArray::Mixed)
        return device.mixedSize();
    return type == DeviceArray::Long ? 8 : 4;
}

} // namespace

DeviceArray::DeviceArray(const Device& device, Type type, std::string name)
    : device(device), scalarSize(sizeOf(device, type)), name(std::move(name)) {
    resize(0);
}

void DeviceArray::resize(size_t size) {
    if (array && size == count)
        return;
    // A failed allocation leaves the old array in place.
    std::unique_ptr<ArrayInterface> fresh(device.cc.createArray());
    fresh->initialize(device.cc, std::max<size_t>(size, 1), scalarSize, name);
    array = std::move(fresh);
    count = size;
}

void DeviceArray::reserve(size_t size) {
    if (size <= count)
        return;
    resize(0);
    resize(size);
}

void DeviceArray::zero() {
    const ContextSelector selector(device.cc);
    device.cc.clearBuffer(*array);
}

void DeviceArray::zero(size_t size) {
    resize(size);
    zero();
}

template <class T> void DeviceArray::write(const std::vector<T>& values) {
    resize(values.size());
    const ContextSelector selector(device.cc);
    if (count > 0)
        array->upload(values);
}

template <class T> std::vector<T> DeviceArray::read() const {
    std::vector<T> values;
    const ContextSelector selector(device.cc);
    if (count > 0)
        array->download(values);
    return values;
}

void DeviceArray::upload(const std::vector<int>& values) {
    write(values);
}

void DeviceArray::upload(const std::vector<double>& values) {
    if (scalarSize == sizeof(double))
        write(values);
    else
        write(std::vector<float>(values.begin(), values.end()));
}

void DeviceArray::uploadPart(size_t start, const std::vector<double>& values) {
    const ContextSelector selector(device.cc);
    if (scalarSize == sizeof(double))
        array->uploadSubArray(values.data(), start, values.size());
    else
        array->uploadSubArray(std::vector<float>(values.begin(), values.end()).data(), start,
                              values.size());
}

std::vector<int> DeviceArray::downloadInts() const {
    return read<int>();
}

std::vector<double> DeviceArray::downloadReals() const {
    if (scalarSize == sizeof(double))
        return read<double>();
    const std::vector<float> values = read<float>();
    return {values.begin(), values.end()};
}

void DeviceArray::passTo(KernelArguments& arguments) const {
    arguments.add(*array);
}

} // namespace OpenMMDreiding
