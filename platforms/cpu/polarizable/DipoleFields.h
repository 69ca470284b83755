#pragma once

#include "DipolePairs.h"
#include "EwaldSum.h"

namespace OpenMMDreiding::CpuPolarizable {

/**
 * The fields that polarization deals in, real and reciprocal space together. All threads call each
 * method together. Each writes, and has written, only its own share of the arrays.
 */
class DipoleFields {
public:
    /** `ewald` is null without PME. */
    DipoleFields(Sites& sites, const PairRows& rows, const SlaterTable& penetration,
                 EwaldSum* ewald)
        : sites(sites), stride(dipoleStride(sites.model)), pairs(sites, rows, penetration),
          ewald(ewald), polarizability(newVectors()) {}

    SlotVectors newVectors() const { return SlotVectors(size_t(stride) * sites.capacity()); }

    /** Calls body(n) for the start of each SIMD vector in this thread's share of such an array. */
    template <class Body> DREIDING_INLINE void forEach(int thread, Body body) const {
        const Range slots = sites.share(thread);
        for (size_t n = size_t(stride) * slots.begin, end = size_t(stride) * slots.end; n < end;
             n += width)
            body(n);
    }

    /** Begins a step: the others need this first. */
    void ofMultipoles(int thread, SlotVectors& field);
    void ofDipoles(int thread, const SlotVectors& dipoles, SlotVectors& field);
    /** From the near pairs alone. */
    void ofNearDipoles(int thread, const SlotVectors& dipoles, SlotVectors& field);

    /** For mutual polarization the couplings are implied. */
    void addDerivatives(int thread, const SlotVectors& dipoles,
                        const std::vector<DipoleCoupling>& couplings);

    Sites& sites;
    const int stride;

private:
    void collect(int thread, SlotVectors& field);

    DipolePairs pairs;
    EwaldSum* const ewald;

public:
    /** For each float of a SlotVectors; zero for the spare ones. */
    SlotVectors polarizability;
};

} // namespace OpenMMDreiding::CpuPolarizable
