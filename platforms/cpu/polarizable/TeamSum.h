#pragma once

#include "parallel/Team.h"
#include <array>

namespace OpenMMDreiding::CpuPolarizable {

/** Sums a few numbers over the threads with one barrier. Every thread gets the very same totals. */
template <int Count> class TeamSum {
public:
    using Values = std::array<double, Count>;

    explicit TeamSum(Team& team) : team(team), parts(team) {}

    Values operator()(int thread, const Values& own) {
        // Two turns, because a thread may be back here before another has read the last parts.
        const int turn = parts[thread].turn ^= 1;
        parts[thread].values[turn] = own;
        team.barrier();
        Values total{};
        for (int other = 0; other < team.size(); other++)
            for (int n = 0; n < Count; n++)
                total[n] += parts[other].values[turn][n];
        return total;
    }

private:
    struct Part {
        int turn;
        Values values[2];
    };

    Team& team;
    PerThread<Part> parts;
};

} // namespace OpenMMDreiding::CpuPolarizable
