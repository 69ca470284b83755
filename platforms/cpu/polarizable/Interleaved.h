#pragma once

#include "simd/Simd.h"

namespace OpenMMDreiding::CpuPolarizable {

/** Several vectors as one number for a formula, whose independent chains then overlap. */
template <int Count> struct Interleaved {
    static constexpr int count = Count;
    struct Masks {
        simd::Mask at[Count];
    };

    Interleaved() = default;
    DREIDING_INLINE Interleaved(float value) : Interleaved(each([&](int) { return value; })) {}

    template <class Result = Interleaved, class Value>
    DREIDING_INLINE static Result each(Value value) {
        Result result;
#pragma GCC unroll 4
        for (int n = 0; n < Count; n++)
            result.at[n] = value(n);
        return result;
    }

#define DREIDING_OPERATOR(Result, symbol)                                                          \
    DREIDING_INLINE friend Result operator symbol(const Interleaved& a, const Interleaved& b) {    \
        return each<Result>([&](int n) { return a.at[n] symbol b.at[n]; });                        \
    }
    DREIDING_OPERATOR(Interleaved, +)
    DREIDING_OPERATOR(Interleaved, -)
    DREIDING_OPERATOR(Interleaved, *)
    DREIDING_OPERATOR(Interleaved, /)
    DREIDING_OPERATOR(Masks, >)
#undef DREIDING_OPERATOR

    DREIDING_INLINE friend Interleaved select(const Masks& condition, const Interleaved& a,
                                              const Interleaved& b) {
        return each([&](int n) { return simd::select(condition.at[n], a.at[n], b.at[n]); });
    }

    simd::Float at[Count];
};

} // namespace OpenMMDreiding::CpuPolarizable
