#pragma once

#include "dreiding/internal/CharmmDihedralData.h"
#include "openmm/KernelImpl.h"

#include <string>

namespace OpenMM {
class ContextImpl;
class System;
} // namespace OpenMM

namespace OpenMMDreiding {

/** What a platform implements for CharmmDihedralForce. The data outlives the kernel, at one
 * address. */
class CalcCharmmDihedralForceKernel : public OpenMM::KernelImpl {
public:
    static std::string Name() { return "CalcCharmmDihedralForce"; }
    CalcCharmmDihedralForceKernel(std::string name, const OpenMM::Platform& platform)
        : OpenMM::KernelImpl(name, platform) {}

    virtual void initialize(const OpenMM::System& system, const CharmmDihedralData& data) = 0;

    /** At least one of the two parts is included. */
    virtual double execute(OpenMM::ContextImpl& context, bool includeForces, bool includeEnergy,
                           bool includeTorsions, bool includePairs) = 0;

    /** The parts of the last evaluation that included the energy. */
    virtual CharmmDihedralForce::Energies getEnergies(OpenMM::ContextImpl& context) = 0;

    /** Only the parameters of the terms have changed, not their number or their particles. */
    virtual void copyParametersToContext(OpenMM::ContextImpl& context,
                                         const CharmmDihedralData& data) = 0;
};

} // namespace OpenMMDreiding
