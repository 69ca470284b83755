// The part of CUDA's driver API that OpenMM calls. The names and numbers are those of cuda.h.
#include "calls.h"

#include <cstdio>
#include <fstream>
#include <set>
#include <sstream>

using namespace cuda;

namespace {

constexpr int DEVICE_COUNT = 2;
constexpr unsigned STREAM_NON_BLOCKING = 1;

auto& liveContexts = *new std::set<Context*>;

int deviceAttribute(int attribute) {
    enum {
        MAX_THREADS_PER_BLOCK = 1,
        MAX_BLOCK_DIM_X = 2,
        MAX_SHARED_MEMORY_PER_BLOCK = 8,
        CLOCK_RATE = 13,
        MULTIPROCESSOR_COUNT = 16,
        COMPUTE_CAPABILITY_MAJOR = 75,
        COMPUTE_CAPABILITY_MINOR = 76
    };
    switch (attribute) {
    case MAX_THREADS_PER_BLOCK:
    case MAX_BLOCK_DIM_X:
        return MAX_BLOCK_SIZE;
    case MAX_SHARED_MEMORY_PER_BLOCK:
        return MAX_SHARED_BYTES;
    case CLOCK_RATE:
        return 1000000; // kHz
    case MULTIPROCESSOR_COUNT:
        return 2; // OpenMM sizes its launches by this, and idle threads cost time here.
    case COMPUTE_CAPABILITY_MAJOR:
        return 7;
    case COMPUTE_CAPABILITY_MINOR:
        return 5;
    }
    throw Failure(Status::InvalidValue, "unknown device attribute " + std::to_string(attribute));
}

/// Memory may be in use by a peer's copy, so this waits for every context.
void drainAndRelease(Memory kind, void* address) {
    for (Context* context : liveContexts)
        context->drain();
    release(kind, address);
}

Status copy(void* to, const void* from, size_t bytes, Queue* stream, bool blocking) {
    return call([&] {
        Queue& queue = queueOf(stream);
        queue.context->copy(queue, to, from, bytes, blocking);
    });
}

/// OpenMM does not check calls on events. A refused one would go unseen, so it fails the context.
template <class Body> Status callOnEvent(Event* event, Body body) {
    return call([&] {
        try {
            body();
        } catch (const Failure& failure) {
            event->context->fail(failure);
            throw;
        }
    });
}

} // namespace

