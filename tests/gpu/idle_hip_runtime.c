/*
 * Preloaded before ROCm's libraries, this lets OpenMM's HIP platform make a Context without a GPU.
 * Memory is the host's, and no kernel executes. The device is an $ARCHITECTURE with waves of
 * $WAVE_SIZE, and each source that OpenMM compiles is saved in $SOURCE_FOLDER.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SUCCESS = 0, FILE_NOT_FOUND = 301 };
enum { MAX_THREADS_PER_BLOCK = 56, MULTIPROCESSOR_COUNT = 63, WARP_SIZE = 87 };
/* Bytes into the hipDeviceProp_t of ROCm 6 and 7. */
enum { SHARED_MEMORY_AT = 296, WARP_SIZE_AT = 308, ARCHITECTURE_AT = 1160, PROPERTIES_END = 1472 };

static int handle;

#define RETURNS(name, status) int name() { return status; }
#define GIVES(name, type, value) int name(type* out) { *out = value; return SUCCESS; }
#define COPIES(name) \
    int name(void* to, void* from, size_t bytes) { memmove(to, from, bytes); return SUCCESS; }

RETURNS(hipInit, SUCCESS)
RETURNS(hipSetDevice, SUCCESS)
RETURNS(hipDeviceSynchronize, SUCCESS)
RETURNS(hipEventDestroy, SUCCESS)
RETURNS(hipEventRecord, SUCCESS)
RETURNS(hipEventSynchronize, SUCCESS)
RETURNS(hipModuleLaunchKernel, SUCCESS)
RETURNS(hipModuleUnload, SUCCESS)
RETURNS(hipStreamDestroy, SUCCESS)
RETURNS(hipStreamSynchronize, SUCCESS)
RETURNS(hipStreamWaitEvent, SUCCESS)
GIVES(hipGetDeviceCount, int, 1)
GIVES(hipGetDevice, int, 0)
GIVES(hipDeviceGet, int, 0)
GIVES(hipDeviceGetName, char, '\0')
GIVES(hipFuncGetAttribute, int, 256)
GIVES(hipEventCreateWithFlags, void*, &handle)
GIVES(hipStreamCreateWithFlags, void*, &handle)
GIVES(hipModuleGetFunction, void*, &handle)
GIVES(hipModuleLoadDataEx, void*, &handle)
COPIES(hipMemcpy)
COPIES(hipMemcpyAsync)
COPIES(hipMemcpyHtoD)

int hipDeviceGetAttribute(int* value, int attribute) {
    *value = attribute == WARP_SIZE               ? atoi(getenv("WAVE_SIZE"))
             : attribute == MULTIPROCESSOR_COUNT  ? 40
             : attribute == MAX_THREADS_PER_BLOCK ? 1024
                                                  : 65536;
    return SUCCESS;
}

int hipGetDevicePropertiesR0600(char* properties) {
    memset(properties, 0, PROPERTIES_END);
    *(size_t*)(properties + SHARED_MEMORY_AT) = 65536;
    strcpy(properties + ARCHITECTURE_AT, getenv("ARCHITECTURE"));
    return hipDeviceGetAttribute((int*)(properties + WARP_SIZE_AT), WARP_SIZE);
}

int hipMalloc(void** memory, size_t bytes) { *memory = calloc(bytes, 1); return SUCCESS; }
int hipFree(void* memory) { free(memory); return SUCCESS; }
int hipHostMalloc(void** memory, size_t bytes) { return hipMalloc(memory, bytes); }
int hipHostFree(void* memory) { return hipFree(memory); }
int hipHostGetDevicePointer(void** device, void* host) { *device = host; return SUCCESS; }

/* OpenMM looks in its cache this way, and compiles after a miss. */
RETURNS(hipModuleLoad, FILE_NOT_FOUND)
RETURNS(hipGetLastError, FILE_NOT_FOUND)

int hiprtcCreateProgram(void** program, const char* source) {
    static int count;
    char path[4096];
    snprintf(path, sizeof path, "%s/%d.hip", getenv("SOURCE_FOLDER"), count++);
    FILE* file = fopen(path, "w");
    if (!file)
        return FILE_NOT_FOUND;
    fputs(source, file);
    *program = &handle;
    return fclose(file);
}

RETURNS(hiprtcAddNameExpression, SUCCESS)
RETURNS(hiprtcCompileProgram, SUCCESS)
RETURNS(hiprtcDestroyProgram, SUCCESS)
int hiprtcGetCodeSize(void* program, size_t* size) { *size = 1; return SUCCESS; }
int hiprtcGetCode(void* program, char* code) { *code = '\0'; return SUCCESS; }
