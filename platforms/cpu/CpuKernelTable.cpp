#include "dreiding/internal/KernelTable.h"

namespace OpenMMDreiding {

static KernelTable kernelTable() {
    KernelTable table;
    return table;
}

DREIDING_ENTRY_POINT const KernelTable* dreidingKernels() {
    static const KernelTable table = kernelTable();
    return &table;
}

} // namespace OpenMMDreiding
