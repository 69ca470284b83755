#pragma once

#include "Tile.h"
#include "dreiding/internal/Box.h"

namespace OpenMMDreiding {

/** The linear map that takes one box to another, less the identity. It is triangular like they are.
 */
class Deformation {
public:
    Deformation(const Box& from, const Box& to) {
        if (!to.periodic)
            return;
        const OpenMM::Vec3 ofX = (to.a - from.a) / from.a[0];
        const OpenMM::Vec3 ofY = (to.b - from.b - ofX * from.b[0]) / from.b[1];
        const OpenMM::Vec3 ofZ = (to.c - from.c - ofX * from.c[0] - ofY * from.c[1]) / from.c[2];
        xx = ofX[0], xy = ofY[0], yy = ofY[1], xz = ofZ[0], yz = ofZ[1], zz = ofZ[2];
    }

    tile::Vector change(const tile::Vector& p) const {
        return {xx * p.x + xy * p.y + xz * p.z, yy * p.y + yz * p.z, zz * p.z};
    }

    /** No length changes by more than this fraction. */
    float strain() const {
        return std::sqrt(xx * xx + xy * xy + yy * yy + xz * xz + yz * yz + zz * zz);
    }

private:
    float xx = 0, xy = 0, yy = 0, xz = 0, yz = 0, zz = 0;
};

} // namespace OpenMMDreiding