extern "C" {

// Devices

Status cuInit(unsigned) {
    return Status::Success;
}
Status cuProfilerStop() {
    return Status::Success;
}

Status cuDriverGetVersion(int* version) {
    return call([&] { *version = 13000; });
}

/// Gives the whole reason, which OpenMM then puts in its exception.
Status cuGetErrorName(Status status, const char** name) {
    *name = lastFailure && lastFailure->status == status ? lastFailure->what() : nullptr;
    return *name ? Status::Success : Status::InvalidValue;
}

Status cuDeviceGetCount(int* count) {
    return call([&] { *count = DEVICE_COUNT; });
}

Status cuDeviceGet(int* device, int index) {
    *device = index;
    return index >= 0 && index < DEVICE_COUNT ? Status::Success : Status::InvalidDevice;
}

Status cuDeviceGetName(char* name, int length, int) {
    return call([&] { std::snprintf(name, length, "Host stand-in"); });
}

Status cuDeviceGetAttribute(int* value, int attribute, int) {
    return call([&] { *value = deviceAttribute(attribute); });
}

Status cuDeviceCanAccessPeer(int* can, int device, int peer) {
    return call([&] { *can = device != peer; });
}

// Contexts

Status cuCtxCreate_v2(Context** context, unsigned, int) {
    return call([&] {
        liveContexts.insert(*context = new Context);
        contextStack.push_back(*context);
    });
}

Status cuCtxCreate_v4(Context** context, void*, unsigned flags, int device) {
    return cuCtxCreate_v2(context, flags, device);
}

/// The object stays, because OpenMM destroys some streams and events after their context.
Status cuCtxDestroy_v2(Context* context) {
    return call([&] {
        context->drain();
        liveContexts.erase(context);
        if (!contextStack.empty() && contextStack.back() == context)
            contextStack.pop_back();
    });
}

Status cuCtxPushCurrent_v2(Context* context) {
    return call([&] { contextStack.push_back(context); });
}

Status cuCtxPopCurrent_v2(Context** context) {
    return call([&] {
        *context = &currentContext();
        contextStack.pop_back();
    });
}

Status cuCtxSetCurrent(Context* context) {
    return call([&] {
        if (!contextStack.empty())
            contextStack.pop_back();
        if (context)
            contextStack.push_back(context);
    });
}

Status cuCtxSetCacheConfig(int) {
    return call(currentContext);
}
Status cuCtxEnablePeerAccess(Context*, unsigned) {
    return call(currentContext);
}

Status cuCtxSynchronize() {
    return call([] { currentContext().synchronize(); });
}

// Memory

Status cuMemAlloc_v2(void** address, size_t bytes) {
    return call([&] {
        currentContext();
        *address = allocate(Memory::Device, bytes);
    });
}

Status cuMemHostAlloc(void** address, size_t bytes, unsigned) {
    return call([&] {
        currentContext();
        *address = allocate(Memory::Pinned, bytes);
    });
}

Status cuMemFree_v2(void* address) {
    return call([&] {
        currentContext();
        drainAndRelease(Memory::Device, address);
    });
}

Status cuMemFreeHost(void* address) {
    return call([&] { drainAndRelease(Memory::Pinned, address); });
}

Status cuMemHostGetDevicePointer_v2(void** onDevice, void* onHost, unsigned) {
    return call([&] { *onDevice = onHost; });
}

Status cuMemcpyHtoD_v2(void* to, const void* from, size_t bytes) {
    return copy(to, from, bytes, nullptr, true);
}

Status cuMemcpyDtoH_v2(void* to, const void* from, size_t bytes) {
    return copy(to, from, bytes, nullptr, true);
}

Status cuMemcpyAsync(void* to, const void* from, size_t bytes, Queue* stream) {
    return copy(to, from, bytes, stream, false);
}

Status cuMemcpyHtoDAsync_v2(void* to, const void* from, size_t bytes, Queue* stream) {
    return copy(to, from, bytes, stream, false);
}

Status cuMemcpyDtoHAsync_v2(void* to, const void* from, size_t bytes, Queue* stream) {
    return copy(to, from, bytes, stream, false);
}

Status cuMemcpyDtoDAsync_v2(void* to, const void* from, size_t bytes, Queue* stream) {
    return copy(to, from, bytes, stream, false);
}

// Streams and events

Status cuStreamCreate(Queue** stream, unsigned flags) {
    return call([&] { *stream = &currentContext().createQueue(!(flags & STREAM_NON_BLOCKING)); });
}

/// Its work still runs, when the context's does.
Status cuStreamDestroy_v2(Queue*) {
    return Status::Success;
}

Status cuStreamSynchronize(Queue* stream) {
    return call([&] { queueOf(stream).context->synchronize(queueOf(stream)); });
}

Status cuStreamWaitEvent(Queue* stream, Event* event, unsigned) {
    return callOnEvent(event,
                       [&] { queueOf(stream).context->waitOnDevice(queueOf(stream), *event); });
}

Status cuEventCreate(Event** event, unsigned) {
    return call([&] { *event = new Event{&currentContext()}; });
}

Status cuEventDestroy_v2(Event* event) {
    return call([&] { delete event; });
}

Status cuEventRecord(Event* event, Queue* stream) {
    return callOnEvent(event, [&] { queueOf(stream).context->record(queueOf(stream), *event); });
}

Status cuEventSynchronize(Event* event) {
    return call([&] { event->context->synchronize(*event); });
}

// Kernels. An image is source text: see nvrtc.cpp.

Status cuModuleLoadDataEx(Module** module, const char* image, unsigned, int*, void**) {
    return call([&] {
        currentContext();
        *module = &Module::load(image);
    });
}

Status cuModuleLoad(Module** module, const char* path) {
    std::ifstream file(path);
    if (!file)
        return Status::FileNotFound;
    std::ostringstream image;
    image << file.rdbuf();
    return cuModuleLoadDataEx(module, image.str().c_str(), 0, nullptr, nullptr);
}

Status cuModuleGetFunction(Kernel** kernel, Module* module, const char* name) {
    return call([&] {
        currentContext();
        *kernel = &module->kernel(name);
    });
}

Status cuFuncGetAttribute(int* value, int attribute, Kernel*) {
    constexpr int MAX_THREADS_PER_BLOCK = 0;
    return call([&] {
        currentContext();
        if (attribute != MAX_THREADS_PER_BLOCK)
            throw Failure(Status::InvalidValue, "unknown attribute of a kernel");
        *value = MAX_BLOCK_SIZE;
    });
}

Status cuLaunchKernel(Kernel* kernel, unsigned gridX, unsigned gridY, unsigned gridZ,
                      unsigned blockX, unsigned blockY, unsigned blockZ, unsigned sharedBytes,
                      Queue* stream, void** arguments, void** extra) {
    return call([&] {
        if (gridY != 1 || gridZ != 1 || blockY != 1 || blockZ != 1 || extra)
            throw Failure(Status::InvalidValue, "only launches like OpenMM's are supported");
        if (queueOf(stream).context != &currentContext())
            throw Failure(Status::InvalidHandle, "a launch on another context's stream");
        currentContext().launch(queueOf(stream), *kernel, {gridX, blockX, sharedBytes}, arguments);
    });
}
}
