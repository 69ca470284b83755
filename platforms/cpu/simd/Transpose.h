#pragma once

#include "Simd.h"
#include <utility>

/** Moves between one vector for each item and one lane for each item. */
namespace OpenMMDreiding::simd {

/** The lanes Pattern::at(0), Pattern::at(1), ... of `a` followed by `b`. */
template <class Pattern, int... Lane>
DREIDING_INLINE Float shuffle(Float a, Float b, std::integer_sequence<int, Lane...>) {
    return __builtin_shufflevector(a.v, b.v, Pattern::at(Lane)...);
}

template <class Pattern> DREIDING_INLINE Float shuffle(Float a, Float b) {
    return shuffle<Pattern>(a, b, std::make_integer_sequence<int, width>());
}

/** Within each group of four lanes, alternates runs from one half of `a` and of `b`. */
template <int Run, int Half> struct InterleaveInQuarters {
    static constexpr int at(int lane) {
        return lane / 4 * 4 + 2 * Half + (Run == 1 ? lane % 4 / 2 : lane % 2) +
               lane / Run % 2 * width;
    }
};

/** The even (or odd) groups of four lanes of `a`, then those of `b`. */
template <int Odd> struct AlternateQuarters {
    static constexpr int at(int lane) { return lane / 4 * 8 + 4 * Odd + lane % 4; }
};

/** Transposes the 4 x 4 block in each group of four lanes. */
DREIDING_INLINE void transposeQuarters(Float& a, Float& b, Float& c, Float& d) {
    const Float ab0 = shuffle<InterleaveInQuarters<1, 0>>(a, b);
    const Float ab1 = shuffle<InterleaveInQuarters<1, 1>>(a, b);
    const Float cd0 = shuffle<InterleaveInQuarters<1, 0>>(c, d);
    const Float cd1 = shuffle<InterleaveInQuarters<1, 1>>(c, d);
    a = shuffle<InterleaveInQuarters<2, 0>>(ab0, cd0);
    b = shuffle<InterleaveInQuarters<2, 1>>(ab0, cd0);
    c = shuffle<InterleaveInQuarters<2, 0>>(ab1, cd1);
    d = shuffle<InterleaveInQuarters<2, 1>>(ab1, cd1);
}

/** A vector whose group of four lanes number `q` is read from address(q). */
template <class Address> DREIDING_INLINE Float loadQuarters(Address address) {
#if defined(__AVX512F__)
    __m512 result = _mm512_maskz_broadcast_f32x4(allLanes, _mm_loadu_ps(address(0)));
    result = _mm512_mask_broadcast_f32x4(result, 0x00F0, _mm_loadu_ps(address(1)));
    result = _mm512_mask_broadcast_f32x4(result, 0x0F00, _mm_loadu_ps(address(2)));
    return _mm512_mask_broadcast_f32x4(result, 0xF000, _mm_loadu_ps(address(3)));
#elif defined(__AVX2__)
    return _mm256_loadu2_m128(address(1), address(0));
#else
    return Float::load(address(0));
#endif
}

/** The same four floats in every group of four lanes. */
DREIDING_INLINE Float repeatQuarter(const float* source) {
#if defined(__AVX512F__)
    return _mm512_maskz_broadcast_f32x4(allLanes, _mm_loadu_ps(source));
#elif defined(__AVX2__)
    return _mm256_broadcast_ps(reinterpret_cast<const __m128*>(source));
#else
    return Float::load(source);
#endif
}

template <int Index> DREIDING_INLINE Float4 quarter(Float x) {
    return __builtin_shufflevector(x.v, x.v, 4 * Index, 4 * Index + 1, 4 * Index + 2,
                                   4 * Index + 3);
}

/** Calls use(q, lanes) for each group of four lanes. */
template <int Index = 0, class Use> DREIDING_INLINE void forEachQuarter(Float x, Use use) {
    use(Index, quarter<Index>(x));
    if constexpr (Index + 1 < width / 4)
        forEachQuarter<Index + 1>(x, use);
}

/** Reads four floats at address(lane) for each lane. Faster than four gathers. */
template <class Address>
DREIDING_INLINE void loadRecords(Address address, Float& a, Float& b, Float& c, Float& d) {
    a = loadQuarters([&](int q) { return address(4 * q); });
    b = loadQuarters([&](int q) { return address(4 * q + 1); });
    c = loadQuarters([&](int q) { return address(4 * q + 2); });
    d = loadQuarters([&](int q) { return address(4 * q + 3); });
    transposeQuarters(a, b, c, d);
}

/** Adds to the four floats at address(lane) for each lane. Addresses may repeat. */
template <class Address>
DREIDING_INLINE void addToRecords(Address address, Float a, Float b, Float c, Float d) {
    transposeQuarters(a, b, c, d);
    const Float records[4] = {a, b, c, d};
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++)
        forEachQuarter(records[k], [&](int q, Float4 values) {
            float* target = address(4 * q + k);
            storeAs(target, loadAs<Float4>(target) + values);
        });
}

/** Reads a square block, with row r at source + r * stride, as columns[c * spacing]. */
DREIDING_INLINE void loadTransposed(const float* source, size_t stride, Float* columns,
                                    int spacing) {
#pragma GCC unroll 4
    for (int c = 0; c < width; c += 4)
        loadRecords([&](int lane) { return source + lane * stride + c; }, columns[c * spacing],
                    columns[(c + 1) * spacing], columns[(c + 2) * spacing],
                    columns[(c + 3) * spacing]);
}

} // namespace OpenMMDreiding::simd
