#pragma once

#include "PairRows.h"

namespace OpenMMDreiding::CpuPolarizable {

/** The real-space function of an Ewald sum, or Coulomb's if alpha is zero. */
class RealSpace {
public:
    DREIDING_INLINE RealSpace(const Pairs& pairs, float alpha)
        : coulomb(F::coulombRadial(pairs.invR)) {
        const Float x = alpha * pairs.distance, gaussian = exp(-x * x);
        held = keep(Float(alpha) > 0, 1);
        base = F::ewaldRadial(alpha, pairs.invR, held * scaledErfc(x) * gaussian, gaussian);
        if (__builtin_expect(pairs.hasCloseScaledPair(), false))
            avoidCancellation(alpha, x * x, gaussian);
    }

    /** For point multipoles that should have `scale` of their interaction. */
    DREIDING_INLINE F::Radial point(Float scale) const {
        return F::screened(base, held - scale, coulomb);
    }

    F::Radial coulomb;

private:
    /**
     * An excluded pair has -erf(alpha r)/r, which at short range is a small difference between the
     * two functions. There it comes from Boys's functions instead, by their downward recurrence.
     */
    DREIDING_INLINE void avoidCancellation(float alpha, Float x2, Float gaussian) {
        const Mask close = x2 < 0.5f;
        Float series = 0;
#pragma GCC unroll 12
        for (int n = 11; n >= 0; n--) {
            series = (1.0f + 2.0f * x2 * series) * (1.0f / (2 * n + 1));
            if (n < 6) {
                float factor = F32::selfPotential(alpha);
#pragma GCC unroll 5
                for (int k = 0; k < n; k++)
                    factor *= 2 * alpha * alpha;
                base.b[n] = select(close, factor * gaussian * series, base.b[n]);
            }
        }
        held = keep(!close, held);
    }

    using F32 = PolarizableFormulas<float>;

    F::Radial base;
    /** How much of Coulomb's function is in `base`. */
    Float held;
};

/** What damping takes from Coulomb's function: for a permanent multipole at i or k, and for both.
 */
struct Screening {
    F::Radial ofI, ofK, ofBoth;
};

DREIDING_INLINE Screening tholeScreening(const Pairs& pairs, const SiteLanes& i, const SiteLanes& k,
                                         const RealSpace& space) {
    F::Radial screening = F::tholeScreening(F::tholeExponent(pairs.distance, i.thole(), k.thole(),
                                                             i.dampingFactor() * k.dampingFactor()),
                                            space.coulomb);
    return {screening, screening, screening};
}

DREIDING_INLINE Screening penetrationScreening(const Pairs& pairs, const SiteLanes& i,
                                               const SiteLanes& k, const SlaterTable& table) {
    return {F::oneCenterScreening(i.penetrationExponent(), pairs.distance, pairs.invR),
            F::oneCenterScreening(k.penetrationExponent(), pairs.distance, pairs.invR),
            pairs.radial(table)};
}

} // namespace OpenMMDreiding::CpuPolarizable
