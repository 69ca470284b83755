#pragma once

#include "dreiding/internal/KernelTable.h"
#include "openmm/Force.h"
#include "openmm/OpenMMException.h"
#include "openmm/internal/ContextImpl.h"
#include "openmm/reference/ReferencePlatform.h"

namespace OpenMMDreiding {

/** The positions, velocities, forces and constraints of a Context on the CPU platform. */
inline OpenMM::ReferencePlatform::PlatformData& hostState(OpenMM::ContextImpl& context) {
    return *static_cast<OpenMM::ReferencePlatform::PlatformData*>(context.getPlatformData());
}

[[noreturn]] inline void throwTermsChanged(const OpenMM::Force& force) {
    throw OpenMM::OpenMMException("updateParametersInContext: the number of terms in a " +
                                  force.getName() + ", or the particles of one, has changed");
}

void addEvaluationKernel(KernelTable& table);
void addBondedKernels(KernelTable& table);
void addCmapKernel(KernelTable& table);
void addConstraintKernel(KernelTable& table);
void addIntegratorKernels(KernelTable& table);

} // namespace OpenMMDreiding
