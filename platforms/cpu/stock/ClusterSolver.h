#pragma once

#include "bonded/TermBatches.h"

namespace OpenMMDreiding {

/** The relative error in a length that ClusterSolver leaves. */
constexpr double clusterError = 1e-11;

/**
 * Solves the constraints of many clusters of one shape, a cluster to a vector lane, by Newton's
 * method on the Lagrange multipliers (M-SHAKE: Kraeutler, van Gunsteren and Huenenberger 2001).
 *
 * Particle 0 is joined to each of the others. With as many constraints as particles the shape is a
 * triangle, whose last constraint joins particles 1 and 2.
 */
template <int Particles, int Constraints> class ClusterSolver {
    using Double = simd::Double;
    using Vectors = Triple<Double>;
    using Batch = TermBatches::Batch;

public:
    /** The parameters are the inverse masses, then the squared lengths. */
    TermBatches batches;

    /**
     * Moves `moved` along the bonds of `positions` until the lengths are right. Returns false if
     * some clusters have no solution nearby; those are left as they were.
     */
    [[gnu::flatten]] bool constrainPositions(int thread, const OpenMM::Vec3* positions,
                                             OpenMM::Vec3* moved) const {
        bool solved = true;
        batches.forEach(thread, [&](const Batch& batch) {
            Vectors old[Constraints], now[Constraints];
            loadBonds(batch, positions, old);
            loadBonds(batch, moved, now);
            Double multipliers[Constraints] = {};
            for (int iteration = 0; iteration < maxIterations; iteration++) {
                Double step[Constraints];
                bool close = true;
#pragma GCC unroll 4
                for (int k = 0; k < Constraints; k++) {
                    const Double length2 = batch.parameters[Particles + k];
                    step[k] = 0.5 * (length2 - dot(now[k], now[k]));
                    close &= all(abs(step[k]) < lastStepError * length2);
                }
                solve(batch, now, old, step);
#pragma GCC unroll 4
                for (int k = 0; k < Constraints; k++) {
                    multipliers[k] += step[k];
#pragma GCC unroll 4
                    for (int j = 0; j < Constraints; j++)
                        now[k] = now[k] + old[j] * (coupling(batch, k, j) * step[j]);
                }
                if (close && satisfied(batch, now))
                    return push(batch, old, multipliers, moved);
            }
            solved = false;
        });
        return solved;
    }

    /** Removes the velocity along each bond. Returns false if some clusters are singular. */
    [[gnu::flatten]] bool constrainVelocities(int thread, const OpenMM::Vec3* positions,
                                              OpenMM::Vec3* velocities) const {
        bool solved = true;
        batches.forEach(thread, [&](const Batch& batch) {
            Vectors bonds[Constraints], rates[Constraints];
            loadBonds(batch, positions, bonds);
            loadBonds(batch, velocities, rates);
            Double multipliers[Constraints];
#pragma GCC unroll 4
            for (int k = 0; k < Constraints; k++)
                multipliers[k] = -dot(bonds[k], rates[k]);
            if (solve(batch, bonds, bonds, multipliers))
                push(batch, bonds, multipliers, velocities);
            else
                solved = false;
        });
        return solved;
    }

private:
    static constexpr int maxIterations = 20;
    /** Each step squares the relative error, so one more from here reaches clusterError. */
    static constexpr double lastStepError = 1e-6;

    static constexpr int from(int k) { return k + 1 < Particles ? 0 : 1; }
    static constexpr int to(int k) { return k + 1 < Particles ? k + 1 : 2; }
    static constexpr int direction(int k, int particle) {
        return (particle == to(k)) - (particle == from(k));
    }

    /** How far bond k changes when multiplier j pushes along its own bond. */
    static Double coupling(const Batch& batch, int k, int j) {
        if (k == j)
            return batch.parameters[from(k)] + batch.parameters[to(k)];
        const int shared = direction(j, from(k)) != 0 ? from(k) : to(k);
        return direction(k, shared) == direction(j, shared) ? batch.parameters[shared]
                                                            : -batch.parameters[shared];
    }

    static void loadBonds(const Batch& batch, const OpenMM::Vec3* array, Vectors* bonds) {
        Vectors points[Particles];
#pragma GCC unroll 5
        for (int i = 0; i < Particles; i++)
            points[i] = batch.load(array, i);
#pragma GCC unroll 4
        for (int k = 0; k < Constraints; k++)
            bonds[k] = points[to(k)] - points[from(k)];
    }

    static bool satisfied(const Batch& batch, const Vectors* bonds) {
        bool result = true;
#pragma GCC unroll 4
        for (int k = 0; k < Constraints; k++) {
            const Double length2 = batch.parameters[Particles + k];
            result &= all(abs(length2 - dot(bonds[k], bonds[k])) < 2 * clusterError * length2);
        }
        return result;
    }

    /**
     * Solves sum_j coupling(k, j) (rows[k] . columns[j]) x[j] = values[k] in place, by elimination.
     * Returns false if a pivot all but vanishes, as in a triangle with no area.
     */
    static bool solve(const Batch& batch, const Vectors* rows, const Vectors* columns,
                      Double* values) {
        Double matrix[Constraints][Constraints], inversePivot[Constraints];
        bool regular = true;
#pragma GCC unroll 4
        for (int k = 0; k < Constraints; k++) {
#pragma GCC unroll 4
            for (int j = 0; j < Constraints; j++)
                matrix[k][j] = coupling(batch, k, j) * dot(rows[k], columns[j]);
            const Double diagonal = matrix[k][k];
#pragma GCC unroll 4
            for (int i = 0; i < k; i++) {
                const Double factor = matrix[k][i] * inversePivot[i];
#pragma GCC unroll 4
                for (int j = i + 1; j < Constraints; j++)
                    matrix[k][j] -= factor * matrix[i][j];
                values[k] -= factor * values[i];
            }
            regular &= all(matrix[k][k] > 1e-8 * diagonal);
            inversePivot[k] = 1.0 / matrix[k][k];
        }
#pragma GCC unroll 4
        for (int k = Constraints - 1; k >= 0; k--) {
#pragma GCC unroll 4
            for (int j = k + 1; j < Constraints; j++)
                values[k] -= matrix[k][j] * values[j];
            values[k] = values[k] * inversePivot[k];
        }
        return regular;
    }

    static void push(const Batch& batch, const Vectors* bonds, const Double* multipliers,
                     OpenMM::Vec3* array) {
#pragma GCC unroll 5
        for (int i = 0; i < Particles; i++) {
            Vectors impulse{0.0, 0.0, 0.0};
#pragma GCC unroll 4
            for (int k = 0; k < Constraints; k++)
                if (direction(k, i) != 0)
                    impulse = impulse + bonds[k] * (multipliers[k] * double(direction(k, i)));
            batch.add(array, i, impulse * batch.parameters[i]);
        }
    }
};

} // namespace OpenMMDreiding
