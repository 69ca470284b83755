#pragma once

#include "dreiding/internal/valence/Kernel.h"

namespace OpenMMDreiding {

/** Also serves the CPU platform, where the valence terms are a small part of a polarizable step. */
class ReferenceValenceKernel : public CalcValenceForceKernel {
public:
    ReferenceValenceKernel(const std::string& name, const OpenMM::Platform& platform,
                           OpenMM::ContextImpl&)
        : CalcValenceForceKernel(name, platform) {}

    void initialize(const ValenceForce& force) override;
    double execute(OpenMM::ContextImpl& context) override;

private:
    ValenceForce force;
};

} // namespace OpenMMDreiding
