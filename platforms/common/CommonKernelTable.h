#pragma once

#include "dreiding/internal/KernelTable.h"

namespace OpenMMDreiding {

/** The kernels that the GPU platforms share. */
KernelTable commonKernelTable();

} // namespace OpenMMDreiding
