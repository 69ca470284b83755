#pragma once

#include "dreiding/internal/Triple.h"
#include "dreiding/internal/polarizable/Kernel.h"

namespace OpenMMDreiding {

/** Remembers nothing from one evaluation to the next. */
class ReferencePolarizableKernel : public CalcPolarizableForceKernel {
public:
    ReferencePolarizableKernel(const std::string& name, const OpenMM::Platform& platform,
                               OpenMM::ContextImpl&)
        : CalcPolarizableForceKernel(name, platform) {}

    void setModel(OpenMM::ContextImpl&, const PolarizableModel& next) override { model = next; }
    double execute(OpenMM::ContextImpl& context, bool includeForces, bool includeEnergy) override;
    TermEnergies getTermEnergies() override { return energies; }
    void getInducedDipoles(std::vector<OpenMM::Vec3>& uind,
                           std::vector<OpenMM::Vec3>& uinp) override;

private:
    PolarizableModel model;
    TermEnergies energies{};
    std::vector<Triple<double>> directDipoles, polarDipoles;
};

} // namespace OpenMMDreiding
