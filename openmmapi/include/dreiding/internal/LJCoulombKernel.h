#pragma once

#include "dreiding/internal/LJCoulombData.h"
#include "openmm/KernelImpl.h"

#include <string>

namespace OpenMM {
class ContextImpl;
class System;
} // namespace OpenMM

namespace OpenMMDreiding {

/** What a platform implements for LJCoulombForce. The data outlives the kernel, at one address. */
class CalcLJCoulombForceKernel : public OpenMM::KernelImpl {
public:
    static std::string Name() { return "CalcLJCoulombForce"; }
    CalcLJCoulombForceKernel(std::string name, const OpenMM::Platform& platform)
        : OpenMM::KernelImpl(name, platform) {}

    virtual void initialize(const OpenMM::System& system, const LJCoulombData& data) = 0;

    /** includeReciprocal is true only with Ewald, and at least one of the two parts is included. */
    virtual double execute(OpenMM::ContextImpl& context, bool includeForces, bool includeEnergy,
                           bool includeDirect, bool includeReciprocal) = 0;

    /** The parts of the last evaluation that included the energy. */
    virtual LJCoulombForce::Energies getEnergies(OpenMM::ContextImpl& context) = 0;

    /** Called only with Ewald. */
    virtual std::array<int, 3> getPMEGrid() const = 0;

    /**
     * The methods, the largest cutoffs, the switch distances, the Ewald parameters and the pairs
     * that have exceptions are as before. The rest may have changed, numTypes and the flags
     * included.
     */
    virtual void copyParametersToContext(OpenMM::ContextImpl& context,
                                         const LJCoulombData& data) = 0;
};

} // namespace OpenMMDreiding
