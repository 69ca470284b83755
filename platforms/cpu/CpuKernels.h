#pragma once

#include "dreiding/internal/KernelTable.h"

namespace OpenMMDreiding {

KernelTable::value_type cpuHbondKernel();
KernelTable::value_type cpuLJCoulombKernel();
KernelTable::value_type cpuCharmmDihedralKernel();
KernelTable::value_type cpuValenceKernel();
KernelTable::value_type cpuPolarizableKernel();

} // namespace OpenMMDreiding
