#pragma once

namespace OpenMMDreiding {

constexpr int maxSplineOrder = 12;

/**
 * Cardinal B-spline weights (Essmann et al. 1995, eq. 4.1) and their first `Derivatives`
 * derivatives with respect to the grid coordinate u. With fraction = u - floor(u), weights[d][k]
 * belongs to grid point floor(u) + k, for k < order. That shifts the charge by half a spline, which
 * cancels between spreading and interpolation. The order must exceed Derivatives.
 */
template <int Derivatives, class Real, int Capacity>
[[gnu::always_inline]] inline void bSplineWeights(Real fraction, int order,
                                                  Real (&weights)[Derivatives + 1][Capacity]) {
    Real* value = weights[0];
    value[0] = Real(1);
#pragma GCC unroll 12
    for (int n = 1; n < order; n++) {
        // The d-th derivative is the d-th difference of the spline that is d orders lower.
        if (const int d = order - n; d <= Derivatives) {
#pragma GCC unroll 12
            for (int k = 0; k < order; k++)
                weights[d][k] = k < n ? value[k] : Real(0);
#pragma GCC unroll 12
            for (int pass = 0; pass < d; pass++) {
#pragma GCC unroll 12
                for (int k = n + pass; k > 0; k--)
                    weights[d][k] = weights[d][k - 1] - weights[d][k];
                weights[d][0] = -weights[d][0];
            }
        }
        const Real scale(1.0 / n);
        value[n] = scale * fraction * value[n - 1];
#pragma GCC unroll 12
        for (int k = n - 1; k > 0; k--)
            value[k] = scale * ((fraction + Real(n - k)) * value[k - 1] +
                                (Real(k + 1) - fraction) * value[k]);
        value[0] = scale * (Real(1) - fraction) * value[0];
    }
}

} // namespace OpenMMDreiding
