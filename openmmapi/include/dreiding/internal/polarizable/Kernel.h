#pragma once

#include "dreiding/internal/polarizable/Model.h"
#include "openmm/KernelImpl.h"

#include <string>

namespace OpenMM {
class ContextImpl;
}

namespace OpenMMDreiding {

/** Evaluates an AmoebaForce or a HippoForce. */
class CalcPolarizableForceKernel : public OpenMM::KernelImpl {
public:
    using TermEnergies = std::array<double, PolarizableTerm::Count>;

    static std::string Name() { return "CalcPolarizableForce"; }
    CalcPolarizableForceKernel(std::string name, const OpenMM::Platform& platform)
        : KernelImpl(name, platform) {}

    /**
     * Called once while the Context is built, and again for each updateParametersInContext, when
     * anything but the number of particles, `form` and `periodic` may have changed.
     */
    virtual void setModel(OpenMM::ContextImpl& context, const PolarizableModel& model) = 0;
    /** Adds the forces to the Context. Returns what the platform does not sum itself. */
    virtual double execute(OpenMM::ContextImpl& context, bool includeForces,
                           bool includeEnergy) = 0;
    /** Of the last execute(), which included the energy. */
    virtual TermEnergies getTermEnergies() = 0;
    /** Of the last execute(). Called only if Polarization is enabled. */
    virtual void getInducedDipoles(std::vector<OpenMM::Vec3>& uind,
                                   std::vector<OpenMM::Vec3>& uinp) = 0;
};

} // namespace OpenMMDreiding
