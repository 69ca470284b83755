// Preloaded into stock OpenMM by opencl_amoeba.py. On PoCL 3.1 the kernel solveDIISMatrix crashes
// with a work group of 32. It solves a tiny system on its first thread and takes a group of any
// size, so this launches it with one thread. Other launches are unchanged.

#include <dlfcn.h>
#include <string.h>

enum { KERNEL_FUNCTION_NAME = 0x1190 };

int clEnqueueNDRangeKernel(void* queue, void* kernel, unsigned dimensions, const size_t* offset,
                           const size_t* global, const size_t* local, unsigned numEvents,
                           const void* events, void* event) {
    static __typeof__(clEnqueueNDRangeKernel)* enqueue;
    static int (*describe)(void*, unsigned, size_t, void*, size_t*);
    static const size_t one = 1;
    if (!enqueue) {
        void* library = dlopen("libOpenCL.so.1", RTLD_NOW);
        describe = dlsym(library, "clGetKernelInfo");
        enqueue = dlsym(library, "clEnqueueNDRangeKernel");
    }
    char name[128] = "";
    describe(kernel, KERNEL_FUNCTION_NAME, sizeof name, name, NULL);
    if (strcmp(name, "solveDIISMatrix") == 0)
        global = local = &one;
    return enqueue(queue, kernel, dimensions, offset, global, local, numEvents, events, event);
}
