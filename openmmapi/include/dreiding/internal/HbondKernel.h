#pragma once

#include "dreiding/internal/HbondData.h"
#include "openmm/KernelImpl.h"

#include <string>

namespace OpenMM {
class ContextImpl;
class System;
} // namespace OpenMM

namespace OpenMMDreiding {

/** What a platform implements for DreidingHbondForce. The data outlives the kernel, at one address.
 */
class CalcDreidingHbondForceKernel : public OpenMM::KernelImpl {
public:
    static std::string Name() { return "CalcDreidingHbondForce"; }
    CalcDreidingHbondForceKernel(std::string name, const OpenMM::Platform& platform)
        : OpenMM::KernelImpl(name, platform) {}

    virtual void initialize(const OpenMM::System& system, const HbondData& data) = 0;

    virtual double execute(OpenMM::ContextImpl& context, bool includeForces,
                           bool includeEnergy) = 0;

    /** Everything but numParticles and periodic may have changed, sizes included. */
    virtual void copyParametersToContext(OpenMM::ContextImpl& context, const HbondData& data) = 0;
};

} // namespace OpenMMDreiding
