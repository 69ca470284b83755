#pragma once

#include "Frames.h"
#include "Polarization.h"
#include "dreiding/internal/ForceKernel.h"
#include "dreiding/internal/polarizable/Model.h"
#include <list>

namespace OpenMMDreiding::CpuPolarizable {

/** Every term but the 14-7 one, with the pairs, grids and sums that their settings let them share.
 */
class MultipoleTerms {
public:
    /** The longest cutoff among these terms; zero if none is switched on. */
    static double range(const PolarizableModel& model);

    MultipoleTerms(Team& team, const PolarizableModel& model);

    /** The first part of a step, and the only one that can throw TooSpreadOut. */
    void sort(int thread, const OpenMM::Vec3* positions, const Box& box) {
        sites.update(thread, positions, box);
    }

    /** All threads call this together, and each sets its part of the energies. Forces may be null.
     */
    void compute(int thread, const OpenMM::Vec3* positions, const Box& box, OpenMM::Vec3* forces,
                 TermEnergies& energies);

    void getDipoles(std::vector<OpenMM::Vec3>& uind, std::vector<OpenMM::Vec3>& uinp) const {
        polarization->getDipoles(uind, uinp);
    }

private:
    const PolarizableModel& model;
    Sites sites;
    Frames frames;
    const SlaterTable penetration, overlap, dispersionScreening;
    std::list<PairRows> allRows;
    std::list<SplineGrid> allGrids;
    std::list<EwaldSum> allSums;
    /** By term; null where it has none. */
    std::array<PairRows*, Term::Count> rows{};
    std::array<EwaldSum*, Term::Count> sums{};
    std::optional<Polarization> polarization;
};

} // namespace OpenMMDreiding::CpuPolarizable
