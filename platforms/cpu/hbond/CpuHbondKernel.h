#pragma once

#include "dreiding/internal/KernelTable.h"

namespace OpenMMDreiding {

KernelTable::value_type cpuHbondKernel();

} // namespace OpenMMDreiding
