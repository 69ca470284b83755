#pragma once

#include "device/Device.h"
#include <memory>

namespace OpenMMDreiding {

class KernelArguments;

/** A flat array of scalars on the device. It may be empty, and takes the size of what it is given.
 */
class DeviceArray {
public:
    enum Type { Int, Long, Real, Mixed };

    DeviceArray(const Device& device, Type type, std::string name);

    /** Makes room for this many scalars. The contents are undefined if the size changes. */
    void resize(size_t size);
    /** The same, but never shrinks, and never holds the old memory and the new together. */
    void reserve(size_t size);
    /** Resizes, and fills with zeros. */
    void zero(size_t size);
    void zero();

    void upload(const std::vector<int>& values);
    /** Rounds to the array's precision. */
    void upload(const std::vector<double>& values);
    /** The same, from this place on. The size stays as it is. */
    void uploadPart(size_t start, const std::vector<double>& values);
    std::vector<int> downloadInts() const;
    std::vector<double> downloadReals() const;

    size_t size() const { return count; }
    OpenMM::ArrayInterface& raw() const { return *array; }
    void passTo(KernelArguments& arguments) const;

private:
    template <class T> void write(const std::vector<T>& values);
    template <class T> std::vector<T> read() const;

    const Device& device;
    const int scalarSize;
    const std::string name;
    size_t count = 0;
    std::unique_ptr<OpenMM::ArrayInterface> array;
};

} // namespace OpenMMDreiding
