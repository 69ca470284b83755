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

/** The replacement is padded with spaces, so it must not be the longer one. */
static void respell(char* text, const char* original, const char* replacement) {
    for (char* found; (found = strstr(text, original));) {
        memset(found, ' ', strlen(original));
        memcpy(found, replacement, strlen(replacement));
    }
}

// Oclgrind 21.10 fails on two expressions in stock kernels. These spellings have the same values,
// and change no access to memory.
void* clCreateProgramWithSource(void* context, unsigned count, const char** texts,
                                const size_t* lengths, int* status) {
    if (count != 1)
        return NEXT(clCreateProgramWithSource)(context, count, texts, lengths, status);
    char* text = lengths && lengths[0] ? strndup(texts[0], lengths[0]) : strdup(texts[0]);
    // The tile kernel's shifts become llvm.fshr, which it lacks.
    respell(text, "(excl >> tgx) | (excl << (TILE_SIZE - tgx))",
            "rotate(excl, (uint) (TILE_SIZE - tgx))");
    // It converts this -1 to +1.0, so that AMOEBA's dipoles never converge.
    respell(text, "(piv[i] == 0 ? -1 : 0)", "(piv[i]==0 ? -1.f : 0)");
    void* program = NEXT(clCreateProgramWithSource)(context, 1, (const char**)&text, NULL, status);
    free(text);
    return program;
}
