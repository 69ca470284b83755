#pragma once

#include "dreiding/internal/PairFormulas.h"
#include "dreiding/internal/Triple.h"

// The pieces of a hydrogen bond, for any number type (see PairFormulas.h). HbondSearch.cpp shows
// how they fit together.

namespace OpenMMDreiding {

template <class T> inline Radial<T> twelveTen(T invR2, T c12, T c10) {
    const T invR4 = invR2 * invR2, invR10 = invR4 * invR4 * invR2;
    const T repulsion = c12 * invR2;
    return {(repulsion - c10) * invR10, (T(12) * repulsion - T(10) * c10) * invR10 * invR2};
}

template <class T> inline Radial<T> morse(T r, T invR, T depth, T alpha, T distance) {
    using std::exp;
    const T x = exp(alpha * (distance - r)), scaled = depth * x;
    return {scaled * (x - T(2)), T(2) * alpha * scaled * (x - T(1)) * invR};
}

/** A function of a cosine, and its derivative with respect to that cosine. */
template <class T> struct Angular {
    T value, slope;
};

/**
 * cos(theta + offset) as a function of cos(theta), from the unit vectors along the two arms. The
 * sine comes from their cross product, which keeps its precision near a straight angle. The slope
 * diverges there as the gradient of cos(theta) vanishes; the floor keeps the product finite.
 */
template <class T>
inline Angular<T> offsetCosine(const Triple<T>& unit1, const Triple<T>& unit2, T cosTheta,
                               T cosOffset, T sinOffset) {
    using std::sqrt;
    const Triple<T> normal = cross(unit1, unit2);
    const T sinTheta = sqrt(dot(normal, normal));
    const T floor(1e-6f);
    return {cosTheta * cosOffset - sinTheta * sinOffset,
            cosOffset + sinOffset * cosTheta / select(sinTheta > floor, sinTheta, floor)};
}

/** cosine^power, for one power in every lane. */
template <class T> inline Angular<T> cosinePower(T cosine, int power) {
    if (power == 0)
        return {T(1), T(0)};
    T lower(1);
    for (int i = 1; i < power; i++)
        lower = lower * cosine;
    return {lower * cosine, lower * T(static_cast<float>(power))};
}

/** cosine^power, where each lane has its own whole power from 0 to maxPower. */
template <class T> inline Angular<T> cosinePower(T cosine, T power, int maxPower) {
    T lower(1);
    for (int i = 1; i < maxPower; i++)
        lower = select(power > T(static_cast<float>(i)), lower * cosine, lower);
    return {select(power > T(0), lower * cosine, T(1)), lower * power};
}

/** The gradient of cos(theta) with respect to the end of the arm along `unit`. */
template <class T>
inline Triple<T> cosineGradient(const Triple<T>& unit, const Triple<T>& otherUnit, T cosTheta,
                                T invLength) {
    return (otherUnit - unit * cosTheta) * invLength;
}

} // namespace OpenMMDreiding
