#pragma once

#include "simd/Simd.h"
#include <array>

namespace OpenMMDreiding {

/**
 * What one pair of unit charges adds to the reciprocal sum, erf(alpha r)/r, and its force over r.
 * Both are smooth in r^2, so polynomials in 2 r^2/cutoff^2 - 1 replace erf and exp.
 */
struct EwaldPolynomials {
    static constexpr int shortDegree = 9, mediumDegree = 15, fullDegree = 19;
    /** Beyond this alpha r, erfc is under 2e-9: nothing in single precision. */
    static constexpr double reach = 4.25;

    using Coefficients = std::array<float, fullDegree + 1>;

    EwaldPolynomials() = default;
    EwaldPolynomials(double alpha, double cutoff, double tolerance);

    template <int Degree>
    DREIDING_INLINE static simd::Float evaluate(const Coefficients& c, simd::Float t) {
        // Even and odd powers apart, which halves the chain of dependent operations.
        const simd::Float t2 = t * t;
        simd::Float even = c[Degree - 1], odd = c[Degree];
#pragma GCC unroll 10
        for (int k = Degree - 3; k >= 0; k -= 2) {
            even = even * t2 + c[k];
            odd = odd * t2 + c[k + 1];
        }
        return odd * t + even;
    }

    float scale = 0;
    /** The lowest of the three degrees whose error is far inside the tolerance. */
    int forceDegree = fullDegree;
    Coefficients force{}, energy{};
};

} // namespace OpenMMDreiding
