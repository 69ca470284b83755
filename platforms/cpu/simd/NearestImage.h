#pragma once

#include "Simd.h"
#include "dreiding/internal/Box.h"
#include "dreiding/internal/Triple.h"

namespace OpenMMDreiding::simd {

/** Box::nearestImage in every lane of a Float or a Double. The box must be periodic. */
class NearestImage {
public:
    explicit NearestImage(const Box& box)
        : a(box.a), b(box.b), c(box.c), inverse(1 / a[0], 1 / b[1], 1 / c[2]) {}

    template <class T> DREIDING_INLINE Triple<T> operator()(Triple<T> delta) const {
        delta -= Triple<T>{c[0], c[1], c[2]} * rint(delta.z * inverse[2]);
        const T turns = rint(delta.y * inverse[1]);
        delta.y -= turns * b[1];
        delta.x -= turns * b[0];
        delta.x -= rint(delta.x * inverse[0]) * a[0];
        return delta;
    }

private:
    const OpenMM::Vec3 a, b, c, inverse;
};

} // namespace OpenMMDreiding::simd
