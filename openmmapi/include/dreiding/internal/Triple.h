#pragma once

#include "openmm/Vec3.h"

namespace OpenMMDreiding {

/** A vector in space over any number type, so that formulas serve scalars and SIMD lanes alike. */
template <class T> struct Triple {
    T x, y, z;

    friend Triple operator+(const Triple& a, const Triple& b) {
        return {a.x + b.x, a.y + b.y, a.z + b.z};
    }
    friend Triple operator-(const Triple& a, const Triple& b) {
        return {a.x - b.x, a.y - b.y, a.z - b.z};
    }
    friend Triple operator*(const Triple& a, const T& s) { return {a.x * s, a.y * s, a.z * s}; }
    friend Triple operator*(const T& s, const Triple& a) { return a * s; }
    friend Triple operator-(const Triple& a) { return {-a.x, -a.y, -a.z}; }
    friend void operator+=(Triple& a, const Triple& b) { a = a + b; }
    friend void operator-=(Triple& a, const Triple& b) { a = a - b; }
    friend T dot(const Triple& a, const Triple& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
    friend Triple cross(const Triple& a, const Triple& b) {
        return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
    }
};

inline Triple<double> toTriple(const OpenMM::Vec3& v) {
    return {v[0], v[1], v[2]};
}

inline OpenMM::Vec3 toVec3(const Triple<double>& v) {
    return {v.x, v.y, v.z};
}

} // namespace OpenMMDreiding
