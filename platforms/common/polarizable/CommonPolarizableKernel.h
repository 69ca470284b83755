#pragma once

#include "device/MoleculeInfo.h"
#include "dreiding/internal/ForceKernel.h"
#include "dreiding/internal/polarizable/Model.h"
#include "polarizable/Polarization.h"
#include "polarizable/ShortRange.h"

#include <optional>

namespace OpenMMDreiding::CommonPolarizable {

class CommonPolarizableKernel : public ForceKernel<PolarizableModel> {
public:
    CommonPolarizableKernel(const std::string& name, const OpenMM::Platform& platform,
                            OpenMM::ContextImpl& context)
        : ForceKernel(name, platform), device(context) {}

    void setData(OpenMM::ContextImpl& context, const PolarizableModel& model) override;
    Result evaluate(OpenMM::ContextImpl& context, const Request& request) override;

private:
    void setUpSites();
    /** Keeps, replaces or drops a term's grid. */
    MultipoleGrid* chooseGrid(int term, bool wanted, int numChannels);
    bool usesSites() const;
    void invalidateLists();
    /** Updates the lists and finds the dipoles. Returns false, with nothing added, if a list is
     * stale. */
    bool prepare(long long step, bool includeForces, bool inDynamics);
    void computeSites(bool includeForces);
    void throwProblem() const;

    const Device device;
    PolarizableModel model;
    bool ready = false;
    std::optional<long long> lastStep;
    MoleculeInfo molecules{device};
    DeviceStatus status{device};
    DeviceSums sums{device, Term::Count};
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
