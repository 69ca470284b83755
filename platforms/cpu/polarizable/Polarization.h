#pragma once

#include "DipoleSolver.h"
#include <optional>

namespace OpenMMDreiding::CpuPolarizable {

/** The polarization term: mutual, direct or extrapolated. */
class Polarization {
public:
    /** `ewald` is null without PME. */
    Polarization(Sites& sites, const PairRows& rows, const SlaterTable& penetration,
                 EwaldSum* ewald);

    /** All threads call this together, and each gets its part of the energy. */
    double compute(int thread, bool includeForces);

    void getDipoles(std::vector<OpenMM::Vec3>& uind, std::vector<OpenMM::Vec3>& uinp) const;

private:
    void extrapolate(int thread);
    /** Of the `uind` part of one array and the `uinp` part of another, over this thread's share. */
    double crossProduct(int thread, const SlotVectors& direct, const SlotVectors& polar) const;

    const PolarizableModel& model;
    DipoleFields fields;
    SlotVectors field, dipoles;
    std::optional<DipoleSolver> solver;
    /** Without a solver: the dipoles of each order n, and the weighted sums that T joins them to.
     */
    std::vector<SlotVectors> orders, tails;
    std::vector<DipoleCoupling> couplings;
};

} // namespace OpenMMDreiding::CpuPolarizable
