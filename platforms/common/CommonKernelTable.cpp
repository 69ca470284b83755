#include "CommonKernelTable.h"
#include "CommonBondedKernel.h"
#include "CommonHbondKernel.h"
#include "CommonLJCoulombKernel.h"
#include "polarizable/CommonPolarizableKernel.h"

namespace OpenMMDreiding {

KernelTable commonKernelTable() {
    KernelTable table;
    table.insert(kernelEntry<CommonHbondKernel>());
    table.insert(kernelEntry<CommonLJCoulombKernel>());
    table.insert(kernelEntry<CommonBondedKernel>());
    table.insert(kernelEntry<CommonPolarizable::CommonPolarizableKernel>());
    return table;
}

} // namespace OpenMMDreiding
