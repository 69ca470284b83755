#pragma once

#include "DipoleFields.h"
#include "TeamSum.h"

namespace OpenMMDreiding::CpuPolarizable {

/**
 * A start for the solver from earlier solutions. The present permanent field is fitted by least
 * squares to the earlier ones, and their dipoles are combined in the same way. That assumes nothing
 * about time, so trial moves, repeated evaluations and new positions need no special care; and the
 * solver checks the true residual, so a poor start costs only iterations.
 */
class DipolePredictor {
public:
    explicit DipolePredictor(const DipoleFields& fields);

    // All threads call each together, having written their share of the arguments. The dipoles
    // that predict() writes are theirs to read after a barrier.
    void predict(int thread, const SlotVectors& field, SlotVectors& dipoles);
    void remember(int thread, const SlotVectors& field, const SlotVectors& dipoles);

private:
    static constexpr int depth = 12;
    /** One more entry is being filled. */
    static constexpr int entries = depth + 1;
    using Weights = std::array<double, entries>;

    /** Every thread keeps its own, equal copy. */
    struct History {
        /** The entries in use, oldest first. */
        std::vector<int> used;
        int current;
        /** Between the entries' direct dipoles. */
        double products[entries][entries];
    };

    Weights fit(const History& history) const;

    const DipoleFields& fields;
    const int particles;
    double noise;
    /** By particle, since slots change: the direct dipoles, and what the solution adds to them. */
    std::array<AlignedVector<float>, entries> direct, mutual;
    PerThread<History> histories;
    TeamSum<entries> teamSum;
};

} // namespace OpenMMDreiding::CpuPolarizable
