#pragma once

#include "dreiding/internal/LJCoulombKernel.h"

namespace OpenMMDreiding {

class ReferenceLJCoulombKernel : public CalcLJCoulombForceKernel {
public:
    ReferenceLJCoulombKernel(std::string name, const OpenMM::Platform& platform,
                             OpenMM::ContextImpl&)
        : CalcLJCoulombForceKernel(name, platform) {}

    void initialize(const OpenMM::System& system, const LJCoulombData& data) override;
    void copyParametersToContext(OpenMM::ContextImpl&, const LJCoulombData&) override {}
    double execute(OpenMM::ContextImpl& context, bool includeForces, bool includeEnergy,
                   bool includeDirect, bool includeReciprocal) override;
    LJCoulombForce::Energies getEnergies(OpenMM::ContextImpl&) override { return energies; }
    std::array<int, 3> getPMEGrid() const override { return grid; }

private:
    const LJCoulombData* data = nullptr;
    std::array<int, 3> grid = {0, 0, 0};
    int splineOrder = 0;
    LJCoulombForce::Energies energies;
};

} // namespace OpenMMDreiding
