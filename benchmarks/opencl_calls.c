// Preloaded ahead of Oclgrind by device_counts.py. Prints a line for each launch, transfer and
// wait, in the order in which the host asks for them. Each kernel runs at once, so that Oclgrind's
// counts follow the line of its launch.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KERNEL_FUNCTION_NAME = 0x1190 };

#define NEXT(function) ((__typeof__(function)*)dlsym(RTLD_NEXT, #function))
#define EVENT_PARAMETERS unsigned numEvents, const void *events, void *event
#define EVENTS numEvents, events, event

// Oclgrind implements a blocking call by calling clFinish, which is not a second wait.
static __thread int depth;

static void enter(const char* kind, const char* name) {
    if (depth++ == 0) {
        printf("host %s %s\n", kind, name);
        fflush(stdout);
    }
}

static int leave(int status) {
    depth--;
    return status;
}

int clGetKernelInfo(void* kernel, unsigned what, size_t size, void* value, size_t* written);

int clFinish(void* queue) {
    enter("wait", "finish");
    return leave(NEXT(clFinish)(queue));
}

int clWaitForEvents(unsigned numEvents, const void* events) {
    enter("wait", "event");
    return leave(NEXT(clWaitForEvents)(numEvents, events));
}

int clEnqueueNDRangeKernel(void* queue, void* kernel, unsigned dimensions, const size_t* offset,
                           const size_t* global, const size_t* local, EVENT_PARAMETERS) {
    char name[256] = "";
    NEXT(clGetKernelInfo)(kernel, KERNEL_FUNCTION_NAME, sizeof name, name, NULL);
    enter("launch", name);
    const int status =
        NEXT(clEnqueueNDRangeKernel)(queue, kernel, dimensions, offset, global, local, EVENTS);
    return leave(status ? status : clFinish(queue));
}

int clEnqueueReadBuffer(void* queue, void* buffer, unsigned blocking, size_t offset, size_t size,
                        void* data, EVENT_PARAMETERS) {
    enter(blocking ? "wait" : "transfer", "read");
    return leave(NEXT(clEnqueueReadBuffer)(queue, buffer, blocking, offset, size, data, EVENTS));
}

int clEnqueueWriteBuffer(void* queue, void* buffer, unsigned blocking, size_t offset, size_t size,
                         const void* data, EVENT_PARAMETERS) {
    enter(blocking ? "wait" : "transfer", "write");
    return leave(NEXT(clEnqueueWriteBuffer)(queue, buffer, blocking, offset, size, data, EVENTS));
}

int clEnqueueCopyBuffer(void* queue, void* from, void* to, size_t fromOffset, size_t toOffset,
                        size_t size, EVENT_PARAMETERS) {
    enter("transfer", "copy");
    return leave(NEXT(clEnqueueCopyBuffer)(queue, from, to, fromOffset, toOffset, size, EVENTS));
}

// LLVM turns a rotation by two shifts in OpenMM's tile kernel into llvm.fshr, which Oclgrind 21.10
// lacks. OpenCL's own function gives the same bits, and no access to memory changes.
void* clCreateProgramWithSource(void* context, unsigned count, const char** texts,
                                const size_t* lengths, int* status) {
    static const char shifts[] = "(excl >> tgx) | (excl << (TILE_SIZE - tgx))";
    static const char rotation[] = "rotate(excl, (uint) (TILE_SIZE - tgx))";
    if (count != 1)
        return NEXT(clCreateProgramWithSource)(context, count, texts, lengths, status);
    char* text = lengths && lengths[0] ? strndup(texts[0], lengths[0]) : strdup(texts[0]);
    for (char* found; (found = strstr(text, shifts));) {
        memset(found, ' ', strlen(shifts));
        memcpy(found, rotation, strlen(rotation));
    }
    void* program = NEXT(clCreateProgramWithSource)(context, 1, (const char**)&text, NULL, status);
    free(text);
    return program;
}
