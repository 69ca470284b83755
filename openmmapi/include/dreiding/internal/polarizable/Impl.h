#pragma once

#include "dreiding/PolarizableForce.h"
#include "dreiding/internal/DataForceImpl.h"
#include "dreiding/internal/polarizable/Model.h"

namespace OpenMMDreiding {

/** An AmoebaForce or a HippoForce in one Context. */
class PolarizableForceImpl : public DataForceImpl<PolarizableForce, PolarizableModel> {
public:
    using DataForceImpl::DataForceImpl;
    void initialize(OpenMM::ContextImpl& context) override;

    const PolarizableModel& getModel() const { return data; }
    void updateParameters(OpenMM::ContextImpl& context);
    std::vector<double> computeTermEnergies(OpenMM::ContextImpl& context);
    std::vector<double> computeInducedDipoles(OpenMM::ContextImpl& context);
    std::vector<double> computeLabMultipoles(OpenMM::ContextImpl& context);

private:
    PolarizableModel buildModel(OpenMM::ContextImpl& context) const;
    double uniformEnergy(int term, const Box& box) const override;
};

} // namespace OpenMMDreiding
