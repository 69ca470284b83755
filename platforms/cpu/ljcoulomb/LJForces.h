#pragma once

#include "dreiding/internal/PairFormulas.h"
#include "simd/Simd.h"

namespace OpenMMDreiding {

/**
 * The force over r of the common Lennard-Jones forms, rearranged for the fewest instructions,
 * because most of a step is spent here. The coefficients are a = 12 c12 and b = 6 c6.
 * formulas/pair.inc has the same forms as they are published, with their energies.
 */
class LJForces {
public:
    using Float = simd::Float;

    LJForces(double inner, double outer) {
        const auto k = PairFormulas<double>::forceSwitchConstants(inner, outer);
        const double band = outer * outer - inner * inner;
        invBand = band > 0 ? 1 / band : 0;
        innerOverBand = band > 0 ? inner * inner / band : 0;
        scale12 = k.scale12, offset12 = k.scale12 * k.invOuter6;
        scale6 = k.scale6, offset6 = k.scale6 * k.invOuter3;
    }

    DREIDING_INLINE static Float truncated(Float invR2, Float a, Float b) {
        const Float invR4 = invR2 * invR2;
        return (a * (invR4 * invR2) - b) * (invR4 * invR4);
    }

    /** With w going from 0 to 1 across the band, in r^2, the switch is 1 - w^2 (3 - 2 w). */
    DREIDING_INLINE Float potentialSwitched(Float r2, Float invR2, Float a, Float b) const {
        const Float w = max(r2 * invBand - innerOverBand, 0);
        const Float value = (w * w) * (2 * w - 3) + 1, slope = w * (invBand - invBand * w);
        const Float invR6 = invR2 * invR2 * invR2, force = a * invR6 - b;
        return invR6 * (force * (invR2 * value) + (force - b) * slope);
    }

    /** Each power's switched factor crosses the plain one at the inner distance. */
    DREIDING_INLINE Float forceSwitched(Float invR, Float invR2, Float a, Float b) const {
        const Float invR3 = invR2 * invR, invR6 = invR3 * invR3;
        const Float factor12 = min(invR6, scale12 * invR6 - offset12);
        const Float factor6 = min(invR3, scale6 * invR3 - offset6);
        return (a * invR3 * factor12 - b * factor6) * (invR3 * invR2);
    }

private:
    Float invBand, innerOverBand, scale12, offset12, scale6, offset6;
};

} // namespace OpenMMDreiding
