#pragma once

#include "dreiding/internal/SymmetricTable.h"

#include <map>
#include <optional>
#include <unordered_map>

namespace OpenMMDreiding {

/**
 * The parameters that a user gave to unordered pairs of types, which are any integers. The memory
 * follows the number of pairs, whether those are all of 5,000 types or a few of each of a million.
 */
template <int Columns> class TypePairTable {
public:
    using Row = typename SymmetricTable<Columns>::Row;

    void set(int type1, int type2, const Row& row) {
        const int i = indexOf(type1), j = indexOf(type2);
        const size_t place = dense.placeOf(i, j);
        if (!isDense(place)) {
            const auto found = scattered.find(std::minmax(type1, type2));
            if (found != scattered.end()) {
                found->second = row;
                return;
            }
            if (place >= placesPerPair * ++count) {
                scattered.emplace(std::minmax(type1, type2), row);
                return;
            }
            if (place >= inDense.size())
                inDense.resize(2 * place + 1);
            inDense[place] = true;
        }
        dense.set(i, j, row);
    }

    std::optional<Row> find(int type1, int type2) const {
        const auto i = indices.find(type1), j = indices.find(type2);
        if (i == indices.end() || j == indices.end())
            return std::nullopt;
        if (isDense(dense.placeOf(i->second, j->second)))
            return dense.get(i->second, j->second);
        const auto found = scattered.find(std::minmax(type1, type2));
        return found == scattered.end() ? std::nullopt : std::optional(found->second);
    }

    /** Two types for each pair that has been set, the lower first, in ascending order. */
    std::vector<int> pairs() const {
        std::vector<std::pair<int, int>> found;
        for (const auto& entry : scattered)
            found.push_back(entry.first);
        for (size_t i = 0; i < types.size() && dense.placeOf(i, 0) < inDense.size(); i++)
            for (size_t j = 0; j <= i; j++)
                if (isDense(dense.placeOf(i, j)))
                    found.push_back(std::minmax(types[i], types[j]));
        std::sort(found.begin(), found.end());
        std::vector<int> result;
        for (const auto& [low, high] : found)
            result.insert(result.end(), {low, high});
        return result;
    }

private:
    /** Beyond this many places for each pair, a map is the smaller. */
    static constexpr size_t placesPerPair = 8;

    bool isDense(size_t place) const { return place < inDense.size() && inDense[place]; }

    int indexOf(int type) {
        const auto [entry, isNew] = indices.try_emplace(type, int(types.size()));
        if (isNew)
            types.push_back(type);
        return entry->second;
    }

    /** In the order of their first use, which is that of the rows of `dense`. */
    std::vector<int> types;
    std::unordered_map<int, int> indices;
    size_t count = 0;
    SymmetricTable<Columns> dense;
    std::vector<bool> inDense;
    std::map<std::pair<int, int>, Row> scattered;
};

} // namespace OpenMMDreiding
