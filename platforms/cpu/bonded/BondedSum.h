#pragma once

#include "TermBatches.h"
#include "openmm/internal/ContextImpl.h"
#include "openmm/reference/ReferencePlatform.h"
#include "parallel/Team.h"
#include "simd/NearestImage.h"

namespace OpenMMDreiding {

using Vectors = Triple<simd::Double>;

/**
 * Sums bonded terms along chains of particles, in double precision. A Formula has the constants
 * `particles`, `parameters` and `energies`, and a call operator that takes the bond vectors along
 * the chain and the parameters, and fills in the force on each particle and the energies.
 */
template <class Formula> class BondedSum {
public:
    using Energies = std::array<double, Formula::energies>;

    explicit BondedSum(OpenMM::ContextImpl& context)
        : state(*static_cast<OpenMM::ReferencePlatform::PlatformData*>(context.getPlatformData())),
          team(Team::of(context)), partial(*team) {}

    static TermTable emptyTable() { return {Formula::particles, Formula::parameters, {}, {}}; }

    void setTerms(TermTable terms, bool periodic) {
        batches = TermBatches(std::move(terms), TermBatches::Chains, team->size());
        this->periodic = periodic;
    }

    Energies evaluate(const Formula& formula, bool includeForces) {
        Energies total{};
        if (batches.empty())
            return total;
        team->run(
            [&](int thread) { partial[thread] = evaluateShare(formula, includeForces, thread); });
        for (int thread = 0; thread < team->size(); thread++)
            for (int i = 0; i < Formula::energies; i++)
                total[i] += partial[thread][i];
        return total;
    }

private:
    [[gnu::flatten]] Energies evaluateShare(const Formula formula, bool includeForces,
                                            int thread) const {
        constexpr int count = Formula::particles;
        const OpenMM::Vec3* positions = state.positions->data();
        OpenMM::Vec3* forces = state.forces->data();
        const simd::NearestImage nearestImage(Box(state.periodicBoxVectors, periodic));

        simd::Double sums[Formula::energies] = {};
        batches.forEach(thread, [&](const TermBatches::Batch& batch) {
            Vectors points[TermBatches::maxSlots], totals[TermBatches::maxSlots];
            for (int slot = 0; slot < batch.pattern.numSlots; slot++) {
                points[slot] = batch.load(positions, slot);
                totals[slot] = {0.0, 0.0, 0.0};
            }
            for (int term = 0; term < batch.pattern.numTerms; term++) {
                const uint8_t* slots = batch.slotIndices + term * count;
                Vectors bonds[count - 1], force[count];
#pragma GCC unroll 4
                for (int i = 1; i < count; i++) {
                    const Vectors delta = points[slots[i]] - points[slots[i - 1]];
                    bonds[i - 1] = periodic ? nearestImage(delta) : delta;
                }
                simd::Double energy[Formula::energies];
                formula(bonds, batch.parameters + term * Formula::parameters, force, energy);
#pragma GCC unroll 4
                for (int i = 0; i < Formula::energies; i++)
                    sums[i] += energy[i] * batch.pattern.counted;
#pragma GCC unroll 4
                for (int i = 0; i < count; i++)
                    totals[slots[i]] = totals[slots[i]] + force[i];
            }
            for (int slot = 0; includeForces && slot < batch.pattern.numSlots; slot++)
                batch.add(forces, slot, totals[slot]);
        });
        Energies result;
        for (int i = 0; i < Formula::energies; i++)
            result[i] = sum(sums[i]);
        return result;
    }

    OpenMM::ReferencePlatform::PlatformData& state;
    std::shared_ptr<Team> team;
    PerThread<Energies> partial;
    TermBatches batches;
    bool periodic = false;
};

} // namespace OpenMMDreiding
