#include "CommonKernelTable.h"

namespace OpenMMDreiding {

KernelTable commonKernelTable() {
    KernelTable table;
    return table;
}

} // namespace OpenMMDreiding
