#define CL_TARGET_OPENCL_VERSION 120

#include "CommonKernelTable.h"
#include "OpenCLContext.h"
#include "device/Device.h"

using namespace OpenMM;

namespace OpenMMDreiding {

ComputeContext& firstComputeContext(ContextImpl& context) {
    return *static_cast<OpenCLPlatform::PlatformData*>(context.getPlatformData())->contexts[0];
}

DREIDING_ENTRY_POINT void dreidingRegisterKernels() {
    registerKernels("OpenCL", commonKernelTable());
}

} // namespace OpenMMDreiding
