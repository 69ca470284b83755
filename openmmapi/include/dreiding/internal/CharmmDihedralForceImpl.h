#pragma once

#include "dreiding/CharmmDihedralForce.h"
#include "dreiding/internal/BondedData.h"
#include "dreiding/internal/DataForceImpl.h"

namespace OpenMMDreiding {

class CharmmDihedralForceImpl : public DataForceImpl<CharmmDihedralForce, BondedData> {
public:
    using DataForceImpl::DataForceImpl;
    void initialize(OpenMM::ContextImpl& context) override;
    std::vector<std::pair<int, int>> getBondedParticles() const override;

    CharmmDihedralForce::Energies getEnergies(OpenMM::ContextImpl& context);
    void updateParameters(OpenMM::ContextImpl& context);
};

} // namespace OpenMMDreiding
