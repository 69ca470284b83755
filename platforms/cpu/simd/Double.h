#pragma once

#include "Simd.h"
#include "dreiding/internal/Triple.h"

/** The widest vector of doubles in this build, for work that is limited by moving data anyway. */
namespace OpenMMDreiding::simd {

constexpr int doubleWidth = width / 2;

using NativeDouble = double __attribute__((vector_size(8 * doubleWidth)));
using Double2 = double __attribute__((vector_size(16)));

struct DoubleMask {
#ifdef __AVX512F__
    __mmask8 v;
    friend bool any(DoubleMask mask) { return mask.v != 0; }
    friend bool all(DoubleMask mask) { return mask.v == 0xFF; }
#else
    decltype(NativeDouble{} < NativeDouble{}) v;
    friend bool any(DoubleMask mask) { return any(Mask{Int(mask.v)}); }
    friend bool all(DoubleMask mask) { return !any(DoubleMask{~mask.v}); }
#endif
};

struct Double {
    NativeDouble v;

    Double() = default;
    Double(NativeDouble vector) : v(vector) {}
    Double(double value) : v(value - NativeDouble{}) {}

    friend Double operator+(Double a, Double b) { return a.v + b.v; }
    friend Double operator-(Double a, Double b) { return a.v - b.v; }
    friend Double operator*(Double a, Double b) { return a.v * b.v; }
    friend Double operator/(Double a, Double b) { return a.v / b.v; }
    Double operator-() const { return -v; }
    Double& operator+=(Double other) { return *this = *this + other; }
    Double& operator-=(Double other) { return *this = *this - other; }

    friend DoubleMask operator<(Double a, Double b) {
#ifdef __AVX512F__
        return {_mm512_cmp_pd_mask(a.v, b.v, _CMP_LT_OQ)};
#else
        return {a.v < b.v};
#endif
    }
    friend DoubleMask operator>(Double a, Double b) { return b < a; }
};

DREIDING_INLINE Double select(DoubleMask condition, Double ifTrue, Double ifFalse) {
#ifdef __AVX512F__
    return _mm512_mask_blend_pd(condition.v, ifFalse.v, ifTrue.v);
#else
    return condition.v ? ifTrue.v : ifFalse.v;
#endif
}

/** The larger of the two. NaN stays NaN. */
DREIDING_INLINE Double atLeast(Double x, Double floor) {
    return select(x < floor, floor, x);
}

DREIDING_INLINE Double abs(Double x) {
    using Bits = int64_t __attribute__((vector_size(8 * doubleWidth)));
    return NativeDouble(Bits(x.v) & INT64_MAX);
}

DREIDING_INLINE Double rint(Double x) {
#if defined(__AVX512F__)
    return _mm512_maskz_roundscale_pd(0xFF, x.v, _MM_FROUND_TO_NEAREST_INT);
#elif defined(__AVX2__)
    return _mm256_round_pd(x.v, _MM_FROUND_TO_NEAREST_INT);
#else
    return NativeDouble{std::rint(x.v[0]), std::rint(x.v[1])};
#endif
}

/** 1 / sqrt(x) to a few units in the last place. */
DREIDING_INLINE Double inverseSqrt(Double x) {
#if defined(__AVX512F__)
    // 14 good bits, then the binomial series of 1 / sqrt(1 - error).
    const Double guess = _mm512_maskz_rsqrt14_pd(0xFF, x.v);
    const Double error = 1.0 - x * guess * guess;
    return guess + guess * error * (0.5 + error * (0.375 + error * 0.3125));
#elif defined(__AVX2__)
    return 1.0 / _mm256_sqrt_pd(x.v);
#else
    return 1.0 / NativeDouble{std::sqrt(x.v[0]), std::sqrt(x.v[1])};
#endif
}

DREIDING_INLINE double sum(Double x) {
    double total = 0;
    for (int lane = 0; lane < doubleWidth; lane++)
        total += x.v[lane];
    return total;
}

/** A vector whose pair of lanes number `p` is read from address(p). */
template <class Address> DREIDING_INLINE NativeDouble loadPairs(Address address) {
#if defined(__AVX512F__)
    __m512d result = _mm512_maskz_broadcast_f64x2(0xFF, _mm_loadu_pd(address(0)));
    result = _mm512_mask_broadcast_f64x2(result, 0x0C, _mm_loadu_pd(address(1)));
    result = _mm512_mask_broadcast_f64x2(result, 0x30, _mm_loadu_pd(address(2)));
    return _mm512_mask_broadcast_f64x2(result, 0xC0, _mm_loadu_pd(address(3)));
#elif defined(__AVX2__)
    return _mm256_loadu2_m128d(address(1), address(0));
#else
    return loadAs<NativeDouble>(address(0));
#endif
}

/** In each pair of lanes, the first (or second) of `a` and then that of `b`. */
template <int Second> DREIDING_INLINE NativeDouble interleave(NativeDouble a, NativeDouble b) {
    constexpr int i = Second, j = Second + doubleWidth;
#if defined(__AVX512F__)
    return __builtin_shufflevector(a, b, i, j, i + 2, j + 2, i + 4, j + 4, i + 6, j + 6);
#elif defined(__AVX2__)
    return __builtin_shufflevector(a, b, i, j, i + 2, j + 2);
#else
    return __builtin_shufflevector(a, b, i, j);
#endif
}

/** Reads three doubles at address(lane) for each lane. */
template <class Address> DREIDING_INLINE Triple<Double> loadPoints(Address address) {
    const auto pairs = [&](int odd, int from) __attribute__((always_inline)) {
        return loadPairs([&](int p) { return address(2 * p + odd) + from; });
    };
    const NativeDouble evenXY = pairs(0, 0), oddXY = pairs(1, 0);
    return {interleave<0>(evenXY, oddXY), interleave<1>(evenXY, oddXY),
            interleave<1>(pairs(0, 1), pairs(1, 1))};
}

/** Adds to the three doubles at address(lane), if wanted(lane). Addresses may repeat. */
template <class Address, class Wanted>
DREIDING_INLINE void addToPoints(Address address, Wanted wanted, const Triple<Double>& values) {
    alignas(64) double xy[2][doubleWidth], z[doubleWidth];
    storeAs(xy[0], interleave<0>(values.x.v, values.y.v));
    storeAs(xy[1], interleave<1>(values.x.v, values.y.v));
    storeAs(z, values.z.v);
    // Keeps the lanes in memory: loading them is cheaper than shuffling them out of registers.
    asm("" : "+m"(xy), "+m"(z));
#pragma GCC unroll 8
    for (int lane = 0; lane < doubleWidth; lane++)
        if (wanted(lane)) {
            double* target = address(lane);
            storeAs(target, loadAs<Double2>(target) + loadAs<Double2>(&xy[lane % 2][lane / 2 * 2]));
            target[2] += z[lane];
        }
}

} // namespace OpenMMDreiding::simd
