#include "TermBatches.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <string>
#include <unordered_map>

namespace OpenMMDreiding {
namespace {

struct Fragment {
    std::vector<int> particles, terms;
    std::string shape; ///< the slot of each particle of each term
    int hub = 0;       ///< the second particle of every term
};

/** A fragment in one thread's list. */
struct Lane {
    const Fragment* fragment;
    bool counted;
    unsigned ownedSlots;
};

/** Turns each chain so that its second particle is the busier one of those it could be. */
void orient(TermTable& table) {
    const int count = table.particlesPerTerm;
    std::vector<int> uses(*std::max_element(table.particles.begin(), table.particles.end()) + 1);
    for (int particle : table.particles)
        uses[particle]++;
    for (auto row = table.particles.begin(); row != table.particles.end(); row += count) {
        const int second = row[1], other = row[count - 2];
        if (second == other ? row[0] > row[count - 1]
                            : std::pair(uses[other], second) > std::pair(uses[second], other))
            std::reverse(row, row + count);
    }
}

/** Groups the terms that share their second particle (and their third, in chains of four). */
std::vector<Fragment> findFragments(const TermTable& table) {
    const int count = table.particlesPerTerm;
    const auto rowOf = [&](int term) { return &table.particles[size_t(term) * count]; };
    const auto center = [&](int term) {
        return std::pair(rowOf(term)[1], count == 4 ? rowOf(term)[2] : 0);
    };
    std::vector<int> order(table.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
        return center(a) != center(b) ? center(a) < center(b)
                                      : std::lexicographical_compare(rowOf(a), rowOf(a) + count,
                                                                     rowOf(b), rowOf(b) + count);
    });

    std::vector<Fragment> fragments;
    for (int term : order) {
        if (fragments.empty() || center(term) != center(fragments.back().terms[0]) ||
            fragments.back().particles.size() + count > TermBatches::maxSlots)
            fragments.emplace_back();
        auto& [particles, terms, shape, hub] = fragments.back();
        hub = center(term).first;
        terms.push_back(term);
        for (const int* particle = rowOf(term); particle != rowOf(term) + count; particle++) {
            const size_t slot =
                std::find(particles.begin(), particles.end(), *particle) - particles.begin();
            if (slot == particles.size())
                particles.push_back(*particle);
            shape.push_back(slot);
        }
    }
    return fragments;
}

/** Each thread's fragments by shape, with the particles cut into ranges of equal work. */
std::vector<std::map<std::string, std::vector<Lane>>> deal(const std::vector<Fragment>& fragments,
                                                           TermBatches::Kind kind, size_t threads) {
    const auto work = [](const Fragment& f) { return f.particles.size() + f.terms.size(); };
    size_t total = 0, done = 0;
    for (const Fragment& fragment : fragments)
        total += work(fragment);
    std::vector<int> starts;
    for (const Fragment& fragment : fragments) {
        while (done * threads >= total * (starts.size() + 1))
            starts.push_back(fragment.hub);
        done += work(fragment);
    }
    const auto ownerOf = [&](int particle) {
        return std::upper_bound(starts.begin(), starts.end(), particle) - starts.begin();
    };

    std::vector<std::map<std::string, std::vector<Lane>>> dealt(threads);
    for (const Fragment& fragment : fragments) {
        const int home = ownerOf(fragment.hub);
        for (size_t slot = 0; slot < fragment.particles.size(); slot++) {
            const int owner =
                kind == TermBatches::Disjoint ? home : ownerOf(fragment.particles[slot]);
            std::vector<Lane>& alike = dealt[owner][fragment.shape];
            if (alike.empty() || alike.back().fragment != &fragment)
                alike.push_back({&fragment, owner == home, 0});
            alike.back().ownedSlots |= 1u << slot;
        }
    }
    return dealt;
}

template <class T> void appendBytes(std::string& text, const T* values, size_t count) {
    text.append(reinterpret_cast<const char*>(values), count * sizeof(T));
}

} // namespace

/** Stores patterns, each once. */
class TermBatches::Packer {
public:
    Packer(TermBatches& batches, const TermTable& table) : batches(batches), table(table) {}

    /** A batch of the fragments from `first` on, padded with idle copies of that one. */
    Place pack(const Lane* first, size_t available) {
        const Fragment& model = *first->fragment;
        const int columns = table.parametersPerTerm;
        Pattern pattern{0.0,
                        int(model.particles.size()),
                        int(model.terms.size()),
                        int(batches.slots.size()),
                        int(batches.slotIndices.size()),
                        int(batches.parameters.size())};
        std::vector<Pattern::Slot> slots(pattern.numSlots);
        AlignedVector<simd::Double> parameters(pattern.numTerms * columns);
        for (size_t lane = 0; lane < lanes; lane++) {
            const Lane source = lane < available ? first[lane] : Lane{&model, false, 0};
            pattern.counted.setLane(lane, source.counted);
            for (int i = 0; i < pattern.numSlots; i++) {
                slots[i].offsets[lane] = 3 * (source.fragment->particles[i] - model.hub);
                slots[i].writable |= (source.ownedSlots >> i & 1) << lane;
            }
            for (int i = 0; i < pattern.numTerms; i++)
                for (int k = 0; k < columns; k++)
                    parameters[i * columns + k].setLane(
                        lane, table.parameters[size_t(source.fragment->terms[i]) * columns + k]);
        }

        std::string key = model.shape;
        appendBytes(key, &pattern.counted, 1);
        appendBytes(key, slots.data(), slots.size());
        appendBytes(key, parameters.data(), parameters.size());
        const auto [entry, isNew] = known.try_emplace(std::move(key), batches.patterns.size());
        if (isNew) {
            batches.patterns.push_back(pattern);
            batches.slots.insert(batches.slots.end(), slots.begin(), slots.end());
            batches.slotIndices.insert(batches.slotIndices.end(), model.shape.begin(),
                                       model.shape.end());
            batches.parameters.insert(batches.parameters.end(), parameters.begin(),
                                      parameters.end());
        }
        return {model.hub, entry->second};
    }

private:
    TermBatches& batches;
    const TermTable& table;
    std::unordered_map<std::string, int> known;
};

TermBatches::TermBatches(TermTable terms, Kind kind, int threads) : places(threads) {
    if (terms.size() == 0)
        return;
    if (kind == Reversible)
        orient(terms);
    const std::vector<Fragment> fragments = findFragments(terms);
    const auto dealt = deal(fragments, kind, threads);
    Packer packer(*this, terms);
    for (int thread = 0; thread < threads; thread++) {
        for (const auto& [shape, alike] : dealt[thread])
            for (size_t i = 0; i < alike.size(); i += lanes)
                places[thread].push_back(packer.pack(&alike[i], alike.size() - i));
        std::stable_sort(places[thread].begin(), places[thread].end(),
                         [](const Place& a, const Place& b) { return a.origin < b.origin; });
    }
}

} // namespace OpenMMDreiding
