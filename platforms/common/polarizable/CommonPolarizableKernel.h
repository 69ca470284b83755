#pragma once

#include "Workspace.h"
#include "device/MoleculeInfo.h"
#include "dreiding/internal/polarizable/Model.h"
#include "polarizable/Polarization.h"
#include "polarizable/ShortRange.h"

#include <optional>

namespace OpenMMDreiding::CommonPolarizable {

class CommonPolarizableKernel : public CommonKernel<ForceKernel<PolarizableModel>> {
public:
    using CommonKernel::CommonKernel;

    void setData(OpenMM::ContextImpl& context, const PolarizableModel& model) override;

private:
    Result queueWork(const Request& request) override;
    void setUpSites();
    /** Keeps, replaces or drops a term's grid. */
    MultipoleGrid* chooseGrid(int term, bool wanted, int numChannels);
    bool usesSites() const;
    void updateLists();
    void computeSites(bool includeForces);

    PolarizableModel model;
    bool ready = false;
    MoleculeInfo molecules{device};
    DeviceSums sums{monitor, Term::Count};
    std::optional<Programs> programs;
    std::optional<VanDerWaals> vanDerWaals;
    std::optional<MultipoleSites> sites;
    std::array<std::optional<MultipoleGrid>, Term::Count> grids;
    MultipoleGrid* multipoleGrid = nullptr; ///< Polarization's, if their sums are the same
    std::optional<OverlapTerms> overlapTerms;
    std::optional<Polarization> polarization;
    DeviceKernel computeMultipoles;
};

} // namespace OpenMMDreiding::CommonPolarizable
