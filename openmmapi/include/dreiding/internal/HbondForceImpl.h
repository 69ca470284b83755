#pragma once

#include "dreiding/internal/DataForceImpl.h"
#include "dreiding/internal/HbondData.h"

namespace OpenMMDreiding {

class HbondForceImpl : public DataForceImpl<DreidingHbondForce, HbondData> {
public:
    using DataForceImpl::DataForceImpl;
    void initialize(OpenMM::ContextImpl& context) override;
    std::vector<std::pair<int, int>> getBondedParticles() const override;

    DreidingHbondForce::BondList getBonds(OpenMM::ContextImpl& context) const;
    void updateParameters(OpenMM::ContextImpl& context);

private:
    std::vector<std::pair<int, int>> exceptionPairs() const;
    std::vector<std::pair<int, int>> initialDonors, initialExceptionPairs;
};

} // namespace OpenMMDreiding
