#include "PhaseLog.h"
#include <algorithm>
#include <cstdlib>
#include <ctime>

namespace OpenMMDreiding {
namespace {

double now(clockid_t clock = CLOCK_THREAD_CPUTIME_ID) {
    timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

} // namespace

std::unique_ptr<PhaseLog> PhaseLog::ifAskedFor(int threads) {
    const char* path = std::getenv("OPENMM_DREIDING_PHASE_LOG");
    return path && *path ? std::make_unique<PhaseLog>(path, threads) : nullptr;
}

PhaseLog::PhaseLog(const char* path, int threads) : file(path, std::ios::app), phases(threads) {}

void PhaseLog::beginTask() {
    betweenTasks += now();
}

void PhaseLog::beginPhase(int thread) {
    phases[thread].push_back(-now());
}

void PhaseLog::endPhase(int thread) {
    phases[thread].back() += now();
}

void PhaseLog::endTask(const char* name) {
    file << std::to_string(now(CLOCK_MONOTONIC)) << ' ' << name << ' ' << betweenTasks;
    for (size_t phase = 0; phase < phases[0].size(); phase++) {
        double longest = 0, total = 0;
        for (const std::vector<double>& times : phases) {
            const double time = phase < times.size() ? times[phase] : 0;
            longest = std::max(longest, time);
            total += time;
        }
        file << ' ' << longest << ' ' << total;
    }
    file << '\n';
    for (std::vector<double>& times : phases)
        times.clear();
    betweenTasks = -now();
}

} // namespace OpenMMDreiding
