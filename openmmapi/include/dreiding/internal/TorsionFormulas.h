#pragma once

#include "dreiding/internal/PairFormulas.h"
#include "dreiding/internal/Triple.h"

// The dihedral angle and its gradient, for any number type (see PairFormulas.h) that also has
// inverseSqrt.

namespace OpenMMDreiding {

inline double inverseSqrt(double x) {
    return 1 / std::sqrt(x);
}

/** The cosine and sine of an angle. */
template <class T> struct Phasor {
    T cos, sin;
    /** Adds the angles. */
    friend Phasor operator*(const Phasor& a, const Phasor& b) {
        return {a.cos * b.cos - a.sin * b.sin, a.sin * b.cos + a.cos * b.sin};
    }
};

/** The dihedral angle of three successive bonds, with IUPAC's sign (Blondel and Karplus 1996). */
template <class T> struct TorsionGeometry {
    /** With three particles in line there is no angle: its cosine, sine and gradient are all 0. */
    [[gnu::always_inline]] TorsionGeometry(const Triple<T>& bond1, const Triple<T>& bond2,
                                           const Triple<T>& bond3) {
        const Triple<T> normal1 = cross(bond1, bond2), normal2 = cross(bond2, bond3);
        const T square1 = dot(normal1, normal1), square2 = dot(normal2, normal2);
        const T product = square1 * square2, axis2 = dot(bond2, bond2);
        const auto inLine = product < T(1e-30f);
        const T invNormals = select(inLine, T(0), inverseSqrt(product));
        const T invAxis = select(inLine, T(0), inverseSqrt(axis2)), axis = axis2 * invAxis;
        angle = {dot(normal1, normal2) * invNormals, dot(bond1, normal2) * axis * invNormals};
        const T scale = axis * invNormals * invNormals;
        first = normal1 * (T(0) - scale * square2);
        last = normal2 * (scale * square1);
        lever1 = dot(bond1, bond2) * invAxis * invAxis;
        lever3 = dot(bond3, bond2) * invAxis * invAxis;
    }

    /** The forces on the four particles from a torque, which is -dE/dphi. */
    void forces(T torque, Triple<T> (&force)[4]) const {
        force[0] = first * torque;
        force[3] = last * torque;
        const Triple<T> transfer = force[3] * lever3 - force[0] * lever1;
        force[1] = transfer - force[0];
        force[2] = (transfer + force[3]) * T(-1);
    }

    Phasor<T> angle;

private:
    Triple<T> first, last; ///< the gradients at the two ends
    T lever1, lever3;
};

template <class T> struct TorsionTerm {
    T energy, torque;
};

/** k [1 + cos(n phi - phase)], given the angle n phi, k cos(phase) and k sin(phase). */
template <class T>
inline TorsionTerm<T> periodicTorsion(const Phasor<T>& multiple, T n, T k, T kCos, T kSin) {
    return {k + multiple.cos * kCos + multiple.sin * kSin,
            n * (multiple.sin * kCos - multiple.cos * kSin)};
}

} // namespace OpenMMDreiding
