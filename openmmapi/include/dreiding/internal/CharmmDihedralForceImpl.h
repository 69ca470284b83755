#pragma once

#include "dreiding/internal/CharmmDihedralKernel.h"
#include "dreiding/internal/DataForceImpl.h"

namespace OpenMMDreiding {

class CharmmDihedralForceImpl
    : public DataForceImpl<CharmmDihedralForce, CharmmDihedralData, CalcCharmmDihedralForceKernel> {
public:
    using DataForceImpl::DataForceImpl;
    void initialize(OpenMM::ContextImpl& context) override;
    double calcForcesAndEnergy(OpenMM::ContextImpl& context, bool includeForces, bool includeEnergy,
                               int groups) override;
    std::vector<std::pair<int, int>> getBondedParticles() const override;

    CharmmDihedralForce::Energies getEnergies(OpenMM::ContextImpl& context);
    void updateParameters(OpenMM::ContextImpl& context);

private:
    CharmmDihedralData flatten(const OpenMM::System& system) const;
    int pairGroup = 0;
};

} // namespace OpenMMDreiding
