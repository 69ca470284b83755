#include "Memory.h"

#include "Failure.h"
#include "Grid.h"
#include "Log.h"

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <map>

namespace executor {
namespace {

struct Allocation {
    Memory kind;
    size_t bytes;
};

auto& allocations = *new std::map<uintptr_t, Allocation>;

constexpr size_t ALIGNMENT = 256;

// Some of OpenMM's kernels load an element past the end of an array, and then discard it.
constexpr size_t SLACK = 256;

const char* nameOf(Memory kind) {
    return kind == Memory::Device ? "device" : "pinned";
}

} // namespace

void* allocate(Memory kind, size_t bytes) {
    if (bytes == 0)
        throw Failure(Status::InvalidValue, "an allocation of no bytes");
    void* address;
    if (bytes > PTRDIFF_MAX || posix_memalign(&address, ALIGNMENT, bytes + SLACK) != 0)
        throw Failure(Status::OutOfMemory, "out of memory");
    std::memset(address, POISON, bytes + SLACK);
    allocations[uintptr_t(address)] = {kind, bytes};
    note({"allocate", nameOf(kind), -1, bytes});
    return address;
}

void release(Memory kind, void* address) {
    const auto found = allocations.find(uintptr_t(address));
    if (found == allocations.end() || found->second.kind != kind)
        throw Failure(Status::InvalidValue, "freeing memory that was not allocated");
    note({"free", nameOf(kind), -1, found->second.bytes, true});
    allocations.erase(found);
    std::free(address);
}

Memory memoryAt(const void* address, size_t bytes) {
    auto found = allocations.upper_bound(uintptr_t(address));
    if (found == allocations.begin())
        return Memory::Pageable;
    const auto& [start, allocation] = *--found;
    const size_t offset = uintptr_t(address) - start;
    if (offset >= allocation.bytes + SLACK)
        return Memory::Pageable;
    if (offset + bytes > allocation.bytes)
        throw Failure(Status::InvalidValue, "a range runs over the end of its allocation");
    return allocation.kind;
}

} // namespace executor
