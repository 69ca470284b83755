#pragma once

#include "dreiding/internal/KernelTable.h"

namespace OpenMMDreiding {

KernelTable::value_type cpuCharmmDihedralKernel();

} // namespace OpenMMDreiding
