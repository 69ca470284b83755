#pragma once

#include "dreiding/internal/LJCoulombData.h"
#include "dreiding/internal/PairFormulas.h"

namespace OpenMMDreiding {

/** The terms of one pair of particles at distance r, in double precision and with their cutoffs. */
class LJCoulombTerms {
public:
    using F = PairFormulas<double>;

    explicit LJCoulombTerms(const LJCoulombData& data)
        : data(data), forceSwitch(F::forceSwitchConstants(data.ljSwitchDistance, data.ljCutoff)) {}

    F::Radial ljTerm(int i, int j, double r, double scale) const {
        const LJCoulombData::Pair pair = data.pair(data.types[i], data.types[j]);
        if (r >= pair.ljCutoff || scale == 0)
            return {0, 0};
        const double c12 = scale * pair.c12, c6 = scale * pair.c6;
        if (c12 == 0 && c6 == 0 && pair.a == 0)
            return {0, 0};
        if (data.ljModifier == Force::ForceSwitch)
            return F::forceSwitchedLennardJones(r * r, 1 / r, c12, c6, forceSwitch);
        F::Radial term = F::lennardJones(1 / (r * r), c12, c6);
        if (pair.a != 0)
            term =
                F::radialSum(term, F::exponentialRepulsion(r, 1 / r, scale * pair.a, pair.invRho));
        if (data.ljModifier == Force::PotentialSwitch)
            return F::radialProduct(term, switchAt(r, data.ljSwitchDistance, data.ljCutoff));
        if (data.ljModifier == Force::QuinticSwitch)
            return F::radialProduct(term,
                                    F::quinticSwitch(r, 1 / r, data.ljSwitchDistance,
                                                     1 / (data.ljCutoff - data.ljSwitchDistance)));
        return {term.value - scale * pair.shift, term.forceOverR};
    }

    F::Radial coulombTerm(int i, int j, double r, double scale) const {
        const double qq = scale * chargeProduct(i, j);
        if (r >= data.pair(data.types[i], data.types[j]).coulombCutoff || qq == 0)
            return {0, 0};
        switch (data.coulombMethod) {
        case Force::CoulombSwitch:
            return F::radialProduct(F::coulomb(1 / r, qq),
                                    switchAt(r, data.coulombSwitchDistance, data.coulombCutoff));
        case Force::ImplicitSwitch:
            return F::radialProduct(F::implicitCoulomb(1 / (r * r), qq),
                                    switchAt(r, data.coulombSwitchDistance, data.coulombCutoff));
        case Force::ForceShift:
            return F::forceShiftedCoulomb(r, 1 / r, qq, 1 / data.coulombCutoff);
        case Force::Ewald:
            return ewaldDirect(r, qq, data.ewaldAlpha);
        default:
            return F::coulomb(1 / r, qq);
        }
    }

    F::Radial bareCoulomb(int i, int j, double r, double scale) const {
        const double qq = scale * chargeProduct(i, j);
        return qq == 0 ? F::Radial{} : F::coulomb(1 / r, qq);
    }

    /** With Ewald, the scaled pair less the whole of what the reciprocal sum holds of it. */
    F::Radial coulombException(int i, int j, double r, double scale) const {
        if (data.coulombMethod != Force::Ewald)
            return coulombTerm(i, j, r, scale);
        const F::Radial wanted = bareCoulomb(i, j, r, scale);
        const F::Radial held = F::ewaldReciprocalPair(r * r, chargeProduct(i, j), data.ewaldAlpha);
        return {wanted.value - held.value, wanted.forceOverR - held.forceOverR};
    }

private:
    using Force = LJCoulombForce;

    static F::Radial switchAt(double r, double inner, double outer) {
        return F::charmmSwitch(r * r, inner * inner, outer * outer,
                               charmmSwitchScale(inner, outer));
    }

    static F::Radial ewaldDirect(double r, double qq, double alpha) {
        const double x = alpha * r;
        return F::ewaldDirect(1 / r, qq, alpha, std::erfc(x), std::exp(-x * x));
    }

    double chargeProduct(int i, int j) const {
        return data.coulombConstant * data.charges[i] * data.charges[j];
    }

    const LJCoulombData& data;
    const F::ForceSwitchConstants forceSwitch;
};

} // namespace OpenMMDreiding
