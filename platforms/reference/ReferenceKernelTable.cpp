#include "ReferenceBondedKernel.h"
#include "ReferenceHbondKernel.h"
#include "ReferenceLJCoulombKernel.h"
#include "dreiding/internal/KernelTable.h"
#include "openmm/reference/ReferencePlatform.h"
#include "polarizable/ReferencePolarizableKernel.h"

namespace OpenMMDreiding {

static KernelTable kernelTable() {
    KernelTable table;
    table.insert(kernelEntry<ReferenceHbondKernel>());
    table.insert(kernelEntry<ReferenceLJCoulombKernel>());
    table.insert(kernelEntry<ReferenceBondedKernel>());
    table.insert(kernelEntry<ReferencePolarizableKernel>());
    return table;
}

/** Platforms derived from Reference get these kernels too, until they register their own. */
DREIDING_ENTRY_POINT void dreidingRegisterKernels() {
    for (int i = 0; i < OpenMM::Platform::getNumPlatforms(); i++) {
        OpenMM::Platform& platform = OpenMM::Platform::getPlatform(i);
        if (dynamic_cast<OpenMM::ReferencePlatform*>(&platform))
            registerKernels(platform.getName(), kernelTable());
    }
}

} // namespace OpenMMDreiding
