#pragma once

#include "dreiding/internal/polarizable/Formulas.h"
#include "dreiding/internal/polarizable/Model.h"
#include "simd/Transpose.h"

/** DREIDING_INLINE for a lambda. */
#define INLINED __attribute__((always_inline))

namespace OpenMMDreiding::simd {

/** erfc(x) exp(x^2) for x >= 0: a minimax fit that gives erfc to 5e-8. */
DREIDING_INLINE Float scaledErfc(Float x) {
    const Float t = reciprocal(1.0f + 0.4f * x);
    Float series = 0.0696437645f;
    series = series * t - 0.371947509f;
    series = series * t + 0.638239389f;
    series = series * t - 0.322758792f;
    series = series * t + 0.375492579f;
    series = series * t + 0.152324324f;
    series = series * t + 0.233832123f;
    series = series * t + 0.225174078f;
    return series * t;
}

DREIDING_INLINE Float erfc(Float x) {
    return scaledErfc(x) * exp(-x * x);
}

} // namespace OpenMMDreiding::simd

/**
 * AMOEBA and HIPPO on the CPU. Particles are sorted in space, and their data lies in records of a
 * few floats for each "slot" of that order. A kernel loads one record into each lane.
 *
 * In the kernels, structs of vectors are not declared const: GCC would keep those in memory.
 */
namespace OpenMMDreiding::CpuPolarizable {

using simd::Float;
using simd::Float4;
using simd::Float8;
using simd::Mask;
using simd::width;
using F = PolarizableFormulas<Float>;
using Vector = Triple<Float>;
using Term = PolarizableTerm;

/** The slots first, first + 1, ... in the lanes. */
struct Consecutive {
    int first;

    template <class T> DREIDING_INLINE T* record(T* records, int stride, int lane) const {
        return records + size_t(stride) * (first + lane);
    }
    DREIDING_INLINE Consecutive reread() const { return *this; }
};

/** Any slots in the lanes, stored times `unit` so that an address mode reaches their records. */
struct Listed {
    static constexpr int unit = 8;
    const int32_t* codes;

    template <class T> DREIDING_INLINE T* record(T* records, int stride, int lane) const {
        using Byte = std::conditional_t<std::is_const_v<T>, const char, char>;
        return reinterpret_cast<T*>(reinterpret_cast<Byte*>(records) +
                                    stride * sizeof(float) / unit * uint32_t(codes[lane]));
    }
    /** Keeps the compiler from holding a vector's worth of addresses, which would spill. */
    DREIDING_INLINE Listed reread() const {
        Listed copy = *this;
        asm volatile("" : "+r"(copy.codes));
        return copy;
    }
    DREIDING_INLINE simd::Int slots() const { return simd::loadAs<simd::Int>(codes) >> 3; }
};

/** Four floats of a record in each lane. */
struct Quad {
    Vector xyz;
    Float w;
};

template <class Slots> DREIDING_INLINE Quad loadQuad(const float* records, int stride, Slots from) {
    const Slots slots = from.reread();
    Quad q;
    simd::loadRecords([&](int lane) { return slots.record(records, stride, lane); }, q.xyz.x,
                      q.xyz.y, q.xyz.z, q.w);
    return q;
}

template <class Slots>
DREIDING_INLINE void addQuad(float* records, int stride, Slots to, const Quad& q) {
    const Slots slots = to.reread();
    simd::addToRecords([&](int lane) { return slots.record(records, stride, lane); }, q.xyz.x,
                       q.xyz.y, q.xyz.z, q.w);
}

/** Eight floats of a record, with half the loads of two calls of loadQuad. */
template <class Slots>
DREIDING_INLINE void loadQuads(const float* records, int stride, Slots from, Quad& a, Quad& b) {
#ifdef __AVX512F__
    const Slots slots = from.reread();
    auto two = [&](int lane) INLINED -> Float {
        return _mm512_mask_broadcast_f32x8(
            _mm512_maskz_broadcast_f32x8(simd::allLanes,
                                         _mm256_loadu_ps(slots.record(records, stride, lane))),
            0xFF00, _mm256_loadu_ps(slots.record(records, stride, lane + 4)));
    };
    auto read = [&](int lane, Float& first, Float& second) INLINED {
        const Float low = two(lane), high = two(lane + 8);
        first = simd::shuffle<simd::AlternateQuarters<0>>(low, high);
        second = simd::shuffle<simd::AlternateQuarters<1>>(low, high);
    };
    read(0, a.xyz.x, b.xyz.x);
    read(1, a.xyz.y, b.xyz.y);
    read(2, a.xyz.z, b.xyz.z);
    read(3, a.w, b.w);
    simd::transposeQuarters(a.xyz.x, a.xyz.y, a.xyz.z, a.w);
    simd::transposeQuarters(b.xyz.x, b.xyz.y, b.xyz.z, b.w);
#else
    a = loadQuad(records, stride, from);
    b = loadQuad(records + 4, stride, from);
#endif
}

/** Joins each group of four lanes of `a` to that of `b`, for one half of the groups. */
template <int Half> struct JoinQuarters {
    static constexpr int at(int lane) {
        return Half * width / 2 + lane / 8 * 4 + lane % 4 + lane / 4 % 2 * width;
    }
};

/** Adds to records of eight floats, with half the stores of two calls of addQuad. */
template <class Slots> DREIDING_INLINE void addQuads(float* records, Slots to, Quad a, Quad b) {
#ifdef __AVX2__
    const Slots slots = to.reread();
    simd::transposeQuarters(a.xyz.x, a.xyz.y, a.xyz.z, a.w);
    simd::transposeQuarters(b.xyz.x, b.xyz.y, b.xyz.z, b.w);
    auto add = [&](int lane, Float joined) INLINED {
        auto addRecord = [&](int target, Float8 values) INLINED {
            float* record = slots.record(records, 8, target);
            simd::storeAs(record, simd::loadAs<Float8>(record) + values);
        };
        addRecord(lane, __builtin_shufflevector(joined.v, joined.v, 0, 1, 2, 3, 4, 5, 6, 7));
        if constexpr (width == 16)
            addRecord(lane + 4,
                      __builtin_shufflevector(joined.v, joined.v, 8, 9, 10, 11, 12, 13, 14, 15));
    };
    auto addBoth = [&](int lane, Float first, Float second) INLINED {
        add(lane, simd::shuffle<JoinQuarters<0>>(first, second));
        add(lane + width / 2, simd::shuffle<JoinQuarters<1>>(first, second));
    };
    addBoth(0, a.xyz.x, b.xyz.x);
    addBoth(1, a.xyz.y, b.xyz.y);
    addBoth(2, a.xyz.z, b.xyz.z);
    addBoth(3, a.w, b.w);
#else
    addQuad(records, 8, to, a);
    addQuad(records + 4, 8, to, b);
#endif
}

DREIDING_INLINE void addFloat4(float* target, Float4 values) {
    simd::storeAs(target, simd::loadAs<Float4>(target) + values);
}

/** Adds the sums over all lanes to one record. */
DREIDING_INLINE void addLaneSums(float* record, Quad q) {
    simd::transposeQuarters(q.xyz.x, q.xyz.y, q.xyz.z, q.w);
    addFloat4(record, simd::sumQuarters((q.xyz.x + q.xyz.y) + (q.xyz.z + q.w)));
}

DREIDING_INLINE Vector broadcast(const float* xyz) {
    return {xyz[0], xyz[1], xyz[2]};
}

} // namespace OpenMMDreiding::CpuPolarizable
