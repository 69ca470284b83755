#pragma once

#ifndef __x86_64__
#include <ucontext.h>
#endif

namespace executor {

/// A place at which execution was left, and can go on.
class Fiber {
public:
    /// Makes this the start of `entry`, which must not return, on the stack with this number.
    void prepare(unsigned stack, void (*entry)());

    /// Saves the caller's place in this fiber, and goes on at `next`.
    void switchTo(Fiber& next);

private:
#ifdef __x86_64__
    void** top = nullptr;
#else
    ucontext_t place;
#endif
};

#ifdef __x86_64__
extern "C" __attribute__((visibility("hidden"))) void switchStack(void*** save, void** load);

inline void Fiber::switchTo(Fiber& next) {
    switchStack(&top, next.top);
}
#endif

} // namespace executor
