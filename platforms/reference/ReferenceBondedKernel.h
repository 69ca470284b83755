#pragma once

#include "dreiding/internal/BondedData.h"
#include "dreiding/internal/ForceKernel.h"

namespace OpenMMDreiding {

class ReferenceBondedKernel : public ForceKernel<BondedData> {
public:
    ReferenceBondedKernel(const std::string& name, const OpenMM::Platform& platform,
                          OpenMM::ContextImpl&)
        : ForceKernel(name, platform) {}

    void setData(OpenMM::ContextImpl&, const BondedData& changed) override { data = &changed; }
    Result evaluate(OpenMM::ContextImpl& context, const Request& request) override;

private:
    const BondedData* data = nullptr;
};

} // namespace OpenMMDreiding
