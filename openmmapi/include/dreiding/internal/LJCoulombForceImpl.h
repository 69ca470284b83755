#pragma once

#include "dreiding/internal/DataForceImpl.h"
#include "dreiding/internal/LJCoulombKernel.h"

namespace OpenMMDreiding {

class LJCoulombForceImpl : public DataForceImpl<LJCoulombForce, LJCoulombData, LJCoulombKernel> {
public:
    using DataForceImpl::DataForceImpl;
    void initialize(OpenMM::ContextImpl& context) override;

    LJCoulombForce::Energies getEnergies(OpenMM::ContextImpl& context);
    void getPMEParameters(double& alpha, int& nx, int& ny, int& nz) const;
    void updateParameters(OpenMM::ContextImpl& context);

private:
    LJCoulombData flatten(const OpenMM::System& system) const;
    double uniformEnergy(int term, const Box& box) const override;

    /** The default box when the Context was made, for which the Ewald sum stays split. */
    OpenMM::Vec3 firstBox[3];
};

} // namespace OpenMMDreiding
