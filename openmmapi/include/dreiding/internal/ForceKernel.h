#pragma once

#include "dreiding/internal/TermSet.h"
#include "openmm/KernelImpl.h"
#include "openmm/Vec3.h"

#include <array>
#include <string>
#include <vector>

namespace OpenMM {
class ContextImpl;
}

namespace OpenMMDreiding {

/** What one evaluation must compute. A new observable is a field here and a field in Result. */
struct Request {
    /** Add the forces to the Context's. */
    bool forces = false;
    bool energy = false;
    /** With `energy`: keep each term's apart. Otherwise only their sum has a meaning. */
    bool termEnergies = false;
    /** Only for a force that has them. */
    bool inducedDipoles = false;
    /** Never empty. Terms that a force cannot put in different force groups come together. */
    TermSet terms;
};

using TermEnergies = std::array<double, TermSet::capacity>;

/** A field that was not requested may hold anything. */
struct Result {
    /** Without Request::termEnergies, a device may add to OpenMM's own total instead. */
    TermEnergies energies{};
    /** Tinker's uind and uinp. */
    std::array<std::vector<OpenMM::Vec3>, 2> inducedDipoles;
};

/**
 * What a platform implements for a force. `Data` is the force, checked and flattened: it names the
 * kernel, numbers the terms, and says what an update may change.
 */
template <class Data> class ForceKernel : public OpenMM::KernelImpl {
public:
    static std::string Name() { return Data::kernelName; }
    ForceKernel(const std::string& name, const OpenMM::Platform& platform)
        : OpenMM::KernelImpl(name, platform) {}

    /**
     * Called while the Context is made, and again for each updateParametersInContext. The data
     * stays at this address for as long as the kernel is used.
     */
    virtual void setData(OpenMM::ContextImpl& context, const Data& data) = 0;

    /** An integrator starts a step, so the evaluations at this step count are dynamics. */
    virtual void beginStep() {}

    /** Leaves out the energies that depend on the volume alone, which the Impl adds. */
    virtual Result evaluate(OpenMM::ContextImpl& context, const Request& request) = 0;
};

} // namespace OpenMMDreiding
