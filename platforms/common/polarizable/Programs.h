#pragma once

#include "device/DeviceKernel.h"
#include "dreiding/internal/polarizable/Model.h"

namespace OpenMMDreiding::CommonPolarizable {

using Term = PolarizableTerm;

/** The device programs of one force. Each is compiled when a kernel is first taken from it. */
class Programs {
public:
    enum Name { Sites, Electrostatics, VdwOfFewTypes, VdwOfManyTypes, Overlap, Grid, Solver };

    Programs(const Device& device, const PolarizableForm& form) : device(device), form(form) {}
    DeviceKernel kernel(Name program, const std::string& name);
    static Name vdwFor(int numTypes);

    const Device& device;

private:
    const PolarizableForm form;
    std::map<Name, OpenMM::ComputeProgram> compiled;
};

/** A term's `range` in the kernels. A term that is switched off has a cutoff of zero. */
inline Real4 rangeOf(const PolarizableModel& model, int kind) {
    const PolarizableTermOptions& term = model.terms[kind];
    return {term.enabled ? term.cutoff : 0, term.taperDistance, inverseTaperWidth(term),
            term.ewaldAlpha};
}

} // namespace OpenMMDreiding::CommonPolarizable
