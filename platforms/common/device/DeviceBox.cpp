#include "device/DeviceBox.h"
#include <cmath>

using namespace OpenMM;

namespace OpenMMDreiding {

DeviceBox::DeviceBox(const Device& device, bool periodic) {
    if (periodic)
        device.cc.getPeriodicBoxVectors(vectors[0], vectors[1], vectors[2]);
}

Real4 DeviceBox::row(int axis) const {
    const Vec3& v = vectors[axis];
    return {v[0], v[1], v[2], periodic() ? 1 / v[axis] : 0};
}

Real4 DeviceBox::reciprocal(int axis) const {
    const Vec3 v = vectors[(axis + 1) % 3].cross(vectors[(axis + 2) % 3]) / volume();
    return {v[0], v[1], v[2]};
}

mm_int4 DeviceBox::imageReach(double distance, double span) const {
    if (!periodic())
        return {0, 0, 0, 0};
    constexpr double maxImages = 1e6;
    double reach[3], images = 1;
    for (int axis = 2; axis >= 0; axis--) {
        double length = distance;
        for (int later = axis + 1; later < 3; later++)
            length += reach[later] * std::abs(vectors[later][axis]);
        reach[axis] = std::floor(length / vectors[axis][axis] + span);
        images *= 2 * reach[axis] + 1;
    }
    if (!(images <= maxImages))
        throw OpenMMException("The periodic box, of volume " + std::to_string(volume()) +
                              " nm^3, is too small for a range of " + std::to_string(distance) +
                              " nm");
    return {int(reach[0]), int(reach[1]), int(reach[2]), 0};
}

} // namespace OpenMMDreiding
