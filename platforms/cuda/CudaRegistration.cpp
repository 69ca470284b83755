#include "CommonKernelTable.h"
#include "CudaContext.h"
#include "device/Device.h"

using namespace OpenMM;

namespace OpenMMDreiding {

static const CudaPlatform::PlatformData& platformData(ContextImpl& context) {
    return *static_cast<CudaPlatform::PlatformData*>(context.getPlatformData());
}

ComputeContext& firstComputeContext(ContextImpl& context) {
    return *platformData(context).contexts[0];
}

std::shared_ptr<void> allocatePinned(ComputeContext& cc, size_t bytes) {
    const ContextSelector selector(cc);
    void* memory;
    if (cuMemHostAlloc(&memory, bytes, CU_MEMHOSTALLOC_PORTABLE) != CUDA_SUCCESS)
        throw OpenMMException("CUDA could not allocate page-locked memory");
    return {memory, [&cc](void* held) {
                const ContextSelector selector(cc);
                cuMemFreeHost(held);
            }};
}

bool allowsSecondQueue(ContextImpl& context) {
    return !platformData(context).disablePmeStream;
}

DREIDING_ENTRY_POINT void dreidingRegisterKernels() {
    registerKernels("CUDA", commonKernelTable());
}

} // namespace OpenMMDreiding
