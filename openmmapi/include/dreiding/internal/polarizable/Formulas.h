#pragma once

#include "dreiding/internal/Triple.h"

#include <cmath>
#include <type_traits>

namespace OpenMMDreiding {

namespace PolarizableMath {

using std::atan2;
using std::erfc;
using std::exp;
using std::sqrt;

template <class T> T select(bool condition, T a, T b) {
    return condition ? a : b;
}

/**
 * The formulas of AMOEBA and HIPPO for the number type `real`: double, float, or a vector type with
 * operators, construction from a scalar, and its own sqrt, exp and select(mask, a, b).
 *
 * The included files keep to what C++, OpenCL C and CUDA share, because the device kernels are
 * compiled from the same text.
 */
template <class real> struct Formulas {
    using real3 = Triple<real>;
    static real3 make_real3(real x, real y, real z) { return {x, y, z}; }
    static constexpr bool DOUBLE_FORMULAS = std::is_same_v<real, double>;

#define FORMULA [[gnu::always_inline]] static inline
#define UNROLLED _Pragma("GCC unroll 10")
#define NUMBER(x) real(static_cast<std::conditional_t<DOUBLE_FORMULAS, double, float>>(x))
    // Each file uses those before it.
    // clang-format off
#include "formulas/multipoles.inc"
#include "formulas/frames.inc"
#include "formulas/radial.inc"
#include "formulas/pairs.inc"
#include "formulas/reciprocal.inc"
    // clang-format on
#undef FORMULA
#undef UNROLLED
#undef NUMBER
};

} // namespace PolarizableMath

template <class T> using PolarizableFormulas = PolarizableMath::Formulas<T>;

} // namespace OpenMMDreiding
