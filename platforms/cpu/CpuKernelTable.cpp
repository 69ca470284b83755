#include "CpuKernels.h"

namespace OpenMMDreiding {

static KernelTable kernelTable() {
    KernelTable table;
    table.insert(cpuHbondKernel());
    table.insert(cpuLJCoulombKernel());
    table.insert(cpuBondedKernel());
    table.insert(cpuPolarizableKernel());
    return table;
}

DREIDING_ENTRY_POINT const KernelTable* dreidingKernels() {
    static const KernelTable table = kernelTable();
    return &table;
}

} // namespace OpenMMDreiding
