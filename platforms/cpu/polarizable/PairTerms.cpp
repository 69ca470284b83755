#include "PairTerms.h"
#include "RealSpace.h"

namespace OpenMMDreiding::CpuPolarizable {
namespace {

class Taper {
public:
    explicit Taper(const PolarizableTermOptions& term)
        : start(term.taperDistance), inverseWidth(inverseTaperWidth(term)) {}
    DREIDING_INLINE F::Curve operator()(const Pairs& pairs) const {
        return F::taper(pairs.distance, start, inverseWidth);
    }

private:
    const float start, inverseWidth;
};

/** What dampedDispersion adds for an Ewald sum, by a series that keeps its digits near zero. */
DREIDING_INLINE F::Curve closeEwaldDispersion(Float r, Float c6, float alpha) {
    const Float x = alpha * alpha * r * r;
    Float series = 1; // 4! times the sum of x^n/(n + 4)!
    for (int n = 10; n > 4; n--)
        series = 1.0f + series * x * (1.0f / n);
    const float alpha3 = alpha * alpha * alpha;
    const Float common = c6 * (alpha3 * alpha3 / 24) * exp(-x);
    return {common * (4.0f + x * series), common * series * r * (-6 * alpha * alpha)};
}

template <bool Penetration>
[[gnu::flatten]] double multipolePairsOf(int thread, const Sites& sites, const PairRows& rows,
                                         const SlaterTable& penetration) {
    const float alpha = sites.model.terms[Term::Multipole].ewaldAlpha;
    return rows.accumulate(
        thread, sites.model.options.coulombConstant, [&](const Pairs& pairs) INLINED {
            const Float scale = pairs.scale(Scale::Multipole);
            F::Radial point = RealSpace(pairs, alpha).point(scale);
            SiteLanes i = pairs.i(), k = pairs.k();
            if constexpr (Penetration) {
                Screening screening = penetrationScreening(pairs, i, k, penetration);
                return F::penetratingPair(i.core(), i.multipole, k.core(), k.multipole, pairs.r,
                                          point, scale, screening.ofI, screening.ofK,
                                          screening.ofBoth);
            } else {
                return F::multipolePair(i.multipole, k.multipole, pairs.r, point);
            }
        });
}

} // namespace

double multipolePairs(int thread, const Sites& sites, const PairRows& rows,
                      const SlaterTable& penetration) {
    return sites.model.form.penetration ? multipolePairsOf<true>(thread, sites, rows, penetration)
                                        : multipolePairsOf<false>(thread, sites, rows, penetration);
}

[[gnu::flatten]] double repulsionPairs(int thread, const Sites& sites, const PairRows& rows,
                                       const SlaterTable& overlap) {
    const Taper taper(sites.model.terms[Term::Repulsion]);
    return rows.accumulate(thread, 1, [&](const Pairs& pairs) INLINED {
        const Float scale = pairs.scale(Scale::Repulsion);
        F::Radial radial = pairs.radial(overlap);
        // At a bond's length, the two halves of the overlap cancel to a few digits.
        if (pairs.scaleSets && any(scale != 0 && pairs.distance < 0.13f))
            radial =
                overlap.precise(sites.slaterKind.data(), pairs.slot, pairs.others, pairs.distance);
        SiteLanes i = pairs.i(), k = pairs.k();
        return F::pauliRepulsion(
            F::withCharge(i.multipole, i.repulsionCharge),
            F::withCharge(k.multipole, k.repulsionCharge), pairs.r, pairs.invR, radial,
            F::curveProduct(taper(pairs), {scale * i.repulsionSize * k.repulsionSize, 0}));
    });
}

[[gnu::flatten]] double dispersionPairs(int thread, const Sites& sites, const PairRows& rows,
                                        const SlaterTable& screening) {
    const Taper taper(sites.model.terms[Term::Dispersion]);
    const float alpha = sites.model.terms[Term::Dispersion].ewaldAlpha;
    return rows.accumulate(thread, 1, [&](const Pairs& pairs) INLINED {
        const Float scale = pairs.scale(Scale::Dispersion), r = pairs.distance;
        const Float c6 = sites.c6[pairs.slot] * simd::gather(sites.c6.data(), pairs.others.slots());
        const bool careful = pairs.hasCloseScaledPair();
        const Mask close = alpha * r < (careful ? 0.7f : 0);
        F::Curve energy = F::dampedDispersion(r, pairs.invR, c6, pairs.radial(screening), scale,
                                              keep(!close, alpha));
        if (careful) {
            F::Curve ewald = closeEwaldDispersion(r, c6, alpha);
            energy = {energy.value + keep(close, ewald.value),
                      energy.slope + keep(close, ewald.slope)};
        }
        return F::curveProduct(energy, taper(pairs));
    });
}

[[gnu::flatten]] double chargeTransferPairs(int thread, const Sites& sites, const PairRows& rows) {
    const Taper taper(sites.model.terms[Term::ChargeTransfer]);
    return rows.accumulate(thread, 1, [&](const Pairs& pairs) INLINED {
        const Float scale = pairs.scale(Scale::Transfer);
        SiteLanes i = pairs.i(), k = pairs.k();
        F::Curve energy =
            F::chargeTransfer(pairs.distance, scale * i.transferEnergy, i.transferExponent,
                              scale * k.transferEnergy, k.transferExponent);
        return F::curveProduct(energy, taper(pairs));
    });
}

} // namespace OpenMMDreiding::CpuPolarizable
