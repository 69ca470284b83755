#pragma once

#include <cstddef>

namespace executor {

enum class Memory { Pageable, Pinned, Device };

/// Poisoned device or pinned memory.
void* allocate(Memory kind, size_t bytes);

void release(Memory kind, void* address);

/// Where a range lies. One that runs over the end of its allocation is refused.
Memory memoryAt(const void* address, size_t bytes);

} // namespace executor
