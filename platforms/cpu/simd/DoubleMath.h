#pragma once

#include "Double.h"

// What the shared formulas expect of a number type, for Double.

namespace OpenMMDreiding::simd {

DREIDING_INLINE bool anyLane(DoubleMask mask) {
    return any(mask);
}

DREIDING_INLINE Double sqrt(Double x) {
    return x * inverseSqrt(atLeast(x, 1e-300));
}

inline Double exp(Double x) {
    double lanes[width];
    x.store(lanes);
    for (double& lane : lanes)
        lane = std::exp(lane);
    return Double::load(lanes);
}

/** The angle in [0, pi] that has this cosine and sine, to 5e-13. */
inline Double angleOf(Double cosine, Double sine) {
    // A Chebyshev interpolant of theta / sin(theta), in t = 2 cos(theta) - 1, for acute angles.
    static constexpr double series[] = {
        1.209199576155873,       -0.26360014128120607,    0.06973319208698057,
        -0.01983714693345867,    0.005861628243271411,    -0.0017729282274354663,
        0.0005447798028951345,   -0.00016931181682089402, 5.305113385567495e-05,
        -1.6741861635694022e-05, 5.3614473038976485e-06,  -1.7088871970827313e-06,
        4.88149737520871e-07,    -1.5649357010261156e-07, 8.637721293780487e-08,
        -2.7896021492779255e-08};
    const Double t = 2.0 * abs(cosine) - 1.0, t2 = t * t;
    Double even = series[14], odd = series[15];
#pragma GCC unroll 8
    for (int i = 12; i >= 0; i -= 2) {
        even = even * t2 + series[i];
        odd = odd * t2 + series[i + 1];
    }
    const Double acute = sine * (even + odd * t);
    return select(cosine < 0.0, M_PI - acute, acute);
}

/** To 5e-13. Zero at the origin. */
DREIDING_INLINE Double atan2(Double y, Double x) {
    const Double scale = inverseSqrt(atLeast(x * x + y * y, 1e-300));
    const Double size = angleOf(x * scale, abs(y) * scale);
    return select(y < 0.0, -size, size);
}

} // namespace OpenMMDreiding::simd
