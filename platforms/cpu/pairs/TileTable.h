#pragma once

#include "Tile.h"
#include "simd/Aligned.h"

#include <algorithm>

namespace OpenMMDreiding::tile {

/** A type number, kept as the offset of its entry in a TypeRows to save the inner loop a shift. */
struct Type {
    Type(int number = 0) : offset(8 * number) {}
    operator int() const { return offset / 8; }
    uint32_t offset;
};

/** The types of a cluster's particles. */
struct alignas(16) ClusterTypes {
    Type type[clusterSize];
};

/** Two parameters for every pair of types. */
class TypeTable {
public:
    TypeTable() = default;

    /** get(rowType, columnType) returns the two parameters. */
    template <class Get>
    TypeTable(int rows, int columns, Get get)
        : columns(columns), values(size_t(2) * rows * columns) {
        // In strips, so that a source that holds only one triangle is read from the cache.
        constexpr int strip = 64;
        for (int start = 0; start < columns; start += strip)
            for (int row = 0; row < rows; row++)
                for (int column = start; column < std::min(start + strip, columns); column++) {
                    const auto [first, second] = get(row, column);
                    values[2 * (size_t(row) * columns + column)] = float(first);
                    values[2 * (size_t(row) * columns + column) + 1] = float(second);
                }
    }

    bool empty() const { return values.empty(); }

private:
    friend class TypeRows;
    int columns = 0;
    std::vector<float> values;
};

/**
 * The rows of a TypeTable that belong to one i cluster, interleaved so that a tile's parameters
 * take four loads and a few shuffles. Any type pair costs the same, and no gather is needed.
 */
class TypeRows {
public:
    void select(const TypeTable& table, const ClusterTypes& types) {
        const int columns = table.columns;
        entries.resize(columns);
        Entry* const target = entries.data();
        const float* rows[clusterSize];
        for (int i = 0; i < clusterSize; i++)
            rows[place(i)] = &table.values[size_t(2) * types.type[i] * columns];
        for (int column = 0; column < columns; column++) {
            auto both = [&](int i) {
                using Doubles = double __attribute__((vector_size(16)));
                return Doubles{simd::loadAs<double>(rows[i] + 2 * column),
                               simd::loadAs<double>(rows[i + 1] + 2 * column)};
            };
            simd::storeAs(target[column].values, both(0));
            simd::storeAs(target[column].values + 4, both(2));
        }
    }

    /** A copy of this in a local variable stays in a register while a kernel writes to memory. */
    struct View {
        const float* values;

        DREIDING_INLINE void lookUp(const ClusterTypes& types, Float (&first)[parts],
                                    Float (&second)[parts]) const {
            auto entry = [&](int j) { return values + types.type[j].offset; };
#if defined(__AVX512F__)
            auto both = [&](int j) -> Float {
                return _mm512_mask_broadcast_f32x8(
                    _mm512_maskz_broadcast_f32x8(simd::allLanes, _mm256_load_ps(entry(j))), 0xFF00,
                    _mm256_load_ps(entry(j + 1)));
            };
            const Float low = both(0), high = both(2);
            first[0] = simd::shuffle<Pick<0>>(low, high);
            second[0] = simd::shuffle<Pick<1>>(low, high);
#else
#pragma GCC unroll 2
            for (int half = 0; half < 8 / width; half++) {
                Float a = Float::load(entry(0) + 4 * half), b = Float::load(entry(1) + 4 * half),
                      c = Float::load(entry(2) + 4 * half), d = Float::load(entry(3) + 4 * half);
                simd::transposeQuarters(a, b, c, d);
                first[2 * half] = a, second[2 * half] = b;
                first[2 * half + 1] = c, second[2 * half + 1] = d;
            }
#endif
        }
    };

    View view() const { return {reinterpret_cast<const float*>(entries.data())}; }

private:
    /** With 8 lanes, each half of an entry serves the same half of both parts. */
    static constexpr int place(int i) { return width == 8 ? i % 2 * 2 + i / 2 : i; }

    template <int Parameter> struct Pick {
        static constexpr int at(int lane) { return lane % 4 * 8 + lane / 4 * 2 + Parameter; }
    };
    struct Entry {
        float values[2 * clusterSize];
    };
    AlignedVector<Entry> entries;
};

} // namespace OpenMMDreiding::tile
