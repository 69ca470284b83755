#pragma once

#include "dreiding/internal/DataForceImpl.h"
#include "dreiding/internal/LJCoulombKernel.h"

namespace OpenMMDreiding {

class LJCoulombForceImpl
    : public DataForceImpl<LJCoulombForce, LJCoulombData, CalcLJCoulombForceKernel> {
public:
    using DataForceImpl::DataForceImpl;
    void initialize(OpenMM::ContextImpl& context) override;
    double calcForcesAndEnergy(OpenMM::ContextImpl& context, bool includeForces, bool includeEnergy,
                               int groups) override;

    LJCoulombForce::Energies getEnergies(OpenMM::ContextImpl& context);
    void getPMEParameters(double& alpha, int& nx, int& ny, int& nz) const;
    void updateParameters(OpenMM::ContextImpl& context);

private:
    LJCoulombData flatten(const OpenMM::System& system) const;
    int reciprocalFlag = 0; ///< the bit of its force group, or 0 if there is no reciprocal part
};

} // namespace OpenMMDreiding
