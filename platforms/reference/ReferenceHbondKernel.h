#pragma once

#include "ReferenceState.h"
#include "dreiding/internal/ForceKernel.h"
#include "dreiding/internal/HbondData.h"
#include "dreiding/internal/HbondSearch.h"

namespace OpenMMDreiding {

class ReferenceHbondKernel : public ForceKernel<HbondData> {
public:
    ReferenceHbondKernel(std::string name, const OpenMM::Platform& platform, OpenMM::ContextImpl&)
        : ForceKernel(name, platform) {}

    void setData(OpenMM::ContextImpl&, const HbondData& changed) override { data = &changed; }

    Result evaluate(OpenMM::ContextImpl& context, const Request& request) override {
        ReferenceState state(context, data->periodic);
        Result result;
        result.energies[HbondData::HydrogenBond] = evaluateHbonds(
            *data, state.positions, state.box, request.forces ? &state.forces : nullptr, nullptr);
        return result;
    }

private:
    const HbondData* data = nullptr;
};

} // namespace OpenMMDreiding
