#pragma once

#include "openmm/Vec3.h"
#include "simd/Aligned.h"
#include "simd/Double.h"

#include <vector>

namespace OpenMMDreiding {

/** Terms of one kind, as rows of particles and rows of parameters. */
struct TermTable {
    int particlesPerTerm = 0, parametersPerTerm = 0;
    std::vector<int> particles;
    std::vector<double> parameters;

    void add(std::initializer_list<int> row, std::initializer_list<double> values) {
        particles.insert(particles.end(), row);
        parameters.insert(parameters.end(), values);
    }
    int size() const { return particles.size() / particlesPerTerm; }
};

/**
 * Terms of a few particles each, dealt to threads and packed into vectors.
 *
 * Moving particles in and out of vectors costs more than the arithmetic. So the terms around one
 * atom or bond form a fragment, whose particles (its slots) are moved once, and a batch holds
 * fragments of one shape, one to a lane.
 *
 * Each thread owns a range of particles, evaluates every fragment that touches it, and writes only
 * to its own. The few fragments that span two ranges are evaluated twice, and in return there are
 * no locks, no copies of the forces, and the same sums on every run.
 */
class TermBatches {
public:
    static constexpr int lanes = simd::width, maxSlots = 16;

    enum Kind {
        /** Terms that may share particles. */
        Ordered,
        /** The same, where a term reads the same in both directions. */
        Reversible,
        /** Terms that share no particle. Each goes whole to one thread, with its slots in order. */
        Disjoint
    };

    /** What a batch holds apart from its place. Like molecules repeat it, so it is stored once. */
    struct Pattern {
        struct Slot {
            int offsets[lanes]; ///< in doubles, from the batch's origin
            unsigned writable;  ///< a bit for each lane
        };
        simd::Double counted; ///< 1, or 0 in padding and where another thread counts the energy
        int numSlots, numTerms;
        int firstSlot, firstIndex, firstParameter;
    };

    struct Batch {
        const Pattern& pattern;
        const Pattern::Slot* slots;
        const uint8_t* slotIndices;     ///< a row for each term
        const simd::Double* parameters; ///< a row for each term
        size_t origin;

        DREIDING_INLINE Triple<simd::Double> load(const OpenMM::Vec3* array, int slot) const {
            const double* first = reinterpret_cast<const double*>(array + origin);
            return simd::loadPoints([&](int lane) { return first + slots[slot].offsets[lane]; });
        }

        DREIDING_INLINE void add(OpenMM::Vec3* array, int slot,
                                 const Triple<simd::Double>& values) const {
            double* first = reinterpret_cast<double*>(array + origin);
            const int* offsets = slots[slot].offsets;
            const auto address = [=](int lane) { return first + offsets[lane]; };
            const unsigned writable = slots[slot].writable;
            if (writable == (1u << lanes) - 1)
                simd::addToPoints(address, [](int) { return true; }, values);
            else
                simd::addToPoints(address, [=](int lane) { return writable >> lane & 1; }, values);
        }
    };

    TermBatches() = default;
    TermBatches(TermTable terms, Kind kind, int threads);

    bool empty() const { return patterns.empty(); }

    template <class Visitor> DREIDING_INLINE void forEach(int thread, Visitor&& visit) const {
        for (const Place& place : places[thread]) {
            const Pattern& pattern = patterns[place.pattern];
            visit(Batch{pattern, &slots[pattern.firstSlot], &slotIndices[pattern.firstIndex],
                        &parameters[pattern.firstParameter], static_cast<size_t>(place.origin)});
        }
    }

private:
    class Packer;
    struct Place {
        int origin, pattern;
    };

    AlignedVector<Pattern> patterns;
    std::vector<Pattern::Slot> slots;
    std::vector<uint8_t> slotIndices;
    AlignedVector<simd::Double> parameters;
    std::vector<std::vector<Place>> places; ///< by thread
};

} // namespace OpenMMDreiding
