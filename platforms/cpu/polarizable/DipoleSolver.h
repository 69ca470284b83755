#pragma once

#include "DipolePredictor.h"

namespace OpenMMDreiding::CpuPolarizable {

/**
 * Mutual polarization by preconditioned conjugate gradients. The two dipole sets have the same
 * matrix, so they are solved as one system, in one pass over the pairs.
 */
class DipoleSolver {
public:
    explicit DipoleSolver(DipoleFields& fields);

    /** All threads call this together. Throws if the dipoles do not converge. */
    void solve(int thread, const SlotVectors& field, SlotVectors& dipoles);

    /**
     * The last residual field and the last change, which was added to the dipoles after it. With
     * these the energy can be had to second order in the error.
     */
    SlotVectors residual, change;

private:
    /** The larger of the sets' RMS lengths. */
    double rms(int thread, const SlotVectors& values);
    /** Sets `change` from the residual and returns their product; `diagonal` may become true. */
    double precondition(int thread, bool& diagonal);
    [[noreturn]] void fail(int iterations, double error) const;

    DipoleFields& fields;
    const PolarizableModel& model;
    DipolePredictor predictor;
    SlotVectors direction, response;
    TeamSum<2> teamSum;
};

} // namespace OpenMMDreiding::CpuPolarizable
