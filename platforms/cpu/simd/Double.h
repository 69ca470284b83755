#pragma once

#include "Simd.h"
#include "dreiding/internal/Triple.h"

/**
 * As many doubles as Float has floats, in two registers. Bonded terms are long chains of dependent
 * operations, and two chains side by side keep the processor busy.
 */
namespace OpenMMDreiding::simd {

/** One register of doubles. */
namespace half {

constexpr int width = simd::width / 2;
using Vector = double __attribute__((vector_size(8 * width)));
using Bits = int64_t __attribute__((vector_size(8 * width)));

#ifdef __AVX512F__
using Condition = __mmask8;
DREIDING_INLINE Condition less(Vector a, Vector b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}
DREIDING_INLINE bool any(Condition condition) {
    return condition != 0;
}
DREIDING_INLINE Vector select(Condition condition, Vector ifTrue, Vector ifFalse) {
    return _mm512_mask_blend_pd(condition, ifFalse, ifTrue);
}
#else
using Condition = decltype(Vector{} < Vector{});
DREIDING_INLINE Condition less(Vector a, Vector b) {
    return a < b;
}
DREIDING_INLINE bool any(Condition condition) {
    return simd::any(Mask{Int(condition)});
}
DREIDING_INLINE Vector select(Condition condition, Vector ifTrue, Vector ifFalse) {
    return condition ? ifTrue : ifFalse;
}
#endif

DREIDING_INLINE Vector abs(Vector x) {
    return Vector(Bits(x) & INT64_MAX);
}

DREIDING_INLINE Vector rint(Vector x) {
#if defined(__AVX512F__)
    return _mm512_maskz_roundscale_pd(0xFF, x, _MM_FROUND_TO_NEAREST_INT);
#elif defined(__AVX2__)
    return _mm256_round_pd(x, _MM_FROUND_TO_NEAREST_INT);
#else
    return Vector{std::rint(x[0]), std::rint(x[1])};
#endif
}

/** A vector whose pair of lanes number `p` is read from address(p). */
template <class Address> DREIDING_INLINE Vector loadPairs(Address address) {
#if defined(__AVX512F__)
    __m512d result = _mm512_maskz_broadcast_f64x2(0xFF, _mm_loadu_pd(address(0)));
    result = _mm512_mask_broadcast_f64x2(result, 0x0C, _mm_loadu_pd(address(1)));
    result = _mm512_mask_broadcast_f64x2(result, 0x30, _mm_loadu_pd(address(2)));
    return _mm512_mask_broadcast_f64x2(result, 0xC0, _mm_loadu_pd(address(3)));
#elif defined(__AVX2__)
    return _mm256_loadu2_m128d(address(1), address(0));
#else
    return loadAs<Vector>(address(0));
#endif
}

/** In each pair of lanes, the first (or second) of `a` and then that of `b`. */
template <int Second> DREIDING_INLINE Vector interleave(Vector a, Vector b) {
    constexpr int i = Second, j = Second + width;
#if defined(__AVX512F__)
    return __builtin_shufflevector(a, b, i, j, i + 2, j + 2, i + 4, j + 4, i + 6, j + 6);
#elif defined(__AVX2__)
    return __builtin_shufflevector(a, b, i, j, i + 2, j + 2);
#else
    return __builtin_shufflevector(a, b, i, j);
#endif
}

template <class Address>
DREIDING_INLINE void loadPoints(Address address, int first, Vector& x, Vector& y, Vector& z) {
    const auto pairs = [&](int odd, int from) __attribute__((always_inline)) {
        return loadPairs([&](int p) { return address(first + 2 * p + odd) + from; });
    };
    const Vector evenXY = pairs(0, 0), oddXY = pairs(1, 0);
    x = interleave<0>(evenXY, oddXY);
    y = interleave<1>(evenXY, oddXY);
    z = interleave<1>(pairs(0, 1), pairs(1, 1));
}

template <class Address, class Wanted>
DREIDING_INLINE void addToPoints(Address address, Wanted wanted, int first, Vector x, Vector y,
                                 Vector z) {
    using Pair = double __attribute__((vector_size(16)));
    Vector rows[] = {interleave<0>(x, y), interleave<1>(x, y), z};
    // Keeps the lanes in memory: loading them is cheaper than shuffling them out of registers.
    asm("" : "+m"(rows));
    const double* values = reinterpret_cast<const double*>(rows);
#pragma GCC unroll 8
    for (int lane = 0; lane < width; lane++)
        if (wanted(first + lane)) {
            double* target = address(first + lane);
            storeAs(target,
                    loadAs<Pair>(target) + loadAs<Pair>(values + lane % 2 * width + lane / 2 * 2));
            target[2] += loadAs<double>(values + 2 * width + lane);
        }
}

} // namespace half

struct DoubleMask {
    half::Condition low, high;
    friend bool any(DoubleMask mask) { return half::any(mask.low | mask.high); }
    friend bool all(DoubleMask mask) { return !half::any(~(mask.low & mask.high)); }
};

struct Double {
    half::Vector low, high;

