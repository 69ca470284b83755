#pragma once

#include "Lanes.h"
#include "simd/Aligned.h"

namespace OpenMMDreiding::CpuPolarizable {

/** Particles are of one kind if their penetration, repulsion and dispersion exponents agree. */
struct SlaterKinds {
    explicit SlaterKinds(const PolarizableModel& model);

    std::vector<int> ofParticle;
    /** A particle of each kind. */
    std::vector<int> examples;
};

/** The coefficients of one of HIPPO's two-centre functions for any two kinds of particle. */
class SlaterTable {
public:
    /** Repulsion takes the orbital overlap; Multipole and Dispersion take a screening. */
    SlaterTable(const PolarizableModel& model, const SlaterKinds& kinds, int term);

    /** For a slot and a vector of others. `kinds` is by slot. */
    DREIDING_INLINE F::SlaterPair lookUp(const float* kinds, int slot, Listed others) const {
        const int own = int(kinds[slot]);
        const simd::Int theirs = toInt(simd::gather(kinds, others.slots()));
        if (__builtin_expect(entries.empty(), false))
            return compute(own, theirs);
        auto at = [&, row = &entries[entrySize * mostKinds * own]](int n) -> Float {
#if defined(__AVX512F__)
            return _mm512_maskz_permutexvar_ps(simd::allLanes, (__m512i)theirs,
                                               _mm512_load_ps(row + n * mostKinds));
#elif defined(__AVX2__)
            return _mm256_permutevar8x32_ps(_mm256_load_ps(row + n * mostKinds), (__m256i)theirs);
#else
            return simd::gather(row + n * mostKinds, theirs);
#endif
        };
        return {{at(0), at(1), {at(2), at(3), at(4), at(5)}},
                {at(6), at(7), {at(8), at(9), at(10), at(11)}}};
    }

    /** The function itself, computed lane by lane in double precision. */
    [[gnu::noinline]] F::Radial precise(const float* kinds, int slot, Listed others,
                                        Float distance) const;

private:
    /** With more kinds than one shuffle can choose from, computing is as fast as a table. */
    static constexpr int mostKinds = width == 8 ? 8 : 16;
    static constexpr int entrySize = sizeof(F::SlaterPair) / sizeof(Float);

    [[gnu::noinline]] F::SlaterPair compute(int own, simd::Int theirs) const;

    const bool overlap;
    std::vector<float> exponents;
    /** By own kind, coefficient and other kind. */
    AlignedVector<float> entries;
};

} // namespace OpenMMDreiding::CpuPolarizable
