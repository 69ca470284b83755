#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

namespace OpenMMDreiding::CommonPolarizable {

/**
 * How many iterations a step queues without looking at the residual. One too many costs little,
 * and one too few costs a second evaluation, so a count that fell short is not tried again soon.
 */
class IterationBudget {
public:
    /** Nothing if the solver should be watched: at first, and just after a shortfall. */
    std::optional<int> take() {
        if (numRecorded < 2 || std::exchange(justFellShort, false))
            return std::nullopt;
        return std::max({recent[0], recent[1], stepsWithFloor > 0 ? floor : 0});
    }

    /** What a step will need at least, to judge by the recent ones. */
    int least() const { return std::min(recent[0], recent[1]); }

    void record(int needed) {
        recent = {needed, recent[0]};
        numRecorded = std::min(numRecorded + 1, 2);
        stepsWithFloor = needed == floor ? memory : std::max(stepsWithFloor - 1, 0);
    }

    void fellShort(int count) {
        floor = count + 1;
        stepsWithFloor = memory;
        justFellShort = true;
    }

private:
    static constexpr int memory = 20; // steps

    std::array<int, 2> recent{};
    int numRecorded = 0, floor = 0, stepsWithFloor = 0;
    bool justFellShort = false;
};

} // namespace OpenMMDreiding::CommonPolarizable
