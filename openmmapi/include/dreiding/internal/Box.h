#pragma once

#include "openmm/Vec3.h"

#include <cmath>

namespace OpenMMDreiding {

/** A periodic box in OpenMM's reduced form, or open space. */
struct Box {
    Box() = default;
    Box(const OpenMM::Vec3* vectors, bool periodic)
        : a(vectors[0]), b(vectors[1]), c(vectors[2]), periodic(periodic) {}

    /**
     * The image of a separation that lies within half the box's height along z, then y, then x.
     * OpenMM and LAMMPS both call this the nearest image.
     */
    OpenMM::Vec3 nearestImage(OpenMM::Vec3 delta) const {
        reduce(delta);
        return delta;
    }

    /** Moves a separation to its nearest image. Returns how many of a, b and c that took off. */
    OpenMM::Vec3 reduce(OpenMM::Vec3& delta) const {
        OpenMM::Vec3 turns;
        if (periodic) {
            delta -= c * (turns[2] = std::rint(delta[2] / c[2]));
            delta -= b * (turns[1] = std::rint(delta[1] / b[1]));
            delta -= a * (turns[0] = std::rint(delta[0] / a[0]));
        }
        return turns;
    }

    /** Whether `image` is the one that nearestImage picks for `delta`, ties included. */
    bool isNearestImage(const OpenMM::Vec3& image, const OpenMM::Vec3& delta) const {
        if (!periodic)
            return true;
        const OpenMM::Vec3 gap = image - nearestImage(delta);
        return std::abs(gap[0]) < a[0] / 2 && std::abs(gap[1]) < b[1] / 2 &&
               std::abs(gap[2]) < c[2] / 2;
    }

    double volume() const { return a[0] * b[1] * c[2]; }

    OpenMM::Vec3 a, b, c;
    bool periodic = false;
};

} // namespace OpenMMDreiding
