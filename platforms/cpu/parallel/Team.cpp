#include "Team.h"
#include "PerContext.h"
#include "PhaseLog.h"
#include "openmm/internal/ContextImpl.h"
#include "openmm/reference/ReferencePlatform.h"
#include <algorithm>
#include <chrono>
#ifdef __SSE4_1__
#include <xmmintrin.h>
#endif

namespace OpenMMDreiding {
namespace {

/** Unwinds a thread whose partner has thrown. */
struct Abandoned {};

thread_local int loggedThread = 0;

#ifdef __SSE4_1__
/** Arithmetic on denormal numbers is a hundred times slower, and they are far below any tolerance.
 */
class FlushDenormals {
public:
    FlushDenormals() { _mm_setcsr(saved | 0x8040); }
    ~FlushDenormals() { _mm_setcsr(saved); }

private:
    const unsigned saved = _mm_getcsr();
};

void relax() {
    _mm_pause();
}
#else
struct FlushDenormals {};
void relax() {}
#endif

} // namespace

void Team::Signal::advance() {
    number++;
    if (sleepers > 0) {
        const std::lock_guard lock(mutex);
        changed.notify_all();
    }
}

void Team::Signal::waitPast(uint32_t seen) {
    using Clock = std::chrono::steady_clock;
    const auto start = Clock::now();
    do {
        for (int spin = 0; spin < 32; spin++) {
            if (number != seen)
                return;
            relax();
        }
        // If there are more threads than cores, the one that is awaited may need this core.
        std::this_thread::yield();
    } while (Clock::now() - start < std::chrono::microseconds(500));
    std::unique_lock lock(mutex);
    sleepers++;
    changed.wait(lock, [&] { return number != seen; });
    sleepers--;
}

std::shared_ptr<Team> Team::of(OpenMM::ContextImpl& context) {
    auto* data = static_cast<OpenMM::ReferencePlatform::PlatformData*>(context.getPlatformData());
    return perContext<Team>(context, data->threads.getNumThreads());
}

Team::Team(int size) : threadCount(std::max(1, size)), log(PhaseLog::ifAskedFor(threadCount)) {
    for (int thread = 1; thread < threadCount; thread++)
        workers.emplace_back(&Team::work, this, thread);
}

Team::~Team() {
    currentTask = nullptr;
    started.advance();
    for (std::thread& worker : workers)
        worker.join();
}

void Team::work(int thread) {
    for (uint32_t seen = 0;; seen++) {
        started.waitPast(seen);
        if (!currentTask)
            return;
        perform(thread);
    }
}

void Team::perform(int thread) {
    try {
        [[maybe_unused]] const FlushDenormals flush;
        if (log)
            log->beginPhase(loggedThread = thread);
        (*currentTask)(thread);
        if (log)
            log->endPhase(thread);
    } catch (const Abandoned&) {
    } catch (...) {
        if (!failed.exchange(true))
            failure = std::current_exception();
        passed.advance();
    }
    if (--running == 0)
        finished.advance();
}

void Team::run(const std::function<void(int)>& task) {
    if (log)
        log->beginTask();
    const uint32_t seen = finished.value();
    currentTask = &task;
    running = threadCount;
    started.advance();
    perform(0);
    finished.waitPast(seen);
    if (log)
        log->endTask(task.target_type().name());
    if (failed) {
        failed = false;
        atBarrier = 0;
        std::rethrow_exception(failure);
    }
}

void Team::barrier() {
    if (log)
        log->endPhase(loggedThread);
    waitForAll();
    if (log)
        log->beginPhase(loggedThread);
}

void Team::waitForAll() {
    const uint32_t seen = passed.value();
    if (failed)
        throw Abandoned();
    if (++atBarrier == threadCount) {
        atBarrier = 0;
        passed.advance();
        return;
    }
    passed.waitPast(seen);
    if (failed)
        throw Abandoned();
}

Range Team::share(int thread, int count, int grain) const {
    const int64_t pieces = (count + grain - 1) / grain;
    auto start = [&](int t) {
        return int(std::min<int64_t>(count, pieces * t / threadCount * grain));
    };
    return {start(thread), start(thread + 1)};
}

} // namespace OpenMMDreiding
