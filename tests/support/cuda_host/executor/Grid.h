#pragma once

#include "../device/interface.h"

#include <cstddef>

namespace executor {

constexpr unsigned MAX_BLOCK_SIZE = 1024;
constexpr unsigned MAX_SHARED_BYTES = 48 << 10;

/// Memory that nothing has written is NaN as a real number, and -1 as an integer.
constexpr int POISON = 0xff;

struct GridShape {
    unsigned blocks, threads;
    size_t dynamicSharedBytes;
};

/// Runs every thread of a kernel, one at a time, each until it ends or must wait for others.
/// Blocks, warps and lanes take their turns in ascending or in descending order.
void runGrid(const KernelEntry& kernel, void* const* arguments, GridShape shape, bool ascending);

} // namespace executor
