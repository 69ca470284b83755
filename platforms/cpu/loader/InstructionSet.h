#pragma once

#include "dreiding/internal/KernelTable.h"

namespace OpenMMDreiding {

/** The CPU kernels as built for one instruction set. */
struct CpuModule {
    const char* instructionSet;
    const KernelTable* kernels;
    const KernelTable* stockKernels;
};

/** The widest build that this processor runs, or the one that OPENMM_DREIDING_SIMD names. */
CpuModule selectCpuModule();

} // namespace OpenMMDreiding
