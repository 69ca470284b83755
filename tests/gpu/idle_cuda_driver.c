/*
 * A stand-in for the CUDA driver, NVRTC and cuFFT that lets OpenMM's CUDA platform run without a
 * GPU. Memory is the host's, no kernel executes, and each source that OpenMM compiles is saved in
 * $SOURCE_FOLDER. Like the real driver, it refuses work from a thread that has no current context.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SUCCESS = 0, INVALID_CONTEXT = 201, NOT_FOUND = 301 };
enum { MULTIPROCESSOR_COUNT = 16, CAPABILITY_MAJOR = 75, CAPABILITY_MINOR = 76 };

static _Thread_local int contextDepth;
static int handle;

#define NEEDS_CONTEXT (contextDepth > 0 ? SUCCESS : INVALID_CONTEXT)
#define DOES_NOTHING(name, status) int name() { return status; }
#define GIVES(name, type, value, status) int name(type* out) { *out = value; return status; }
#define COPIES(name) \
    int name(void* to, void* from, size_t bytes) { memmove(to, from, bytes); return NEEDS_CONTEXT; }

DOES_NOTHING(cuInit, SUCCESS)
DOES_NOTHING(cuProfilerStop, SUCCESS)
DOES_NOTHING(cuCtxDestroy_v2, SUCCESS)
DOES_NOTHING(cuCtxEnablePeerAccess, SUCCESS)
DOES_NOTHING(cuCtxSetCacheConfig, SUCCESS)
DOES_NOTHING(cuCtxSetCurrent, SUCCESS)
DOES_NOTHING(cuCtxSynchronize, NEEDS_CONTEXT)
DOES_NOTHING(cuEventDestroy_v2, SUCCESS)
DOES_NOTHING(cuEventRecord, SUCCESS)
DOES_NOTHING(cuEventSynchronize, SUCCESS)
DOES_NOTHING(cuGetErrorName, INVALID_CONTEXT)
DOES_NOTHING(cuLaunchKernel, NEEDS_CONTEXT)
DOES_NOTHING(cuStreamDestroy_v2, SUCCESS)
DOES_NOTHING(cuStreamSynchronize, SUCCESS)
DOES_NOTHING(cuStreamWaitEvent, SUCCESS)
GIVES(cuDriverGetVersion, int, 13000, SUCCESS)
GIVES(cuDeviceGetCount, int, 1, SUCCESS)
GIVES(cuDeviceGet, int, 0, SUCCESS)
GIVES(cuDeviceGetName, char, '\0', SUCCESS)
GIVES(cuDeviceCanAccessPeer, int, 0, SUCCESS)
GIVES(cuFuncGetAttribute, int, 1024, NEEDS_CONTEXT)
GIVES(cuEventCreate, void*, &handle, SUCCESS)
GIVES(cuStreamCreate, void*, &handle, SUCCESS)
GIVES(cuModuleGetFunction, void*, &handle, NEEDS_CONTEXT)
GIVES(cuModuleLoadDataEx, void*, &handle, NEEDS_CONTEXT)
COPIES(cuMemcpyAsync)
COPIES(cuMemcpyDtoDAsync_v2)
COPIES(cuMemcpyDtoHAsync_v2)
COPIES(cuMemcpyDtoH_v2)
COPIES(cuMemcpyHtoDAsync_v2)
COPIES(cuMemcpyHtoD_v2)

int cuDeviceGetAttribute(int* value, int attribute) {
    *value = attribute == CAPABILITY_MAJOR       ? 7
             : attribute == CAPABILITY_MINOR     ? 5
             : attribute == MULTIPROCESSOR_COUNT ? 40
                                                 : 49152;
    return SUCCESS;
}

int cuCtxPushCurrent_v2() { contextDepth++; return SUCCESS; }
int cuCtxPopCurrent_v2(void** context) { *context = &handle; contextDepth--; return SUCCESS; }
int cuCtxCreate_v2(void** context) { *context = &handle; return cuCtxPushCurrent_v2(); }
int cuCtxCreate_v4(void** context) { return cuCtxCreate_v2(context); }

int cuMemAlloc_v2(void** memory, size_t bytes) { *memory = calloc(bytes, 1); return NEEDS_CONTEXT; }
int cuMemFree_v2(void* memory) { free(memory); return NEEDS_CONTEXT; }
int cuMemHostAlloc(void** memory, size_t bytes) { return cuMemAlloc_v2(memory, bytes); }
int cuMemFreeHost(void* memory) { free(memory); return SUCCESS; }
int cuMemHostGetDevicePointer_v2(void** device, void* host) { *device = host; return SUCCESS; }

/* OpenMM looks in its cache this way, and compiles only after a miss. */
int cuModuleLoad(void** module, const char* path) {
    *module = &handle;
    return access(path, R_OK) == 0 ? NEEDS_CONTEXT : NOT_FOUND;
}

int nvrtcCreateProgram(void** program, const char* source) {
    static int count;
    char path[4096];
    snprintf(path, sizeof path, "%s/%d.cu", getenv("SOURCE_FOLDER"), count++);
    FILE* file = fopen(path, "w");
    if (!file)
        return NOT_FOUND;
    fputs(source, file);
    *program = &handle;
    return fclose(file);
}

DOES_NOTHING(nvrtcCompileProgram, SUCCESS)
DOES_NOTHING(nvrtcDestroyProgram, SUCCESS)
GIVES(nvrtcGetNumSupportedArchs, int, 1, SUCCESS)
GIVES(nvrtcGetSupportedArchs, int, 75, SUCCESS)
int nvrtcGetPTXSize(void* program, size_t* size) { *size = 1; return SUCCESS; }
int nvrtcGetPTX(void* program, char* text) { *text = '\0'; return SUCCESS; }

GIVES(cufftPlan3d, int, 0, NEEDS_CONTEXT)
DOES_NOTHING(cufftDestroy, NEEDS_CONTEXT)
DOES_NOTHING(cufftSetStream, NEEDS_CONTEXT)
DOES_NOTHING(cufftExecC2C, NEEDS_CONTEXT)
DOES_NOTHING(cufftExecC2R, NEEDS_CONTEXT)
DOES_NOTHING(cufftExecR2C, NEEDS_CONTEXT)
DOES_NOTHING(cufftExecD2Z, NEEDS_CONTEXT)
DOES_NOTHING(cufftExecZ2D, NEEDS_CONTEXT)
DOES_NOTHING(cufftExecZ2Z, NEEDS_CONTEXT)
