#include "CommonKernelTable.h"
#include "HipPlatform.h"
#include "device/Device.h"

using namespace OpenMM;

namespace OpenMMDreiding {

ComputeContext& firstComputeContext(ContextImpl& context) {
    // HipContext.h would need ROCm's headers. ComputeContext is that class's only base, so the two
    // have one address: a test reads this from the type information in OpenMM's library.
    const auto* data = static_cast<HipPlatform::PlatformData*>(context.getPlatformData());
    return *reinterpret_cast<ComputeContext*>(data->contexts[0]);
}

DREIDING_ENTRY_POINT void dreidingRegisterKernels() {
    registerKernels("HIP", commonKernelTable());
}

} // namespace OpenMMDreiding
