#include "bonded/CpuCharmmDihedralKernel.h"
#include "dreiding/internal/KernelTable.h"
#include "hbond/CpuHbondKernel.h"
#include "ljcoulomb/CpuLJCoulombKernel.h"
#include "polarizable/CpuPolarizableKernel.h"

namespace OpenMMDreiding {

static KernelTable kernelTable() {
    KernelTable table;
    table.insert(cpuHbondKernel());
    table.insert(cpuLJCoulombKernel());
    table.insert(cpuCharmmDihedralKernel());
    table.insert(cpuPolarizableKernel());
    return table;
}

DREIDING_ENTRY_POINT const KernelTable* dreidingKernels() {
    static const KernelTable table = kernelTable();
    return &table;
}

} // namespace OpenMMDreiding
