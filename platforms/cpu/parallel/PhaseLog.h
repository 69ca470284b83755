#pragma once

#include <fstream>
#include <memory>
#include <vector>

namespace OpenMMDreiding {

/**
 * Records each thread's processor time between barriers. The slowest thread of each phase sets the
 * time of a step on a machine with a core for every thread, so that can be told from any machine.
 *
 * A line of the file is one task: the monotonic clock, the task's type, the caller's time since the
 * last task, and then each phase's longest and total time. All times are in seconds.
 */
class PhaseLog {
public:
    /** Null unless OPENMM_DREIDING_PHASE_LOG names a file. */
    static std::unique_ptr<PhaseLog> ifAskedFor(int threads);

    PhaseLog(const char* path, int threads);

    void beginTask();
    void beginPhase(int thread);
    void endPhase(int thread);
    void endTask(const char* name);

private:
    std::ofstream file;
    std::vector<std::vector<double>> phases;
    double betweenTasks = 0;
};

} // namespace OpenMMDreiding
