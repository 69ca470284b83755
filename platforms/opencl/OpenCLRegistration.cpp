#define CL_TARGET_OPENCL_VERSION 120

#include "CommonKernelTable.h"
#include "OpenCLContext.h"
#include "device/Device.h"

using namespace OpenMM;

namespace OpenMMDreiding {

static const OpenCLPlatform::PlatformData& platformData(ContextImpl& context) {
    return *static_cast<OpenCLPlatform::PlatformData*>(context.getPlatformData());
}

ComputeContext& firstComputeContext(ContextImpl& context) {
    return *platformData(context).contexts[0];
}

std::shared_ptr<void> allocatePinned(ComputeContext& cc, size_t bytes) {
    auto& own = static_cast<OpenCLContext&>(cc);
    try {
        const cl::CommandQueue queue = own.getQueue();
        const cl::Buffer buffer(own.getContext(), CL_MEM_ALLOC_HOST_PTR, bytes);
        return {queue.enqueueMapBuffer(buffer, CL_TRUE, CL_MAP_READ | CL_MAP_WRITE, 0, bytes),
                [queue, buffer](void* held) {
                    // Being queued, this keeps the memory until every copy to it has ended.
                    clEnqueueUnmapMemObject(queue(), buffer(), held, 0, nullptr, nullptr);
                }};
    } catch (const cl::Error& error) {
        throw OpenMMException("OpenCL could not allocate page-locked memory (" +
                              std::to_string(error.err()) + ")");
    }
}

bool allowsSecondQueue(ContextImpl& context) {
    const OpenCLPlatform::PlatformData& data = platformData(context);
    const std::string vendor = data.contexts[0]->getDevice().getInfo<CL_DEVICE_VENDOR>();
    return !data.disablePmeStream && vendor.rfind("NVIDIA", 0) == 0;
}

DREIDING_ENTRY_POINT void dreidingRegisterKernels() {
    registerKernels("OpenCL", commonKernelTable());
}

} // namespace OpenMMDreiding
