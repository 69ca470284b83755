#include "CommonKernelTable.h"
#include "CudaContext.h"
#include "device/Device.h"

using namespace OpenMM;

namespace OpenMMDreiding {

ComputeContext& firstComputeContext(ContextImpl& context) {
    return *static_cast<CudaPlatform::PlatformData*>(context.getPlatformData())->contexts[0];
}

DREIDING_ENTRY_POINT void dreidingRegisterKernels() {
    registerKernels("CUDA", commonKernelTable());
}

} // namespace OpenMMDreiding
