#include "Context.h"

#include <cstdio>
#include <cstring>

namespace executor {

Schedule schedule = Schedule::Late;
std::mutex mutex;

namespace {

/// A launch keeps the values that its arguments had when it was queued.
class Arguments {
public:
    Arguments(const KernelEntry& kernel, void* const* values) {
        for (unsigned i = 0; i < kernel.argumentCount; i++) {
            const size_t bytes = kernel.argumentSizes[i];
            starts.push_back(slots.size());
            slots.resize(slots.size() + (bytes + sizeof(Slot) - 1) / sizeof(Slot));
            std::memcpy(&slots[starts.back()], values[i], bytes);
        }
    }

    std::vector<void*> pointers() {
        std::vector<void*> result;
        for (size_t start : starts)
            result.push_back(&slots[start]);
        return result;
    }

private:
    struct alignas(32) Slot {
        char bytes[32];
    };
    std::vector<Slot> slots;
    std::vector<size_t> starts;
};

} // namespace

Queue& Context::createQueue(bool followsDefault) {
    return queues.emplace_back(Queue{this, int(queues.size()), followsDefault});
}

void Context::push(Queue& queue, std::vector<Mark> after, std::function<void()> work) {
    // The legacy default stream takes turns with each stream that lacks the non-blocking flag.
    if (queue.followsDefault)
        after.push_back(defaultQueue().stream->end());
    for (Queue& other : queues)
        if (queue.number == 0 && other.followsDefault)
            after.push_back(other.stream->end());
    queue.stream->push(std::move(after), std::move(work));
    if (schedule == Schedule::Early && queue.number != 0)
        queue.stream->end().reach();
}

void Context::submit(Queue& queue, LogEntry entry, std::function<void()> work) {
    throwIfFailed();
    entry.stream = queue.number;
    note(entry);
    push(queue, {}, [this, name = entry.name, work = std::move(work)] {
        try {
            if (!failure)
                work();
        } catch (const Failure& error) {
            fail(Failure(error.status, std::string(name) + ": " + error.what()));
        }
    });
}

void Context::launch(Queue& queue, Kernel& kernel, GridShape shape, void* const* arguments) {
    if (shape.blocks == 0 || shape.threads == 0 || shape.threads > MAX_BLOCK_SIZE ||
        shape.dynamicSharedBytes > MAX_SHARED_BYTES)
        throw Failure(Status::InvalidValue, kernel.name + ": no device takes this size of launch");
    const KernelEntry& entry = kernel.entry();
    submit(queue, {"launch", kernel.name.c_str(), 0, size_t(shape.blocks) * shape.threads},
           [&entry, shape, values = Arguments(entry, arguments)]() mutable {
               runGrid(entry, values.pointers().data(), shape, schedule == Schedule::Early);
           });
}

// The rules are those under "API synchronization behavior" in the manual of CUDA's driver.
void Context::copy(Queue& queue, void* to, const void* from, size_t bytes, bool blocking) {
    if (bytes == 0)
        return;
    const Memory source = memoryAt(from, bytes), target = memoryAt(to, bytes);
    if (source != Memory::Device && target != Memory::Device)
        throw Failure(Status::InvalidValue, "a copy names no device memory");
    const char* name = source != Memory::Device   ? "upload"
                       : target != Memory::Device ? "download"
                                                  : "device";
    const bool waits = target == Memory::Pageable || (blocking && source != target);
    const LogEntry entry{"copy", name, 0, bytes, waits};
    if (source == Memory::Pageable) {
        // Even a blocking call returns once the data are staged, which may be before they arrive.
        if (blocking) {
            push(queue, {}, nullptr);
            queue.stream->end().reach();
        }
        submit(queue, entry, [to, staged = std::string(static_cast<const char*>(from), bytes)] {
            std::memcpy(to, staged.data(), staged.size());
        });
    } else {
        submit(queue, entry, [=] { std::memmove(to, from, bytes); });
        if (waits)
            queue.stream->end().reach();
    }
    throwIfFailed();
}

void Context::record(Queue& queue, Event& event) {
    if (event.context != this)
        throw Failure(Status::InvalidHandle, "an event is recorded outside its own context");
    note({"record", "event", queue.number});
    push(queue, {}, nullptr);
    event.mark = queue.stream->end();
    event.queueNumber = queue.number;
}

void Context::waitOnDevice(Queue& queue, const Event& event) {
    note({"depend", "event", queue.number});
    push(queue, {event.mark}, nullptr);
}

void Context::synchronize(const Event& event) {
    note({"synchronize", "event", event.queueNumber, 0, true});
    event.mark.reach();
    throwIfFailed();
}

void Context::synchronize(Queue& queue) {
    note({"synchronize", "stream", queue.number, 0, true});
    if (queue.number == 0)
        push(queue, {}, nullptr);
    queue.stream->end().reach();
    throwIfFailed();
}

void Context::synchronize() {
    note({"synchronize", "context", -1, 0, true});
    drain();
    throwIfFailed();
}

void Context::drain() {
    for (Queue& queue : queues)
        queue.stream->end().reach();
}

void Context::fail(const Failure& error) {
    if (failure)
        return;
    failure = error;
    // OpenMM ignores the status of some calls.
    std::fprintf(stderr, "CUDA stand-in: %s\n", error.what());
}

void Context::throwIfFailed() const {
    if (failure)
        throw *failure;
}

} // namespace executor
