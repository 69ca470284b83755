#pragma once

#include "dreiding/internal/KernelTable.h"

namespace OpenMMDreiding {

/** The kernels that the OpenCL and CUDA platforms share. */
KernelTable commonKernelTable();

} // namespace OpenMMDreiding
