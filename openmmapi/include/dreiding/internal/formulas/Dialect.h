#pragma once

#include "dreiding/internal/Triple.h"

#include <cmath>
#include <type_traits>

/**
 * The .inc files keep to what C++, OpenCL C and CUDA share, because host and device compile the
 * same text. On the host they are the members of a struct template in this namespace, between
 * BeginFormulas.h and EndFormulas.h. The device's side of this is kernels/dialect.cc.
 *
 * The number type `real` is double, float, or a vector type that has operators, construction from
 * its `scalar`, and its own version of each function here that the formulas in use call.
 */
namespace OpenMMDreiding::Dialect {

using std::atan2;
using std::erf;
using std::erfc;
using std::exp;
using std::sqrt;

template <class T> T select(bool condition, T a, T b) {
    return condition ? a : b;
}

inline bool anyLane(bool condition) {
    return condition;
}

inline double inverseSqrt(double x) {
    return 1 / sqrt(x);
}

template <class real>
using DefaultScalar = std::conditional_t<std::is_same_v<real, double>, double, float>;

} // namespace OpenMMDreiding::Dialect
