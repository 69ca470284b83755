#pragma once

#include <cmath>

// Radial functions, written once for every number type: double, float or a SIMD vector. A type
// needs arithmetic, comparisons, construction from a scalar, and select, sqrt and exp found by
// argument-dependent lookup. Nothing here branches on a value or applies the outer cutoff.

namespace OpenMMDreiding {

inline double select(bool condition, double a, double b) {
    return condition ? a : b;
}
inline float select(bool condition, float a, float b) {
    return condition ? a : b;
}

/** A function of distance, and -(d value/dr)/r, which times the separation vector is the force. */
template <class T> struct Radial {
    T value, forceOverR;
};

template <class T> inline Radial<T> operator*(const Radial<T>& a, const Radial<T>& b) {
    return {a.value * b.value, a.forceOverR * b.value + a.value * b.forceOverR};
}

/** 1/(outer^2 - inner^2)^3, or 0 where there is no band to switch in. */
inline double charmmSwitchScale(double inner, double outer) {
    const double width = outer * outer - inner * inner;
    return width > 0 ? 1 / (width * width * width) : 0;
}

/** CHARMM's switch (Brooks et al. 1983): 1 up to the inner distance, 0 at the outer. */
template <class T> inline Radial<T> charmmSwitch(T r2, T inner2, T outer2, T scale) {
    const T toOuter = outer2 - r2, fromInner = r2 - inner2;
    const auto inBand = r2 > inner2;
    const T scaled = toOuter * scale;
    return {select(inBand, scaled * toOuter * (toOuter + T(3) * fromInner), T(1)),
            select(inBand, T(12) * scaled * fromInner, T(0))};
}

/** OpenMM's switch: a quintic in r, from 1 at the inner distance to 0 one width further. */
template <class T> inline Radial<T> quinticSwitch(T r, T invR, T inner, T invWidth) {
    const T x = select(r > inner, (r - inner) * invWidth, T(0)), hump = x * (T(1) - x);
    return {T(1) - x * x * x * (T(10) + x * (T(6) * x - T(15))),
            T(30) * hump * hump * invWidth * invR};
}

template <class T> inline Radial<T> lennardJones(T invR2, T c12, T c6) {
    const T invR4 = invR2 * invR2, invR6 = invR4 * invR2;
    return {(c12 * invR6 - c6) * invR6, ((c12 + c12) * invR6 - c6) * (T(6) * invR4 * invR4)};
}

/** The repulsive part of the Buckingham potential. */
template <class T> inline Radial<T> exponentialRepulsion(T r, T invR, T a, T invRho) {
    using std::exp;
    const T value = a * exp(T(0) - r * invRho);
    return {value, value * invRho * invR};
}

/** The constants of force switching (Steinbach and Brooks 1994, equations 10 to 13). */
template <class T> struct ForceSwitchConstants {
    ForceSwitchConstants(double inner, double outer)
        : inner2(inner * inner), invOuter3(std::pow(outer, -3)), invOuter6(std::pow(outer, -6)),
          scale6(1 / (1 - std::pow(inner / outer, 3))),
          scale12(1 / (1 - std::pow(inner / outer, 6))), shift6(std::pow(inner * outer, -3)),
          shift12(std::pow(inner * outer, -6)) {}
    T inner2, invOuter3, invOuter6, scale6, scale12, shift6, shift12;
};

template <class T>
inline Radial<T> forceSwitchedLennardJones(T r2, T invR, T c12, T c6,
                                           const ForceSwitchConstants<T>& k) {
    const T invR2 = invR * invR, invR3 = invR2 * invR, invR6 = invR3 * invR3;
    const auto inBand = r2 > k.inner2;
    const T gap6 = invR6 - k.invOuter6, gap3 = invR3 - k.invOuter3;
    const T factor12 = select(inBand, k.scale12 * gap6, invR6);
    const T factor6 = select(inBand, k.scale6 * gap3, invR3);
    const T value12 = select(inBand, factor12 * gap6, invR6 * invR6 - k.shift12);
    const T value6 = select(inBand, factor6 * gap3, invR6 - k.shift6);
    return {c12 * value12 - c6 * value6,
            (T(12) * c12 * factor12 * invR6 - T(6) * c6 * factor6 * invR3) * invR2};
}

template <class T> inline Radial<T> coulomb(T invR, T qq) {
    const T value = qq * invR;
    return {value, value * invR * invR};
}

/** Coulomb's law with a dielectric that grows as r. */
template <class T> inline Radial<T> implicitCoulomb(T invR2, T qq) {
    const T value = qq * invR2;
    return {value, T(2) * value * invR2};
}

/** Energy and force both reach zero at the cutoff (Steinbach and Brooks 1994). */
template <class T> inline Radial<T> forceShiftedCoulomb(T r, T invR, T qq, T invCutoff) {
    const T gap = invR - invCutoff;
    return {qq * r * gap * gap, qq * gap * (invR + invCutoff) * invR};
}

/** The real-space Ewald term, in double precision. */
inline Radial<double> ewaldDirect(double r, double qq, double alpha) {
    const double x = alpha * r, value = qq * std::erfc(x) / r;
    return {value, (value + qq * M_2_SQRTPI * alpha * std::exp(-x * x)) / (r * r)};
}

/** qq erf(alpha r)/r: what one pair adds to the reciprocal sum. It is finite at r = 0. */
inline Radial<double> ewaldReciprocalPair(double r, double qq, double alpha) {
    const double x = alpha * r, x2 = x * x, atZero = qq * M_2_SQRTPI * alpha;
    if (x < 1e-2) // The closed form cancels badly here.
        return {atZero * (1 - x2 / 3 + x2 * x2 / 10),
                atZero * alpha * alpha * (2.0 / 3 - 0.4 * x2 + x2 * x2 / 7)};
    const double value = qq * std::erf(x) / r;
    return {value, (value - atZero * std::exp(-x2)) / (r * r)};
}

} // namespace OpenMMDreiding
