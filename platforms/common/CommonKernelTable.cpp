#include "CommonKernelTable.h"
#include "CommonCharmmDihedralKernel.h"
#include "CommonHbondKernel.h"
#include "CommonLJCoulombKernel.h"

namespace OpenMMDreiding {

KernelTable commonKernelTable() {
    KernelTable table;
    table.insert(kernelEntry<CommonHbondKernel>());
    table.insert(kernelEntry<CommonLJCoulombKernel>());
    table.insert(kernelEntry<CommonCharmmDihedralKernel>());
    return table;
}

} // namespace OpenMMDreiding
