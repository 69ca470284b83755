#pragma once

#include "TermBatches.h"
#include "dreiding/internal/BondedFormulas.h"
#include "dreiding/internal/ForceKernel.h"
#include "openmm/internal/ContextImpl.h"
#include "openmm/reference/ReferencePlatform.h"
#include "parallel/Team.h"
#include "simd/DoubleMath.h"
#include "simd/NearestImage.h"

namespace OpenMMDreiding {

using Vectors = Triple<simd::Double>;
using VectorFormulas = BondedFormulas<simd::Double, double>;

/** A term of BondedFormulas, as a Formula for BondedSum. */
template <auto term, int Particles, int Parameters, int Energies> struct SharedFormula {
    static constexpr int particles = Particles, parameters = Parameters, energies = Energies;
    const double* table = nullptr;
    int wanted = 1;

    void operator()(const Vectors* bonds, const simd::Double* parameter, simd::Double* energy,
                    Vectors* gradient) const {
        term(bonds, parameter, table, wanted, energy, gradient);
    }
};

/**
 * Sums bonded terms along chains of particles, in double precision. A Formula has the constants
 * `particles`, `parameters` and `energies`, and a call operator that takes the bond vectors along
 * the chain and the parameters, and fills in the energies and the gradient at each particle.
 */
class BondedSum {
public:
    explicit BondedSum(OpenMM::ContextImpl& context)
        : state(*static_cast<OpenMM::ReferencePlatform::PlatformData*>(context.getPlatformData())),
          team(Team::of(context)), partial(*team) {}

    void setTerms(TermTable terms, TermBatches::Kind kind, bool periodic) {
        // Waking the threads costs at least as much as this many terms.
        constexpr int fewestTerms = 32;
        threads = terms.size() < fewestTerms ? 1 : team->size();
        batches = TermBatches(std::move(terms), kind, threads);
        this->periodic = periodic;
    }

    template <class Formula> TermEnergies evaluate(const Formula& formula, bool includeForces) {
        if (batches.empty())
            return {};
        if (threads == 1)
            return evaluateShare(formula, includeForces, 0);
        team->run(
            [&](int thread) { partial[thread] = evaluateShare(formula, includeForces, thread); });
        TermEnergies total{};
        for (int thread = 0; thread < threads; thread++)
            for (int i = 0; i < Formula::energies; i++)
                total[i] += partial[thread][i];
        return total;
    }

private:
    template <class Formula>
    [[gnu::flatten, gnu::noinline]] TermEnergies
    evaluateShare(const Formula formula, bool includeForces, int thread) const {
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
                Vectors bonds[count - 1], gradient[count];
#pragma GCC unroll 6
                for (int i = 1; i < count; i++) {
                    const Vectors delta = points[slots[i]] - points[slots[i - 1]];
                    bonds[i - 1] = periodic ? nearestImage(delta) : delta;
                }
                simd::Double energy[Formula::energies];
                formula(bonds, batch.parameters + term * Formula::parameters, energy, gradient);
#pragma GCC unroll 6
                for (int i = 0; i < Formula::energies; i++)
                    sums[i] += energy[i] * batch.pattern.counted;
#pragma GCC unroll 6
                for (int i = 0; i < count; i++)
                    totals[slots[i]] = totals[slots[i]] - gradient[i];
            }
            for (int slot = 0; includeForces && slot < batch.pattern.numSlots; slot++)
                batch.add(forces, slot, totals[slot]);
        });
        TermEnergies result{};
        for (int i = 0; i < Formula::energies; i++)
            result[i] = sum(sums[i]);
        return result;
    }

    OpenMM::ReferencePlatform::PlatformData& state;
    std::shared_ptr<Team> team;
    PerThread<TermEnergies> partial;
    TermBatches batches;
    int threads = 1;
    bool periodic = false;
};

} // namespace OpenMMDreiding
