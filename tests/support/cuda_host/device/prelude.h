// CUDA's language, as far as a host compiler needs it for OpenMM's sources. It includes no system
// header: those would take longer to parse than most modules do.
#pragma once

#include "arithmetic.h"
#include "threads.h"

#define __global__
#define __device__
#define __host__
#define __constant__
#define __forceinline__ inline
#define __align__(bytes) __attribute__((aligned(bytes)))
// A host compiler would keep a restricted array's values in registers across a barrier.
#define __restrict__
// One block runs at a time. The section lets the executor poison it all before each.
#define __shared__ static __attribute__((section("block_shared")))

using size_t = decltype(sizeof 0);
extern "C" int printf(const char*, ...);

#define VECTORS(T, name)                                                                           \
    struct alignas(2 * sizeof(T)) name##2 {                                                        \
        T x, y;                                                                                    \
    };                                                                                             \
    struct name##3 {                                                                               \
        T x, y, z;                                                                                 \
    };                                                                                             \
    struct alignas(sizeof(T) < 4 ? 4 * sizeof(T) : 16) name##4 {                                   \
        T x, y, z, w;                                                                              \
    };                                                                                             \
    inline name##2 make_##name##2(T x, T y) {                                                      \
        return {x, y};                                                                             \
    }                                                                                              \
    inline name##3 make_##name##3(T x, T y, T z) {                                                 \
        return {x, y, z};                                                                          \
    }                                                                                              \
    inline name##4 make_##name##4(T x, T y, T z, T w) {                                            \
        return {x, y, z, w};                                                                       \
    }
VECTORS(short, short)
VECTORS(int, int)
VECTORS(unsigned, uint)
VECTORS(float, float)
VECTORS(double, double)
#undef VECTORS

// The linker defines these, if the module has such a section.
extern "C" __attribute__((weak, visibility("hidden"))) char __start_block_shared[],
    __stop_block_shared[];

namespace executor {

template <auto kernel> struct Entry;

/// Calls a kernel with the arguments to which a launch points.
template <class... Parameters, void (*kernel)(Parameters...)> struct Entry<kernel> {
    static constexpr unsigned sizes[] = {sizeof(Parameters)..., 0};

    template <unsigned... indices> static void run(void* const* arguments) {
        kernel(*static_cast<Parameters*>(arguments[indices])...);
    }

    static constexpr KernelEntry value = {run<__integer_pack(sizeof...(Parameters))...>,
                                          sizeof...(Parameters), sizes, __start_block_shared,
                                          __stop_block_shared};
};

} // namespace executor

#define EXPORT_KERNEL(name)                                                                        \
    extern "C" __attribute__((externally_visible)) const executor::KernelEntry entry_##name =      \
        executor::Entry<name>::value;
