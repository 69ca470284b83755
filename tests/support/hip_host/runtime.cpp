// HIP's runtime and hiprtc in terms of the CUDA stand-in. It is preloaded before ROCm's libraries.
// The one device is a $HIP_HOST_ARCHITECTURE with waves of $HIP_HOST_WAVE_SIZE.
#include "../cuda_host/executor/Fft.h"
#include "openmm/common/ComputeContext.h"

#include <cstring>
#include <dlfcn.h>

namespace {

enum { SUCCESS = 0, FILE_NOT_FOUND = 301, SHARED_BYTES = 48 << 10 };

template <class... Arguments> int call(const char* name, Arguments... arguments) {
    return reinterpret_cast<int (*)(Arguments...)>(dlsym(RTLD_DEFAULT, name))(arguments...);
}

void* onlyContext() {
    static void* context;
    [[maybe_unused]] static const int created = call("cuCtxCreate_v2", &context, 0u, 0);
    return context;
}

/// Calls the stand-in. A HIP thread needs no current context, so every call gets the only one.
template <class... Arguments> int cuda(const char* name, Arguments... arguments) {
    call("cuCtxSetCurrent", onlyContext());
    return call(name, arguments...);
}

/// Stands for VkFFT, whose launches the executor cannot run.
template <class Real> struct HostFft : OpenMM::FFT3DImpl {
    HostFft(std::array<int, 3> size, bool isReal) : fft(size), isReal(isReal) {}

    void execFFT(OpenMM::ArrayInterface& in, OpenMM::ArrayInterface& out, bool forward) override {
        // A device's library may fill either array with complex numbers.
        std::vector<std::complex<Real>> from(fft.points()), to(fft.points());
        for (const OpenMM::ArrayInterface* array : {&in, &out})
            if (array->getSize() * array->getElementSize() != to.size() * sizeof to[0])
                throw std::length_error("an array is not the size of the complex grid");
        in.download(from.data());
        if (!isReal)
            fft.complexToComplex(from.data(), to.data(), forward ? -1 : 1);
        else if (forward)
            fft.realToComplex(reinterpret_cast<Real*>(from.data()), to.data());
        else
            fft.complexToReal(from.data(), reinterpret_cast<Real*>(to.data()));
        out.upload(to.data());
    }

    const executor::Fft fft;
    const bool isReal;
};

} // namespace

namespace OpenMM {

struct HipContext {
    FFT3D createFFT(int x, int y, int z, bool isReal);
};

FFT3D HipContext::createFFT(int x, int y, int z, bool isReal) {
    if (reinterpret_cast<ComputeContext*>(this)->getUseDoublePrecision())
        return FFT3D(new HostFft<double>({x, y, z}, isReal));
    return FFT3D(new HostFft<float>({x, y, z}, isReal));
}

} // namespace OpenMM

// clang-format off
#define ENTRY(signature, status) extern "C" int signature { return status; }
using Handle = void*;

ENTRY(hipInit(), SUCCESS)
ENTRY(hipSetDevice(), SUCCESS)
ENTRY(hipGetDeviceCount(int* count), (*count = 1, SUCCESS))
ENTRY(hipGetDevice(int* device), (*device = 0, SUCCESS))
ENTRY(hipDeviceGet(int* device), hipGetDevice(device))
ENTRY(hipDeviceGetName(char* name, int size), cuda("cuDeviceGetName", name, size, 0))

ENTRY(hipMalloc(void** at, size_t bytes), cuda("cuMemAlloc_v2", at, bytes))
ENTRY(hipFree(void* at), cuda("cuMemFree_v2", at))
ENTRY(hipHostMalloc(void** at, size_t bytes), cuda("cuMemHostAlloc", at, bytes, 0u))
ENTRY(hipHostFree(void* at), cuda("cuMemFreeHost", at))
ENTRY(hipHostGetDevicePointer(void** device, void* host), (*device = host, SUCCESS))
ENTRY(hipMemcpyAsync(void* to, void* from, size_t bytes, int, Handle stream),
      cuda("cuMemcpyAsync", to, from, bytes, stream))

ENTRY(hipStreamCreateWithFlags(Handle* stream, unsigned flags), cuda("cuStreamCreate", stream, flags))
ENTRY(hipStreamDestroy(Handle stream), cuda("cuStreamDestroy_v2", stream))
ENTRY(hipStreamSynchronize(Handle stream), cuda("cuStreamSynchronize", stream))
ENTRY(hipStreamWaitEvent(Handle stream, Handle event), cuda("cuStreamWaitEvent", stream, event, 0u))
ENTRY(hipEventCreateWithFlags(Handle* event), cuda("cuEventCreate", event, 0u))
ENTRY(hipEventDestroy(Handle event), cuda("cuEventDestroy_v2", event))
ENTRY(hipEventRecord(Handle event, Handle stream), cuda("cuEventRecord", event, stream))
ENTRY(hipEventSynchronize(Handle event), cuda("cuEventSynchronize", event))

// OpenMM looks in its cache this way, and compiles after a miss.
ENTRY(hipModuleLoad(), FILE_NOT_FOUND)
ENTRY(hipGetLastError(), FILE_NOT_FOUND)
ENTRY(hiprtcCreateProgram(Handle* program, const char* source),
      cuda("nvrtcCreateProgram", program, (getenv("HIP_HOST_DIALECT") + std::string(source)).c_str()))
ENTRY(hiprtcCompileProgram(), SUCCESS)
ENTRY(hiprtcGetCodeSize(Handle program, size_t* size), cuda("nvrtcGetPTXSize", program, size))
ENTRY(hiprtcGetCode(Handle program, char* code), cuda("nvrtcGetPTX", program, code))
ENTRY(hiprtcDestroyProgram(Handle* program), cuda("nvrtcDestroyProgram", program))
ENTRY(hipModuleLoadDataEx(Handle* module, char* code), cuda("cuModuleLoadDataEx", module, code))
ENTRY(hipModuleUnload(), SUCCESS)
ENTRY(hipModuleGetFunction(Handle* kernel, Handle module, char* name),
      cuda("cuModuleGetFunction", kernel, module, name))
ENTRY(hipFuncGetAttribute(int* maxThreads), (*maxThreads = 256, SUCCESS))
ENTRY(hipModuleLaunchKernel(Handle kernel, int x, int y, int z, int threadsX, int threadsY,
                            int threadsZ, int shared, Handle stream, void** arguments, void** extra),
      cuda("cuLaunchKernel", kernel, x, y, z, threadsX, threadsY, threadsZ, shared, stream,
           arguments, extra))
// clang-format on

extern "C" int hipDeviceGetAttribute(int* value, int attribute) {
    constexpr int MULTIPROCESSOR_COUNT = 63; // OpenMM asks for this, and for the shared memory.
    *value = attribute == MULTIPROCESSOR_COUNT ? 1 : SHARED_BYTES;
    return SUCCESS;
}

extern "C" int hipGetDevicePropertiesR0600(char* properties) {
    // Bytes into the hipDeviceProp_t of ROCm 6 and 7.
    enum { SHARED_BYTES_AT = 296, WAVE_SIZE_AT = 308, ARCHITECTURE_AT = 1160, END = 1472 };
    std::memset(properties, 0, END);
    *reinterpret_cast<size_t*>(properties + SHARED_BYTES_AT) = SHARED_BYTES;
    *reinterpret_cast<int*>(properties + WAVE_SIZE_AT) = atoi(getenv("HIP_HOST_WAVE_SIZE"));
    std::strcpy(properties + ARCHITECTURE_AT, getenv("HIP_HOST_ARCHITECTURE"));
    return SUCCESS;
}
