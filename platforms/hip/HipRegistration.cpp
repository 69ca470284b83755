#include "CommonKernelTable.h"
#include "HipPlatform.h"
#include "device/Device.h"

using namespace OpenMM;

// From ROCm's runtime, whose headers a build does not need. Both return 0 on success.
extern "C" int hipHostMalloc(void** memory, size_t bytes, unsigned int flags);
extern "C" int hipHostFree(void* memory);

namespace OpenMMDreiding {

static const HipPlatform::PlatformData& platformData(ContextImpl& context) {
    return *static_cast<HipPlatform::PlatformData*>(context.getPlatformData());
}

ComputeContext& firstComputeContext(ContextImpl& context) {
    // HipContext.h would need ROCm's headers. ComputeContext is that class's only base, so the two
    // have one address: a test reads this from the type information in OpenMM's library.
    return *reinterpret_cast<ComputeContext*>(platformData(context).contexts[0]);
}

std::shared_ptr<void> allocatePinned(ComputeContext& cc, size_t bytes) {
    const ContextSelector selector(cc);
    void* memory;
    if (hipHostMalloc(&memory, bytes, 0) != 0)
        throw OpenMMException("HIP could not allocate page-locked memory");
    return {memory, [&cc](void* held) {
                const ContextSelector selector(cc);
                hipHostFree(held);
            }};
}

bool allowsSecondQueue(ContextImpl& context) {
    return !platformData(context).disablePmeStream;
}

DREIDING_ENTRY_POINT void dreidingRegisterKernels() {
    registerKernels("HIP", commonKernelTable());
}

} // namespace OpenMMDreiding
