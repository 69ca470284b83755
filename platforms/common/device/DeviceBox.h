#pragma once

#include "device/DeviceKernel.h"
#include <array>

namespace OpenMMDreiding {

/** The Context's current box, as a kernel's BOX_PARAMETERS. Without one, every number is zero. */
class DeviceBox {
public:
    DeviceBox() = default;
    DeviceBox(const Device& device, bool periodic);

    bool periodic() const { return vectors[0][0] != 0; }
    double volume() const { return vectors[0][0] * vectors[1][1] * vectors[2][2]; }

    /** A box vector, with the inverse of its diagonal component in w. */
    Real4 row(int axis) const;

    /** The vector whose dot product with a position is the fractional coordinate on an axis. */
    Real4 reciprocal(int axis) const;

    /**
     * The most box vectors, along each axis, that can be added to a displacement and leave it
     * shorter than distance. The displacement's components are at most `span` box lengths: 0.5
     * after nearestImage().
     */
    OpenMM::mm_int4 imageReach(double distance, double span = 0.5) const;

    void passTo(KernelArguments& arguments) const { arguments.add(row(0), row(1), row(2)); }

    std::array<OpenMM::Vec3, 3> vectors;
};

} // namespace OpenMMDreiding
