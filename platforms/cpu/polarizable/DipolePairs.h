#pragma once

#include "PairRows.h"

namespace OpenMMDreiding::CpuPolarizable {

/**
 * A vector for each slot and each dipole set: x, y, z and a spare float for `uind`, and the same
 * for `uinp` if the two differ. The stride of the records is thus 4 or 8.
 */
using SlotVectors = AlignedVector<float>;

inline int dipoleStride(const PolarizableModel& model) {
    return model.singleDipoleSet ? 4 : 8;
}

/** The first dipole of each of two arrays of records, for an energy -1/2 u . T v. */
struct DipoleCoupling {
    const float *u, *v;
};

/** The real-space part of polarization. Each method handles one thread's rows. */
class DipolePairs {
public:
    DipolePairs(Sites& sites, const PairRows& rows, const SlaterTable& penetration);

    /** Adds the permanent fields to `fields`, and keeps the tensors between induced dipoles. */
    void addPermanentFields(int thread);

    /** Adds the fields of the dipoles to `fields`, from all pairs or only the near ones. */
    void addDipoleFields(int thread, const float* dipoles, bool nearOnly);

    /** Adds the derivatives of the dipoles' energy with the multipoles, and of the couplings. */
    void addDerivatives(int thread, const float* dipoles,
                        const std::vector<DipoleCoupling>& couplings) const;

    /** Records like those of SlotVectors. */
    SlotSums fields;

private:
    struct Tensor {
        Float b1, b2;
    };

    template <Damping Kind> [[gnu::flatten]] void permanentFieldsOf(int thread);
    template <int Sets>
    [[gnu::flatten]] void dipoleFieldsOf(int thread, const float* dipoles, bool nearOnly);
    template <Damping Kind>
    [[gnu::flatten]] void derivativesOf(int thread, const float* dipoles,
                                        const std::vector<DipoleCoupling>& couplings) const;

    const Sites& sites;
    const PairRows& rows;
    const SlaterTable& penetration;
    const int stride;
    const float alpha;
    /** For each vector of pairs. */
    PerThread<AlignedVector<Tensor>> tensors;
};

} // namespace OpenMMDreiding::CpuPolarizable
