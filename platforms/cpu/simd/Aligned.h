#pragma once

#include <new>
#include <vector>

namespace OpenMMDreiding {

template <class T> struct CacheLineAllocator {
    using value_type = T;
    static constexpr std::align_val_t alignment{64};

    CacheLineAllocator() = default;
    template <class U> CacheLineAllocator(const CacheLineAllocator<U>&) {}
    T* allocate(size_t count) {
        return static_cast<T*>(operator new(count * sizeof(T), alignment));
    }
    void deallocate(T* memory, size_t) { operator delete(memory, alignment); }
    bool operator==(const CacheLineAllocator&) const { return true; }
    bool operator!=(const CacheLineAllocator&) const { return false; }
};

/** A vector that starts on a cache line. */
template <class T> using AlignedVector = std::vector<T, CacheLineAllocator<T>>;

} // namespace OpenMMDreiding
