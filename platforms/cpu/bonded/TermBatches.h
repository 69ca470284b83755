#pragma once

#include "openmm/Vec3.h"
#include "simd/Aligned.h"
#include "simd/Double.h"

#include <algorithm>
#include <array>
#include <string>
#include <unordered_map>
#include <vector>

namespace OpenMMDreiding {

/**
 * Terms of a few particles each, dealt to threads and packed one to a vector lane.
 *
 * Each thread owns a range of particles, evaluates every term that touches it, and writes only to
 * its own. The few terms that span two ranges are evaluated twice, and in return there are no
 * locks, no copies of the forces, and the same sums on every run.
 */
template <int Particles, int Parameters> class TermBatches {
    static constexpr int lanes = simd::doubleWidth;

public:
    struct Term {
        std::array<int, Particles> particles;
        std::array<double, Parameters> parameters;
    };

    /** What a batch holds apart from its place. Like molecules repeat it, so it is stored once. */
    struct Pattern {
        simd::Double parameters[Parameters];
        simd::Double counted; ///< 1, or 0 in padding and where another thread counts the energy
        int offsets[Particles][lanes]; ///< in doubles, from the batch's first particle
        uint8_t writable[Particles];   ///< a bit for each lane
    };

    struct Batch {
        const Pattern& pattern;
        size_t origin;

        DREIDING_INLINE simd::Double parameter(int index) const {
            return pattern.parameters[index];
        }

        DREIDING_INLINE Triple<simd::Double> load(const OpenMM::Vec3* array, int slot) const {
            const double* first = reinterpret_cast<const double*>(array + origin);
            return simd::loadPoints([&](int lane) { return first + pattern.offsets[slot][lane]; });
        }

        DREIDING_INLINE void add(OpenMM::Vec3* array, int slot,
                                 const Triple<simd::Double>& values) const {
            double* first = reinterpret_cast<double*>(array + origin);
            const int* offsets = pattern.offsets[slot];
            const auto address = [=](int lane) { return first + offsets[lane]; };
            const unsigned writable = pattern.writable[slot];
            if (writable == (1u << lanes) - 1)
                simd::addToPoints(address, [](int) { return true; }, values);
            else
                simd::addToPoints(address, [=](int lane) { return writable >> lane & 1; }, values);
        }
    };

    TermBatches() = default;

    /** If `disjoint`, no two terms share a particle, and each term goes whole to one thread. */
    TermBatches(std::vector<Term> terms, int threads, bool disjoint = false) : places(threads) {
        std::stable_sort(terms.begin(), terms.end(),
                         [](const Term& a, const Term& b) { return lowest(a) < lowest(b); });
        std::vector<int> starts;
        for (size_t thread = 1; thread < places.size() && !terms.empty(); thread++)
            starts.push_back(lowest(terms[terms.size() * thread / threads]));
        const auto ownerOf = [&](int particle) -> int {
            return std::upper_bound(starts.begin(), starts.end(), particle) - starts.begin();
        };

        std::vector<std::vector<Lane>> dealt(threads);
        for (const Term& term : terms) {
            const int home = ownerOf(lowest(term));
            for (int slot = 0; slot < Particles; slot++) {
                const int owner = disjoint ? home : ownerOf(term.particles[slot]);
                if (dealt[owner].empty() || dealt[owner].back().term != &term)
                    dealt[owner].push_back({&term, owner == home, 0});
                dealt[owner].back().ownedSlots |= 1 << slot;
            }
        }
        std::unordered_map<std::string, int> known;
        for (int thread = 0; thread < threads; thread++)
            for (size_t i = 0; i < dealt[thread].size(); i += lanes)
                places[thread].push_back(pack(&dealt[thread][i], dealt[thread].size() - i, known));
    }

    bool empty() const { return patterns.empty(); }

    template <class Visitor> DREIDING_INLINE void forEach(int thread, Visitor&& visit) const {
        for (const Place& place : places[thread])
            visit(Batch{patterns[place.pattern], static_cast<size_t>(place.origin)});
    }

private:
    struct Lane {
        const Term* term;
        bool counted;
        int ownedSlots;
    };
    struct Place {
        int origin, pattern;
    };

    static int lowest(const Term& term) {
        return *std::min_element(term.particles.begin(), term.particles.end());
    }

    Place pack(const Lane* first, size_t available, std::unordered_map<std::string, int>& known) {
        Pattern pattern;
        std::memset(static_cast<void*>(&pattern), 0, sizeof pattern);
        const int origin = lowest(*first->term);
        for (size_t lane = 0; lane < lanes; lane++) {
            const Lane source = lane < available ? first[lane] : Lane{first->term, false, 0};
            for (int i = 0; i < Parameters; i++)
                pattern.parameters[i].v[lane] = source.term->parameters[i];
            pattern.counted.v[lane] = source.counted;
            for (int slot = 0; slot < Particles; slot++) {
                pattern.offsets[slot][lane] = 3 * (source.term->particles[slot] - origin);
                pattern.writable[slot] |= (source.ownedSlots >> slot & 1) << lane;
            }
        }
        const auto [entry, isNew] = known.try_emplace(
            std::string(reinterpret_cast<const char*>(&pattern), sizeof pattern), patterns.size());
        if (isNew)
            patterns.push_back(pattern);
        return {origin, entry->second};
    }

    AlignedVector<Pattern> patterns;
    std::vector<std::vector<Place>> places;
};

} // namespace OpenMMDreiding
