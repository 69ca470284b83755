#include "CommonKernelTable.h"
#include "CommonCharmmDihedralKernel.h"
#include "CommonHbondKernel.h"
#include "CommonLJCoulombKernel.h"
#include "CommonValenceKernel.h"
#include "polarizable/CommonPolarizableKernel.h"

namespace OpenMMDreiding {

KernelTable commonKernelTable() {
    KernelTable table;
    table.insert(kernelEntry<CommonHbondKernel>());
    table.insert(kernelEntry<CommonLJCoulombKernel>());
    table.insert(kernelEntry<CommonCharmmDihedralKernel>());
    table.insert(kernelEntry<CommonValenceKernel>());
    table.insert(kernelEntry<CommonPolarizable::CommonPolarizableKernel>());
    return table;
}

} // namespace OpenMMDreiding
