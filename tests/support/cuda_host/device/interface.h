// What a compiled module and the executor know of each other.
#pragma once

namespace executor {

constexpr unsigned WARP_SIZE = 32;

struct Index3 {
    unsigned x, y, z;
};

struct Position {
    Index3 thread, block, blockSize, gridSize;
};

/// A module exports one for each kernel, as `entry_` and the kernel's name.
struct KernelEntry {
    void (*run)(void* const* arguments);
    unsigned argumentCount;
    const unsigned* argumentSizes;
    char *sharedBegin, *sharedEnd; // the module's __shared__ variables
};

struct BlockVote {
    unsigned yes, all;
};

/// The memory behind every `extern __shared__` array of the running block.
void* dynamicShared();

/// Waits for the whole block. `line` tells one barrier from another.
BlockVote blockBarrier(int line, bool predicate);

/// Waits for the lanes in `mask`, and gives those whose predicate holds.
unsigned warpVote(unsigned mask, bool predicate);

/// Waits for the lanes in `mask`, and gives the value that `sourceLane` passed.
unsigned long long warpExchange(unsigned mask, unsigned long long value, unsigned sourceLane);

/// Ends the launch with an error.
[[noreturn]] void trap(const char* reason);

} // namespace executor
