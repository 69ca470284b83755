// A thread's position, barriers, warp operations and atomics.
#pragma once

#include "arithmetic.h"
#include "interface.h"

// It changes only while another thread runs, so to this thread it is constant.
extern "C" const executor::Position executorPosition;
#define threadIdx executorPosition.thread
#define blockIdx executorPosition.block
#define blockDim executorPosition.blockSize
#define gridDim executorPosition.gridSize
constexpr int warpSize = executor::WARP_SIZE;

inline void __trap() {
    executor::trap("the kernel called __trap()");
}

inline void __syncthreads(int line = __builtin_LINE()) {
    executor::blockBarrier(line, false);
}
inline int __syncthreads_count(int predicate, int line = __builtin_LINE()) {
    return executor::blockBarrier(line, predicate).yes;
}
inline int __syncthreads_or(int predicate, int line = __builtin_LINE()) {
    return executor::blockBarrier(line, predicate).yes > 0;
}
inline int __syncthreads_and(int predicate, int line = __builtin_LINE()) {
    const executor::BlockVote vote = executor::blockBarrier(line, predicate);
    return vote.yes == vote.all;
}

// Threads change only at the calls in this file, so memory is always in order.
inline void __threadfence() {}
inline void __threadfence_block() {}

inline void __syncwarp(unsigned mask = ~0u) {
    executor::warpVote(mask, false);
}
inline unsigned __ballot_sync(unsigned mask, int predicate) {
    return executor::warpVote(mask, predicate);
}
inline int __any_sync(unsigned mask, int predicate) {
    return __ballot_sync(mask, predicate) != 0;
}
inline int __all_sync(unsigned mask, int predicate) {
    return __ballot_sync(mask, !predicate) == 0;
}

namespace executor {

/// `source` counts from the start of this lane's segment of `width`. Outside it, a lane gets its
/// own value.
template <class T> T shuffle(unsigned mask, T value, int source, int width) {
    static_assert(sizeof(T) <= 8 && !__is_class(T), "only numbers can be shuffled");
    const int lane = threadIdx.x % WARP_SIZE;
    unsigned long long bits = 0;
    __builtin_memcpy(&bits, &value, sizeof value);
    bits =
        warpExchange(mask, bits, source >= 0 && source < width ? (lane & -width) + source : lane);
    __builtin_memcpy(&value, &bits, sizeof value);
    return value;
}

inline int laneIn(int width) {
    return threadIdx.x & (width - 1);
}

template <class T> struct Same {
    using Type = T;
};

} // namespace executor

template <class T> T __shfl_sync(unsigned mask, T value, int lane, int width = warpSize) {
    return executor::shuffle(mask, value, lane & (width - 1), width);
}
template <class T> T __shfl_up_sync(unsigned mask, T value, int delta, int width = warpSize) {
    return executor::shuffle(mask, value, executor::laneIn(width) - delta, width);
}
template <class T> T __shfl_down_sync(unsigned mask, T value, int delta, int width = warpSize) {
    return executor::shuffle(mask, value, executor::laneIn(width) + delta, width);
}
template <class T> T __shfl_xor_sync(unsigned mask, T value, int bits, int width = warpSize) {
    const int lane = executor::laneIn(warpSize), other = lane ^ bits;
    return executor::shuffle(mask, value, other < (lane | (width - 1)) + 1 ? other : lane,
                             warpSize);
}

// No other thread runs between the load and the store.
#define ATOMIC(name, result)                                                                       \
    template <class T> T name(T* address, typename executor::Same<T>::Type value) {                \
        const T old = *address;                                                                    \
        *address = result;                                                                         \
        return old;                                                                                \
    }
ATOMIC(atomicAdd, old + value)
ATOMIC(atomicSub, old - value)
ATOMIC(atomicExch, value)
ATOMIC(atomicMin, min(old, value))
ATOMIC(atomicMax, max(old, value))
ATOMIC(atomicAnd, (old & value))
ATOMIC(atomicOr, old | value)
ATOMIC(atomicXor, old ^ value)
ATOMIC(atomicInc, old >= value ? 0 : old + 1)
ATOMIC(atomicDec, old == 0 || old > value ? value : old - 1)
#undef ATOMIC

template <class T>
T atomicCAS(T* address, typename executor::Same<T>::Type expected,
            typename executor::Same<T>::Type value) {
    return atomicExch(address, *address == expected ? value : *address);
}
