#pragma once

#include "dreiding/internal/LJCoulombKernel.h"

namespace OpenMMDreiding {

class ReferenceLJCoulombKernel : public LJCoulombKernel {
public:
    ReferenceLJCoulombKernel(std::string name, const OpenMM::Platform& platform,
                             OpenMM::ContextImpl&)
        : LJCoulombKernel(name, platform) {}

    void setData(OpenMM::ContextImpl& context, const LJCoulombData& data) override;
    Result evaluate(OpenMM::ContextImpl& context, const Request& request) override;
    std::array<int, 3> getPMEGrid() const override { return grid; }

private:
    const LJCoulombData* data = nullptr;
    std::array<int, 3> grid = {0, 0, 0};
    int splineOrder = 0;
};

} // namespace OpenMMDreiding
