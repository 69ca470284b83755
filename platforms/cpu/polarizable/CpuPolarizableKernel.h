#pragma once

#include "dreiding/internal/KernelTable.h"

namespace OpenMMDreiding {

KernelTable::value_type cpuPolarizableKernel();

} // namespace OpenMMDreiding
