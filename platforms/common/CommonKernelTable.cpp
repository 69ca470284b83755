#include "CommonKernelTable.h"
#include "CommonCharmmDihedralKernel.h"
#include "CommonHbondKernel.h"
#include "CommonLJCoulombKernel.h"
#include "CommonValenceKernel.h"

namespace OpenMMDreiding {

KernelTable commonKernelTable() {
    KernelTable table;
    table.insert(kernelEntry<CommonHbondKernel>());
    table.insert(kernelEntry<CommonLJCoulombKernel>());
    table.insert(kernelEntry<CommonCharmmDihedralKernel>());
    table.insert(kernelEntry<CommonValenceKernel>());
    return table;
}

} // namespace OpenMMDreiding
