#pragma once

#include "dreiding/internal/LJCoulombData.h"
#include "dreiding/internal/PairFormulas.h"

namespace OpenMMDreiding {

/** The terms of one pair of particles at distance r, in double precision and with their cutoffs. */
class LJCoulombTerms {
public:
    explicit LJCoulombTerms(const LJCoulombData& data)
        : data(data), forceSwitch(data.ljSwitchDistance, data.ljCutoff) {}

    Radial<double> ljTerm(int i, int j, double r, double scale) const {
        const LJCoulombData::Pair& pair = data.pair(data.types[i], data.types[j]);
        if (r >= pair.ljCutoff || scale == 0)
            return {0, 0};
        const double c12 = scale * pair.c12, c6 = scale * pair.c6;
        if (c12 == 0 && c6 == 0 && pair.a == 0)
            return {0, 0};
        if (data.ljModifier == Force::ForceSwitch)
            return forceSwitchedLennardJones(r * r, 1 / r, c12, c6, forceSwitch);
        Radial<double> term = lennardJones(1 / (r * r), c12, c6);
        if (pair.a != 0) {
            const Radial<double> wall = exponentialRepulsion(r, 1 / r, scale * pair.a, pair.invRho);
            term = {term.value + wall.value, term.forceOverR + wall.forceOverR};
        }
        if (data.ljModifier == Force::PotentialSwitch)
            return term * switchAt(r, data.ljSwitchDistance, data.ljCutoff);
        if (data.ljModifier == Force::QuinticSwitch)
            return term * quinticSwitch(r, 1 / r, data.ljSwitchDistance,
                                        1 / (data.ljCutoff - data.ljSwitchDistance));
        return {term.value - scale * pair.shift, term.forceOverR};
    }

    Radial<double> coulombTerm(int i, int j, double r, double scale) const {
        const double qq = scale * chargeProduct(i, j);
        if (r >= data.pair(data.types[i], data.types[j]).coulombCutoff || qq == 0)
            return {0, 0};
        switch (data.coulombMethod) {
        case Force::CoulombSwitch:
            return coulomb(1 / r, qq) * switchAt(r, data.coulombSwitchDistance, data.coulombCutoff);
        case Force::ImplicitSwitch:
            return implicitCoulomb(1 / (r * r), qq) *
                   switchAt(r, data.coulombSwitchDistance, data.coulombCutoff);
        case Force::ForceShift:
            return forceShiftedCoulomb(r, 1 / r, qq, 1 / data.coulombCutoff);
        case Force::Ewald:
            return ewaldDirect(r, qq, data.ewaldAlpha);
        default:
            return coulomb(1 / r, qq);
        }
    }

    Radial<double> bareCoulomb(int i, int j, double r, double scale) const {
        const double qq = scale * chargeProduct(i, j);
        return qq == 0 ? Radial<double>{} : coulomb(1 / r, qq);
    }

    /** With Ewald, the scaled pair less the whole of what the reciprocal sum holds of it. */
    Radial<double> coulombException(int i, int j, double r, double scale) const {
        if (data.coulombMethod != Force::Ewald)
            return coulombTerm(i, j, r, scale);
        const Radial<double> wanted = bareCoulomb(i, j, r, scale);
        const Radial<double> held = ewaldReciprocalPair(r, chargeProduct(i, j), data.ewaldAlpha);
        return {wanted.value - held.value, wanted.forceOverR - held.forceOverR};
    }

private:
    using Force = LJCoulombForce;

    static Radial<double> switchAt(double r, double inner, double outer) {
        return charmmSwitch(r * r, inner * inner, outer * outer, charmmSwitchScale(inner, outer));
    }

    double chargeProduct(int i, int j) const {
        return data.coulombConstant * data.charges[i] * data.charges[j];
    }

    const LJCoulombData& data;
    const ForceSwitchConstants<double> forceSwitch;
};

} // namespace OpenMMDreiding
