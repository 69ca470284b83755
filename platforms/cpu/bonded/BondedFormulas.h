#pragma once

#include "BondedSum.h"
#include "dreiding/internal/TorsionFormulas.h"

// Formulas for BondedSum.

namespace OpenMMDreiding {

/** The angle in [0, pi] that has this cosine and sine, to 5e-13. */
inline simd::Double angleOf(simd::Double cosine, simd::Double sine) {
    // A Chebyshev interpolant of theta / sin(theta), in t = 2 cos(theta) - 1, for acute angles.
    static constexpr double series[] = {
        1.209199576155873,       -0.26360014128120607,    0.06973319208698057,
        -0.01983714693345867,    0.005861628243271411,    -0.0017729282274354663,
        0.0005447798028951345,   -0.00016931181682089402, 5.305113385567495e-05,
        -1.6741861635694022e-05, 5.3614473038976485e-06,  -1.7088871970827313e-06,
        4.88149737520871e-07,    -1.5649357010261156e-07, 8.637721293780487e-08,
        -2.7896021492779255e-08};
    const simd::Double t = 2.0 * abs(cosine) - 1.0, t2 = t * t;
    simd::Double even = series[14], odd = series[15];
#pragma GCC unroll 8
    for (int i = 12; i >= 0; i -= 2) {
        even = even * t2 + series[i];
        odd = odd * t2 + series[i + 1];
    }
    const simd::Double acute = sine * (even + odd * t);
    return select(cosine < 0.0, M_PI - acute, acute);
}

/** Parameters: the length and k, as in HarmonicBondForce. */
struct HarmonicBondFormula {
    static constexpr int particles = 2, parameters = 2, energies = 1;

    void operator()(const Vectors* bonds, const simd::Double* parameter, Vectors* force,
                    simd::Double* energy) const {
        const simd::Double r2 = atLeast(dot(bonds[0], bonds[0]), 1e-200), invR = inverseSqrt(r2);
        const simd::Double stretch = r2 * invR - parameter[0], tension = parameter[1] * stretch;
        *energy = 0.5 * tension * stretch;
        force[0] = bonds[0] * (tension * invR);
        force[1] = bonds[0] * -(tension * invR);
    }
};

/** Parameters: the angle and k, as in HarmonicAngleForce. */
struct HarmonicAngleFormula {
    static constexpr int particles = 3, parameters = 2, energies = 1;

    void operator()(const Vectors* bonds, const simd::Double* parameter, Vectors* force,
                    simd::Double* energy) const {
        const Vectors &in = bonds[0], &out = bonds[1];
        const simd::Double in2 = dot(in, in), out2 = dot(out, out);
        const simd::Double invLengths = inverseSqrt(in2 * out2);
        const simd::Double cosine = -dot(in, out) * invLengths;
        // The floor is the rounding error of a straight angle, whose force has no direction.
        const simd::Double sine2 = atLeast(1.0 - cosine * cosine, 1e-16);
        const simd::Double invSine = inverseSqrt(sine2);
        const simd::Double bend = angleOf(cosine, sine2 * invSine) - parameter[0];
        const simd::Double torque = parameter[1] * bend;
        *energy = 0.5 * torque * bend;

        const simd::Double across = torque * invSine * invLengths;
        const simd::Double along = across * cosine * invLengths;
        force[0] = out * across + in * (along * out2);
        force[2] = in * -across - out * (along * in2);
        force[1] = (force[0] + force[2]) * -1.0;
    }
};

/** Parameters: n, k, k cos(phase) and k sin(phase). */
struct PeriodicTorsionFormula {
    static constexpr int particles = 4, parameters = 4, energies = 1;

    static std::array<double, 4> parametersOf(int periodicity, double phase, double k) {
        return {std::abs(double(periodicity)), k, k * std::cos(phase),
                k * std::sin(periodicity < 0 ? -phase : phase)};
    }

    void operator()(const Vectors* bonds, const simd::Double* parameter, Vectors (&force)[4],
                    simd::Double* energy) const {
        const TorsionGeometry<simd::Double> geometry(bonds[0], bonds[1], bonds[2]);
        const simd::Double n = parameter[0];
        Phasor<simd::Double> multiple{select(n > 0.0, geometry.angle.cos, 1.0),
                                      select(n > 0.0, geometry.angle.sin, 0.0)};
        for (double done = 1; any(n > done); done++) {
            const Phasor<simd::Double> next = multiple * geometry.angle;
            multiple = {select(n > done, next.cos, multiple.cos),
                        select(n > done, next.sin, multiple.sin)};
        }
        const TorsionTerm<simd::Double> term =
            periodicTorsion(multiple, n, parameter[1], parameter[2], parameter[3]);
        *energy = term.energy;
        geometry.forces(term.torque, force);
    }
};

/** k (phi - phi0)^2, or k (|phi| - phi0)^2. Parameters: k and phi0. */
struct HarmonicTorsionFormula {
    static constexpr int particles = 4, parameters = 2, energies = 1;
    bool absolute = false;

    void operator()(const Vectors* bonds, const simd::Double* parameter, Vectors (&force)[4],
                    simd::Double* energy) const {
        const TorsionGeometry<simd::Double> geometry(bonds[0], bonds[1], bonds[2]);
        const simd::Double size = angleOf(geometry.angle.cos, abs(geometry.angle.sin));
        const simd::Double sign = select(geometry.angle.sin < 0.0, -1.0, 1.0);
        const simd::Double twist = (absolute ? size : size * sign) - parameter[1];
        const simd::Double torque = -2.0 * parameter[0] * twist;
        *energy = parameter[0] * twist * twist;
        geometry.forces(absolute ? torque * sign : torque, force);
    }
};

} // namespace OpenMMDreiding
