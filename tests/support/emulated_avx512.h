// Makes the AVX2 build take the 16-lane code paths, with each AVX-512 intrinsic done lane by lane.
// It is slow, and lets a processor without AVX-512 test them: see sanitize.py.
#pragma once
#ifdef __AVX2__

#include <cmath>
#include <immintrin.h>

namespace emulated {

template <class Vector> constexpr int lanes = sizeof(Vector) / sizeof(Vector{}[0]);

/** lane(i) where the mask is set, and `rest` elsewhere. */
template <class Vector, class Lane>
[[gnu::noinline]] Vector where(unsigned mask, Vector rest, Lane lane) {
    for (int i = 0; i < lanes<Vector>; i++)
        if (mask >> i & 1)
            rest[i] = lane(i);
    return rest;
}

template <class Vector> [[gnu::noinline]] unsigned short compare(Vector a, Vector b, int how) {
    unsigned short mask = 0;
    for (int i = 0; i < lanes<Vector>; i++)
        mask |= (how != _CMP_EQ_OQ && a[i] < b[i]) << i | (how != _CMP_LT_OQ && a[i] == b[i]) << i;
    return mask;
}

template <class Vector> Vector blend(unsigned mask, Vector a, Vector b) {
    return where(mask, a, [&](int i) { return b[i]; });
}

template <class Vector, class Part> Vector broadcast(Vector rest, unsigned mask, Part part) {
    return where(mask, rest, [&](int i) { return part[i % lanes<Part>]; });
}

template <class Vector> Vector round(unsigned mask, Vector x, int how) {
    return where(mask, Vector{}, [&](int i) {
        return how == _MM_FROUND_FLOOR ? std::floor(x[i]) : std::nearbyint(x[i]);
    });
}

/** The estimates of 1/x and 1/sqrt(x) promise 14 bits, so these give no more. */
constexpr double estimate = 1 + 1.0 / (1 << 14);

template <class Vector> Vector rsqrt(unsigned mask, Vector x) {
    return where(mask, Vector{}, [&](int i) { return estimate / std::sqrt(x[i]); });
}

inline __m512 rcp(unsigned mask, __m512 x) {
    return where(mask, __m512{}, [&](int i) { return estimate / x[i]; });
}

inline __m512 sqrt(unsigned mask, __m512 x) {
    return where(mask, __m512{}, [&](int i) { return std::sqrt(x[i]); });
}

inline __m512 min(unsigned mask, __m512 a, __m512 b) {
    return where(mask, __m512{}, [&](int i) { return a[i] < b[i] ? a[i] : b[i]; });
}

inline __m512 max(unsigned mask, __m512 a, __m512 b) {
    return where(mask, __m512{}, [&](int i) { return a[i] > b[i] ? a[i] : b[i]; });
}

inline __m512 fmadd(__m512 a, __m512 b, __m512 c, unsigned mask) {
    return where(mask, c, [&](int i) { return std::fma(a[i], b[i], c[i]); });
}

inline __m512 permute(unsigned mask, __m512i index, __m512 x) {
    return where(mask, __m512{}, [&](int i) { return x[((__v16si)index)[i] & 15]; });
}

inline __m512 gather(__m512 rest, unsigned mask, __m512i index, const float* table, int scale) {
    return where(mask, rest, [&](int i) { return table[((__v16si)index)[i] * (scale / 4)]; });
}

[[gnu::noinline]] inline __m512i compress(unsigned mask, __m512i x) {
    __v16si result{};
    for (int i = 0, count = 0; i < 16; i++)
        if (mask >> i & 1)
            result[count++] = ((__v16si)x)[i];
    return (__m512i)result;
}

} // namespace emulated

#define __AVX512F__ 1
#define _mm512_setzero_ps() (__m512{})
#define _mm512_load_ps(source) (*reinterpret_cast<const __m512*>(source))
#define _mm512_cmp_pd_mask emulated::compare<__m512d>
#define _mm512_cmp_ps_mask emulated::compare<__m512>
#define _mm512_mask_blend_pd emulated::blend<__m512d>
#define _mm512_mask_blend_ps emulated::blend<__m512>
#define _mm512_maskz_mov_ps(mask, x) emulated::blend<__m512>(mask, __m512{}, x)
#define _mm512_mask_broadcast_f32x4 emulated::broadcast<__m512>
#define _mm512_mask_broadcast_f32x8 emulated::broadcast<__m512>
#define _mm512_mask_broadcast_f64x2 emulated::broadcast<__m512d>
#define _mm512_maskz_broadcast_f32x4(mask, part) emulated::broadcast(__m512{}, mask, part)
#define _mm512_maskz_broadcast_f32x8(mask, part) emulated::broadcast(__m512{}, mask, part)
#define _mm512_maskz_broadcast_f64x2(mask, part) emulated::broadcast(__m512d{}, mask, part)
#define _mm512_maskz_roundscale_pd emulated::round<__m512d>
#define _mm512_maskz_roundscale_ps emulated::round<__m512>
#define _mm512_maskz_rsqrt14_pd emulated::rsqrt<__m512d>
#define _mm512_maskz_rsqrt14_ps emulated::rsqrt<__m512>
#define _mm512_maskz_rcp14_ps emulated::rcp
#define _mm512_maskz_sqrt_ps emulated::sqrt
#define _mm512_maskz_min_ps emulated::min
#define _mm512_maskz_max_ps emulated::max
#define _mm512_mask3_fmadd_ps emulated::fmadd
#define _mm512_maskz_permutexvar_ps emulated::permute
#define _mm512_mask_i32gather_ps emulated::gather
#define _mm512_maskz_compress_epi32 emulated::compress

#endif
