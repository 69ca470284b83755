#pragma once

#include "dreiding/internal/ForceKernel.h"
#include "dreiding/internal/polarizable/Model.h"

namespace OpenMMDreiding {

/** Remembers nothing from one evaluation to the next. */
class ReferencePolarizableKernel : public ForceKernel<PolarizableModel> {
public:
    ReferencePolarizableKernel(const std::string& name, const OpenMM::Platform& platform,
                               OpenMM::ContextImpl&)
        : ForceKernel(name, platform) {}

    void setData(OpenMM::ContextImpl&, const PolarizableModel& changed) override {
        data = &changed;
    }
    Result evaluate(OpenMM::ContextImpl& context, const Request& request) override;

private:
    const PolarizableModel* data = nullptr;
};

} // namespace OpenMMDreiding
