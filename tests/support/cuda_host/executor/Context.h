#pragma once

#include "Failure.h"
#include "Grid.h"
#include "Log.h"
#include "Memory.h"
#include "Module.h"
#include "Stream.h"

#include <list>
#include <mutex>
#include <optional>

namespace executor {

/// Two legal orders of execution, which expose opposite omissions.
enum class Schedule {
    /// Nothing runs until its result is needed. Threads take their turns from the last.
    Late,
    /// The default stream stays late, but the others run at once. Threads go from the first.
    Early
};
extern Schedule schedule;

/// Whoever calls the executor holds this.
extern std::mutex mutex;

class Context;

struct Queue {
    Context* context;
    int number; // 0 for the default stream
    bool followsDefault;
    std::shared_ptr<Stream> stream = std::make_shared<Stream>();
};

struct Event {
    Context* context;
    Mark mark = {};
    int queueNumber = -1;
};

/// The streams of one device context, and CUDA's rules for what waits for what.
class Context {
public:
    Context() { createQueue(false); }

    Queue& defaultQueue() { return queues.front(); }
    Queue& createQueue(bool followsDefault);

    /// Queues work, and logs it as `entry`.
    void submit(Queue& queue, LogEntry entry, std::function<void()> work);
    void launch(Queue& queue, Kernel& kernel, GridShape shape, void* const* arguments);
    void copy(Queue& queue, void* to, const void* from, size_t bytes, bool blocking);
    void record(Queue& queue, Event& event);
    void waitOnDevice(Queue& queue, const Event& event);

    void synchronize(const Event& event);
    void synchronize(Queue& queue);
    void synchronize();

    /// Runs all that is queued, with no entry in the log and no exception.
    void drain();

    /// After a failure nothing more runs, and every request for work or results reports it.
    void fail(const Failure& failure);

private:
    std::list<Queue> queues;
    std::optional<Failure> failure;

    void push(Queue& queue, std::vector<Mark> after, std::function<void()> work);
    void throwIfFailed() const;
};

} // namespace executor
