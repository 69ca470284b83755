#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace OpenMM {
class ContextImpl;
}

namespace OpenMMDreiding {

class PhaseLog;

/** The items begin, ..., end - 1. */
struct Range {
    int begin, end;
};

/**
 * The threads of one Context, as many as its Threads property. A step has dozens of parallel phases
 * of tens of microseconds each, which is about what waking OpenMM's pool costs. So the caller works
 * as thread 0, and the others spin briefly between phases before they sleep.
 */
class Team {
public:
    /** The team that all our kernels in this Context share. */
    static std::shared_ptr<Team> of(OpenMM::ContextImpl& context);

    explicit Team(int size);
    ~Team();

    int size() const { return threadCount; }

    /**
     * Calls task(thread) on every thread and waits for them. If one throws, the others stop at
     * their next barrier and the exception comes out here. Denormal numbers are flushed to zero
     * meanwhile.
     */
    void run(const std::function<void(int)>& task);

    /** Within a task, waits for all threads to get here. */
    void barrier();

    /** A thread's even share of `count` items, cut at multiples of `grain`. */
    Range share(int thread, int count, int grain = 1) const;

private:
    /** A number that threads can wait on. */
    class Signal {
    public:
        uint32_t value() const { return number.load(); }
        void advance();
        void waitPast(uint32_t seen);

    private:
        alignas(64) std::atomic<uint32_t> number{0};
        std::atomic<int> sleepers{0};
        std::mutex mutex;
        std::condition_variable changed;
    };

    void work(int thread);
    void perform(int thread);
    void waitForAll();

    const int threadCount;
    const std::unique_ptr<PhaseLog> log;
    std::vector<std::thread> workers;
    const std::function<void(int)>* currentTask = nullptr;
    Signal started, passed, finished;
    alignas(64) std::atomic<int> atBarrier{0};
    alignas(64) std::atomic<int> running{0};
    std::atomic<bool> failed{false};
    std::exception_ptr failure;
};

/** One value for each thread, on cache lines of their own. */
template <class T> class PerThread {
public:
    explicit PerThread(const Team& team) : slots(team.size()) {}
    T& operator[](int thread) { return slots[thread].value; }
    const T& operator[](int thread) const { return slots[thread].value; }

    T sum() const {
        T total{};
        for (const Slot& slot : slots)
            total += slot.value;
        return total;
    }

private:
    struct alignas(64) Slot {
        T value{};
    };
    std::vector<Slot> slots;
};

} // namespace OpenMMDreiding
