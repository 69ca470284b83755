// What __init__.py calls.
#include "Context.h"

using namespace executor;

extern "C" {

const char* executorTakeLog() {
    const std::lock_guard lock(mutex);
    static thread_local std::string text;
    return (text = takeLog()).c_str();
}

/// Returns the previous setting.
int executorSetEarlySchedule(int early) {
    const std::lock_guard lock(mutex);
    const bool wasEarly = schedule == Schedule::Early;
    schedule = early ? Schedule::Early : Schedule::Late;
    return wasEarly;
}
}
