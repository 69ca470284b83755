#pragma once

#include "bonded/BondedSum.h"

// The terms of OpenMM's own bonded forces, for BondedSum.

namespace OpenMMDreiding {

/** Parameters: the length and k, as in HarmonicBondForce. */
struct HarmonicBondFormula {
    static constexpr int particles = 2, parameters = 2, energies = 1;

    void operator()(const Vectors* bonds, const simd::Double* parameter, simd::Double* energy,
                    Vectors* gradient) const {
        const simd::Double r2 = atLeast(dot(bonds[0], bonds[0]), 1e-200), invR = inverseSqrt(r2);
        const simd::Double stretch = r2 * invR - parameter[0], tension = parameter[1] * stretch;
        *energy = 0.5 * tension * stretch;
        gradient[0] = bonds[0] * -(tension * invR);
        gradient[1] = bonds[0] * (tension * invR);
    }
};

/** Parameters: the angle and k, as in HarmonicAngleForce. */
struct HarmonicAngleFormula {
    static constexpr int particles = 3, parameters = 2, energies = 1;

    void operator()(const Vectors* bonds, const simd::Double* parameter, simd::Double* energy,
                    Vectors* gradient) const {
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
        gradient[0] = out * -across - in * (along * out2);
        gradient[2] = in * across + out * (along * in2);
        gradient[1] = -(gradient[0] + gradient[2]);
    }
};

using PeriodicTorsionFormula = SharedFormula<VectorFormulas::periodicTorsionTerm, 4, 4, 1>;

/** k (phi - phi0)^2, or k (|phi| - phi0)^2. Parameters: k and phi0. */
struct HarmonicTorsionFormula {
    static constexpr int particles = 4, parameters = 2, energies = 1;
    bool absolute = false;

    void operator()(const Vectors* bonds, const simd::Double* parameter, simd::Double* energy,
                    Vectors* gradient) const {
        const VectorFormulas::Dihedral phi = VectorFormulas::chainDihedral(bonds);
        const simd::Double size = angleOf(phi.angle.cosine, abs(phi.angle.sine));
        const simd::Double sign = select(phi.angle.sine < 0.0, -1.0, 1.0);
        const simd::Double twist = (absolute ? size : size * sign) - parameter[1];
        const simd::Double slope = 2.0 * parameter[0] * twist;
        *energy = parameter[0] * twist * twist;
        VectorFormulas::dihedralGradient(phi, absolute ? slope * sign : slope, gradient);
    }
};

} // namespace OpenMMDreiding