    Double() = default;
    Double(half::Vector low, half::Vector high) : low(low), high(high) {}
    Double(double value) : low(value - half::Vector{}), high(low) {}

    static Double load(const double* source) {
        return {loadAs<half::Vector>(source), loadAs<half::Vector>(source + half::width)};
    }
    void store(double* target) const {
        storeAs(target, low);
        storeAs(target + half::width, high);
    }
    double operator[](int lane) const {
        return lane < half::width ? low[lane] : high[lane - half::width];
    }
    void setLane(int lane, double value) {
        double lanes[width];
        store(lanes);
        lanes[lane] = value;
        *this = load(lanes);
    }

    friend Double operator+(Double a, Double b) { return {a.low + b.low, a.high + b.high}; }
    friend Double operator-(Double a, Double b) { return {a.low - b.low, a.high - b.high}; }
    friend Double operator*(Double a, Double b) { return {a.low * b.low, a.high * b.high}; }
    friend Double operator/(Double a, Double b) { return {a.low / b.low, a.high / b.high}; }
    Double operator-() const { return {-low, -high}; }
    Double& operator+=(Double other) { return *this = *this + other; }
    Double& operator-=(Double other) { return *this = *this - other; }

    friend DoubleMask operator<(Double a, Double b) {
        return {half::less(a.low, b.low), half::less(a.high, b.high)};
    }
    friend DoubleMask operator>(Double a, Double b) { return b < a; }
};

DREIDING_INLINE Double select(DoubleMask condition, Double ifTrue, Double ifFalse) {
    return {half::select(condition.low, ifTrue.low, ifFalse.low),
            half::select(condition.high, ifTrue.high, ifFalse.high)};
}

/** The larger of the two. NaN stays NaN. */
DREIDING_INLINE Double atLeast(Double x, Double floor) {
    return select(x < floor, floor, x);
}

DREIDING_INLINE Double abs(Double x) {
    return {half::abs(x.low), half::abs(x.high)};
}

DREIDING_INLINE Double rint(Double x) {
    return {half::rint(x.low), half::rint(x.high)};
}

/** 1 / sqrt(x) to a few units in the last place. */
DREIDING_INLINE Double inverseSqrt(Double x) {
#if defined(__AVX512F__)
    // 14 good bits, then the binomial series of 1 / sqrt(1 - error).
    const Double guess(_mm512_maskz_rsqrt14_pd(0xFF, x.low), _mm512_maskz_rsqrt14_pd(0xFF, x.high));
    const Double error = 1.0 - x * guess * guess;
    return guess + guess * error * (0.5 + error * (0.375 + error * 0.3125));
#elif defined(__AVX2__)
    return 1.0 / Double(_mm256_sqrt_pd(x.low), _mm256_sqrt_pd(x.high));
#else
    return 1.0 / Double(half::Vector{std::sqrt(x.low[0]), std::sqrt(x.low[1])},
                        half::Vector{std::sqrt(x.high[0]), std::sqrt(x.high[1])});
#endif
}

DREIDING_INLINE double sum(Double x) {
    double total = 0;
    for (int lane = 0; lane < half::width; lane++)
        total += x.low[lane] + x.high[lane];
    return total;
}

/** Reads three doubles at address(lane) for each lane. */
template <class Address> DREIDING_INLINE Triple<Double> loadPoints(Address address) {
    Triple<Double> points;
    half::loadPoints(address, 0, points.x.low, points.y.low, points.z.low);
    half::loadPoints(address, half::width, points.x.high, points.y.high, points.z.high);
    return points;
}

/** Adds to the three doubles at address(lane), if wanted(lane). Addresses may repeat. */
template <class Address, class Wanted>
DREIDING_INLINE void addToPoints(Address address, Wanted wanted, const Triple<Double>& values) {
    half::addToPoints(address, wanted, 0, values.x.low, values.y.low, values.z.low);
    half::addToPoints(address, wanted, half::width, values.x.high, values.y.high, values.z.high);
}

} // namespace OpenMMDreiding::simd
