// What the entry points of the driver and of cuFFT share.
#pragma once

#include "../executor/Context.h"

namespace cuda {

using namespace executor;

/// The calling thread's stack of contexts.
inline thread_local std::vector<Context*> contextStack;
inline thread_local std::optional<Failure> lastFailure;

inline Context& currentContext() {
    if (contextStack.empty() || !contextStack.back())
        throw Failure(Status::InvalidContext, "no context is current on this thread");
    return *contextStack.back();
}

/// A null handle is the default stream of the current context.
inline Queue& queueOf(Queue* handle) {
    return handle ? *handle : currentContext().defaultQueue();
}

/// Runs the body of an entry point, and turns its failure into a status.
template <class Body> Status call(Body body) {
    const std::lock_guard lock(mutex);
    try {
        body();
        return Status::Success;
    } catch (const Failure& failure) {
        lastFailure = failure;
        return failure.status;
    }
}

} // namespace cuda
