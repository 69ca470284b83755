#pragma once

#include <algorithm>
#include <array>
#include <vector>

namespace OpenMMDreiding {

/**
 * A row of numbers for each unordered pair of indices. Thousands of types make millions of pairs,
 * so a column takes no memory while all its values are equal. Rows that were not set hold anything.
 */
template <int Columns> class SymmetricTable {
public:
    using Row = std::array<double, Columns>;

    /** The place of a pair. It does not depend on how many indices there are. */
    static size_t placeOf(size_t i, size_t j) {
        const auto [low, high] = std::minmax(i, j);
        return high * (high + 1) / 2 + low;
    }

    Row get(int i, int j) const {
        const size_t place = placeOf(i, j);
        Row row;
#pragma GCC unroll 8
        for (int c = 0; c < Columns; c++)
            row[c] = place < columns[c].size() ? columns[c][place] : common[c];
        return row;
    }

    void set(int i, int j, const Row& row) {
        if (empty)
            common = row;
        empty = false;
        const size_t place = placeOf(i, j);
        for (int c = 0; c < Columns; c++) {
            if (place < columns[c].size()) {
                columns[c][place] = row[c];
            } else if (row[c] != common[c]) {
                columns[c].resize(place, common[c]);
                columns[c].push_back(row[c]);
            }
        }
    }

    void fillColumn(int column, double value) {
        columns[column] = std::vector<double>();
        common[column] = value;
    }

private:
    /** A column ends after its last value that differs from `common`. */
    std::array<std::vector<double>, Columns> columns;
    Row common{};
    bool empty = true;
};

} // namespace OpenMMDreiding
