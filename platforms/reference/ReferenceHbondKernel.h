#pragma once

#include "ReferenceState.h"
#include "dreiding/internal/HbondKernel.h"
#include "dreiding/internal/HbondSearch.h"

namespace OpenMMDreiding {

class ReferenceHbondKernel : public CalcDreidingHbondForceKernel {
public:
    ReferenceHbondKernel(std::string name, const OpenMM::Platform& platform, OpenMM::ContextImpl&)
        : CalcDreidingHbondForceKernel(name, platform) {}

    void initialize(const OpenMM::System&, const HbondData& data) override { this->data = &data; }
    void copyParametersToContext(OpenMM::ContextImpl&, const HbondData&) override {}

    double execute(OpenMM::ContextImpl& context, bool includeForces, bool) override {
        ReferenceState state(context, data->periodic);
        return evaluateHbonds(*data, state.positions, state.box,
                              includeForces ? &state.forces : nullptr, nullptr);
    }

private:
    const HbondData* data = nullptr;
};

} // namespace OpenMMDreiding
