#pragma once

#include "ReferenceState.h"
#include "dreiding/internal/valence/Kernel.h"
#include "dreiding/internal/valence/Sum.h"

namespace OpenMMDreiding {

class ReferenceValenceKernel : public CalcValenceForceKernel {
public:
    ReferenceValenceKernel(const std::string& name, const OpenMM::Platform& platform,
                           OpenMM::ContextImpl&)
        : CalcValenceForceKernel(name, platform) {}

    void initialize(const ValenceForce& force) override { sum = ValenceSum(force, 1); }

    double execute(OpenMM::ContextImpl& context) override {
        ReferenceState state(context, sum.isPeriodic());
        return sum.add(0, state.box, state.positions.data(), state.forces.data());
    }

private:
    ValenceSum sum;
};

} // namespace OpenMMDreiding
