#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#ifdef __SSE4_1__
#include <immintrin.h>
#endif

#define DREIDING_INLINE [[gnu::always_inline]] inline

/**
 * The widest vector of floats in this build: 16 lanes with AVX-512, 8 with AVX2, otherwise 4. It
 * rests on the compiler's vector types, with intrinsics only where those cannot say what is meant.
 * Its functions are found by argument, so that formulas can be shared with double precision.
 */
namespace OpenMMDreiding::simd {

#if defined(__AVX512F__)
constexpr int width = 16;
#elif defined(__AVX2__)
constexpr int width = 8;
#else
constexpr int width = 4;
#endif

using NativeFloat = float __attribute__((vector_size(4 * width)));
using Int = int32_t __attribute__((vector_size(4 * width)));
using Float4 = float __attribute__((vector_size(16)));
using Float8 = float __attribute__((vector_size(32)));

/** Reads any vector type from memory of any alignment. */
template <class Vector> DREIDING_INLINE Vector loadAs(const void* source) {
    Vector vector;
    std::memcpy(&vector, source, sizeof vector);
    return vector;
}

template <class Vector> DREIDING_INLINE void storeAs(void* target, const Vector& vector) {
    std::memcpy(target, &vector, sizeof vector);
}

constexpr int roundUp(int count, int multiple = width) {
    return (count + multiple - 1) / multiple * multiple;
}

/** 0, 1, 2, ... */
DREIDING_INLINE Int laneIndex() {
    static constexpr int32_t lanes[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return loadAs<Int>(lanes);
}

/** One truth value for each lane. */
struct Mask {
#ifdef __AVX512F__
    __mmask16 v;
    static Mask fromBits(unsigned bits) { return {__mmask16(bits)}; }
    unsigned bits() const { return v; }
#else
    Int v;
    static Mask fromBits(unsigned bits) { return {((1 << laneIndex()) & int(bits)) != 0}; }
#if defined(__AVX2__)
    unsigned bits() const { return _mm256_movemask_ps((__m256)v); }
#elif defined(__SSE4_1__)
    unsigned bits() const { return _mm_movemask_ps((__m128)v); }
#else
    unsigned bits() const { return (v[0] & 1) | (v[1] & 2) | (v[2] & 4) | (v[3] & 8); }
#endif
#endif
    /** True in the first `count` lanes; count may exceed the width. */
    static Mask first(int count) { return fromBits(count >= width ? ~0u : (1u << count) - 1); }
    friend Mask operator&(Mask a, Mask b) { return {decltype(v)(a.v & b.v)}; }
    friend Mask operator|(Mask a, Mask b) { return {decltype(v)(a.v | b.v)}; }
    friend Mask operator&&(Mask a, Mask b) { return a & b; }
    friend Mask operator||(Mask a, Mask b) { return a | b; }
    friend Mask operator!(Mask a) { return {decltype(v)(~a.v)}; }
};

DREIDING_INLINE bool any(Mask mask) {
    return mask.bits() != 0;
}

struct Float {
    NativeFloat v;

    Float() = default;
    Float(NativeFloat vector) : v(vector) {}
    Float(float value) : v(value - NativeFloat{}) {}
    Float(double value) : Float(float(value)) {}
    Float(int value) : Float(float(value)) {}

    static Float load(const float* source) { return loadAs<NativeFloat>(source); }
    void store(float* target) const { storeAs(target, v); }
    float operator[](int lane) const { return v[lane]; }

    friend Float operator+(Float a, Float b) { return a.v + b.v; }
    friend Float operator-(Float a, Float b) { return a.v - b.v; }
    friend Float operator*(Float a, Float b) { return a.v * b.v; }
    friend Float operator/(Float a, Float b) { return a.v / b.v; }
    Float operator-() const { return -v; }
    Float& operator+=(Float other) { return *this = *this + other; }
    Float& operator-=(Float other) { return *this = *this - other; }
    Float& operator*=(Float other) { return *this = *this * other; }
    Float& operator/=(Float other) { return *this = *this / other; }

#ifdef __AVX512F__
    friend Mask operator<(Float a, Float b) { return {_mm512_cmp_ps_mask(a.v, b.v, _CMP_LT_OQ)}; }
    friend Mask operator<=(Float a, Float b) { return {_mm512_cmp_ps_mask(a.v, b.v, _CMP_LE_OQ)}; }
    friend Mask operator==(Float a, Float b) { return {_mm512_cmp_ps_mask(a.v, b.v, _CMP_EQ_OQ)}; }
#else
    friend Mask operator<(Float a, Float b) { return {a.v < b.v}; }
    friend Mask operator<=(Float a, Float b) { return {a.v <= b.v}; }
    friend Mask operator==(Float a, Float b) { return {a.v == b.v}; }
#endif
    friend Mask operator>(Float a, Float b) { return b < a; }
    friend Mask operator>=(Float a, Float b) { return b <= a; }
    friend Mask operator!=(Float a, Float b) { return !(a == b); }
};

// With AVX-512 the zero-masking intrinsics are used with a full mask: the plain ones make GCC 12
// warn about its own headers.
#ifdef __AVX512F__
constexpr __mmask16 allLanes = 0xFFFF;
#endif

DREIDING_INLINE Float select(Mask condition, Float ifTrue, Float ifFalse) {
#ifdef __AVX512F__
    return _mm512_mask_blend_ps(condition.v, ifFalse.v, ifTrue.v);
#else
    return condition.v ? ifTrue.v : ifFalse.v;
#endif
}

/** The value where the condition holds and zero elsewhere, even for NaN. */
DREIDING_INLINE Float keep(Mask condition, Float value) {
#ifdef __AVX512F__
    return _mm512_maskz_mov_ps(condition.v, value.v);
#else
    return NativeFloat(Int(value.v) & condition.v);
#endif
}

/** sum + a b where the condition holds, and sum elsewhere. */
DREIDING_INLINE Float addProductWhere(Mask condition, Float a, Float b, Float sum) {
#ifdef __AVX512F__
    return _mm512_mask3_fmadd_ps(a.v, b.v, sum.v, condition.v);
#else
    return sum + a * keep(condition, b);
#endif
}

DREIDING_INLINE Float min(Float a, Float b) {
#if defined(__AVX512F__)
    return _mm512_maskz_min_ps(allLanes, a.v, b.v);
#elif defined(__AVX2__)
    return _mm256_min_ps(a.v, b.v);
#else
    return a.v < b.v ? a.v : b.v;
#endif
}

DREIDING_INLINE Float max(Float a, Float b) {
#if defined(__AVX512F__)
    return _mm512_maskz_max_ps(allLanes, a.v, b.v);
#elif defined(__AVX2__)
    return _mm256_max_ps(a.v, b.v);
#else
    return a.v > b.v ? a.v : b.v;
#endif
}

DREIDING_INLINE Float abs(Float x) {
    return NativeFloat(Int(x.v) & 0x7FFFFFFF);
}

DREIDING_INLINE Float toFloat(Int x) {
    return __builtin_convertvector(x, NativeFloat);
}

/** Rounds towards zero. */
DREIDING_INLINE Int toInt(Float x) {
    return __builtin_convertvector(x.v, Int);
}

DREIDING_INLINE Float floor(Float x) {
#if defined(__AVX512F__)
    return _mm512_maskz_roundscale_ps(allLanes, x.v, _MM_FROUND_FLOOR);
#elif defined(__AVX2__)
    return _mm256_floor_ps(x.v);
#elif defined(__SSE4_1__)
    return _mm_floor_ps(x.v);
#else
    return NativeFloat{std::floor(x[0]), std::floor(x[1]), std::floor(x[2]), std::floor(x[3])};
#endif
}

/** The nearest whole number. A tie goes up. */
DREIDING_INLINE Float rint(Float x) {
    return floor(x + 0.5f);
}

DREIDING_INLINE Float sqrt(Float x) {
#if defined(__AVX512F__)
    return _mm512_maskz_sqrt_ps(allLanes, x.v);
#elif defined(__AVX2__)
    return _mm256_sqrt_ps(x.v);
#elif defined(__SSE4_1__)
    return _mm_sqrt_ps(x.v);
#else
    return NativeFloat{std::sqrt(x[0]), std::sqrt(x[1]), std::sqrt(x[2]), std::sqrt(x[3])};
#endif
}

/** 1 / sqrt(x) to a few units in the last place. Zero gives NaN. */
DREIDING_INLINE Float rsqrt(Float x) {
#if defined(__AVX512F__)
    const Float guess = _mm512_maskz_rsqrt14_ps(allLanes, x.v);
#elif defined(__AVX2__)
    const Float guess = _mm256_rsqrt_ps(x.v);
#else
    const Float guess = 1.0f / sqrt(x);
#endif
    return width == 4 ? guess : (0.5f * guess) * (3.0f - (x * guess) * guess);
}

/** 1 / x to a few units in the last place. Zero gives NaN. */
DREIDING_INLINE Float reciprocal(Float x) {
#ifdef __AVX512F__
    const Float guess = _mm512_maskz_rcp14_ps(allLanes, x.v);
    return guess + guess * (1.0f - x * guess);
#else
    return 1.0f / x;
#endif
}

/** Relative error under 2e-7. The argument is clamped to [-80, 80]. */
DREIDING_INLINE Float exp(Float x) {
    x = min(80.0f, max(-80.0f, x));
    const Float power = floor(x * float(M_LOG2E) + 0.5f);
    // ln 2 in two parts, the first with few enough bits that its product is exact.
    const Float r = (x - power * 0.693359375f) + power * 2.12194440e-4f;
    Float series = 1.0f / 5040;
    series = series * r + 1.0f / 720;
    series = series * r + 1.0f / 120;
    series = series * r + 1.0f / 24;
    series = series * r + 1.0f / 6;
    series = series * r + 0.5f;
    series = series * r + 1.0f;
    series = series * r + 1.0f;
    return series * Float(NativeFloat((toInt(power) + 127) << 23));
}

DREIDING_INLINE Float gather(const float* table, Int index) {
#if defined(__AVX512F__)
    return _mm512_mask_i32gather_ps(_mm512_setzero_ps(), allLanes, (__m512i)index, table, 4);
#elif defined(__AVX2__)
    return _mm256_i32gather_ps(table, (__m256i)index, 4);
#else
    return NativeFloat{table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
#endif
}

/** Writes the chosen lanes side by side and returns their number. May write `width` values. */
DREIDING_INLINE int compress(int32_t* target, Mask chosen, Int values) {
#ifdef __AVX512F__
    storeAs(target, _mm512_maskz_compress_epi32(chosen.v, (__m512i)values));
    return __builtin_popcount(chosen.v);
#elif defined(__AVX2__)
    // For each choice, the chosen lanes' numbers in four bits each.
    static constexpr auto orders = [] {
        std::array<uint32_t, 256> result{};
        for (int bits = 0; bits < 256; bits++)
            for (int lane = 7; lane >= 0; lane--)
                if (bits >> lane & 1)
                    result[bits] = result[bits] << 4 | lane;
        return result;
    }();
    const unsigned bits = chosen.bits();
    const __m256i order = _mm256_srlv_epi32(_mm256_set1_epi32(orders[bits]),
                                            _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28));
    storeAs(target, _mm256_permutevar8x32_epi32((__m256i)values, order));
    return __builtin_popcount(bits);
#else
    const unsigned bits = chosen.bits();
    int count = 0;
#pragma GCC unroll 8
    for (int lane = 0; lane < width; lane++) {
        target[count] = values[lane];
        count += bits >> lane & 1;
    }
    return count;
#endif
}

/** The sum of the vector's groups of four lanes. */
DREIDING_INLINE Float4 sumQuarters(Float x) {
#if defined(__AVX512F__)
    const Float8 half = __builtin_shufflevector(x.v, x.v, 0, 1, 2, 3, 4, 5, 6, 7) +
                        __builtin_shufflevector(x.v, x.v, 8, 9, 10, 11, 12, 13, 14, 15);
#elif defined(__AVX2__)
    const Float8 half = x.v;
#endif
#ifdef __AVX2__
    return __builtin_shufflevector(half, half, 0, 1, 2, 3) +
           __builtin_shufflevector(half, half, 4, 5, 6, 7);
#else
    return x.v;
#endif
}

DREIDING_INLINE float sum(Float x) {
    const Float4 quarter = sumQuarters(x);
    return (quarter[0] + quarter[2]) + (quarter[1] + quarter[3]);
}

} // namespace OpenMMDreiding::simd
