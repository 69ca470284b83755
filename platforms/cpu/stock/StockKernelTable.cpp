#include "StockKernels.h"

namespace OpenMMDreiding {

/**
 * Faster kernels for OpenMM's own classes, used in Systems that hold one of our forces. A maker
 * that returns null leaves the job to OpenMM.
 */
static KernelTable stockKernelTable() {
    KernelTable table;
    addEvaluationKernel(table);
    addBondedKernels(table);
    addCmapKernel(table);
    addConstraintKernel(table);
    addIntegratorKernels(table);
    return table;
}

DREIDING_ENTRY_POINT const KernelTable* dreidingStockKernels() {
    static const KernelTable table = stockKernelTable();
    return &table;
}

} // namespace OpenMMDreiding
