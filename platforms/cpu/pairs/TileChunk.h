#pragma once

#include "dreiding/internal/Box.h"
#include "dreiding/internal/Triple.h"
#include "parallel/Team.h"
#include "simd/Simd.h"
#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

namespace OpenMMDreiding {

/** A whole number of each box vector, added to the i side of a pair. */
struct Shift {
    int a = 0, b = 0, c = 0;

    Triple<float> in(const Box& box) const {
        const OpenMM::Vec3 shift = box.a * a + box.b * b + box.c * c;
        return {float(shift[0]), float(shift[1]), float(shift[2])};
    }
    bool operator==(const Shift& other) const {
        return a == other.a && b == other.b && c == other.c;
    }
    bool operator<(const Shift& other) const {
        return std::tie(c, b, a) < std::tie(other.c, other.b, other.a);
    }
};

/** The tiles of some consecutive i clusters. */
struct TileRows {
    /**
     * One image of an i cluster. Entries from begin to plainBegin come in twos, a j cluster and its
     * mask, and those from there to end are j clusters whose pairs all count. The low 16 bits of a
     * mask are the pairs that count. The high 16 add the special pairs that are sure to stay within
     * TileList::Settings::nearDistance.
     */
    struct Row {
        int cluster;
        Shift shift;
        int begin, plainBegin, end;
    };

    std::vector<Row> rows;
    std::vector<int32_t> entries;
};

namespace tile {

/** A cluster's number, scaled once so that each array of records is then one addressing mode away.
 */
class Index {
public:
    explicit Index(int32_t cluster) : scaled(size_t(uint32_t(cluster)) * 16) {
        asm("" : "+r"(scaled)); // or the compiler would shift the plain number again for each array
    }

    template <class Record> Record& in(Record* array) const {
        static_assert(sizeof(Record) % 16 == 0);
        using Byte = std::conditional_t<std::is_const_v<Record>, const char, char>;
        return *reinterpret_cast<Record*>(reinterpret_cast<Byte*>(array) +
                                          scaled * (sizeof(Record) / 16));
    }

private:
    size_t scaled;
};

/**
 * Starts each tile before the one ahead of it is finished. The entry after the row's last must be a
 * cluster too, as it is in a pruned list.
 */
template <class Start, class Weigh, class Apply>
[[gnu::always_inline]] inline void overlapTiles(const TileRows::Row& row, const int32_t* entries,
                                                Start start, Weigh weigh, Apply apply) {
    const int32_t* entry = entries + row.begin;
    Index j(*entry);
    auto started = start(j);
    auto advance = [&](auto masked, int32_t mask, int32_t following) {
        Index next(following);
        auto nextStarted = start(next);
        apply(j, started, weigh(masked, j, uint32_t(mask), started));
        j = next;
        started = nextStarted;
    };
    for (const int32_t* end = entries + row.plainBegin; entry < end; entry += 2)
        advance(std::true_type(), entry[1], entry[2]);
    // Taken in twos, the tiles trade registers without moves.
    for (const int32_t* end = entries + row.end; entry < end;) {
        advance(std::false_type(), 0, *++entry);
        if (entry == end)
            break;
        advance(std::false_type(), 0, *++entry);
    }
}

/** Takes a batch of tiles through one stage at a time, with what lies between in the L1 cache. */
template <bool Masked, class Start, class Weigh, class Apply>
[[gnu::always_inline]] inline void batchTiles(const int32_t* entry, const int32_t* end, Start start,
                                              Weigh weigh, Apply apply) {
    constexpr int stride = Masked ? 2 : 1, batch = 32;
    const std::bool_constant<Masked> masked;
    auto j = [&](int k) { return Index(entry[k * stride]); };
    decltype(start(j(0))) started[batch];
    decltype(weigh(masked, j(0), 0, started[0])) weights[batch];
    while (entry < end) {
        const int count = std::min<int>(batch, (end - entry) / stride);
        for (int k = 0; k < count; k++)
            started[k] = start(j(k));
        for (int k = 0; k < count; k++)
            weights[k] = weigh(masked, j(k), Masked ? entry[k * stride + 1] : 0, started[k]);
        for (int k = 0; k < count; k++)
            apply(j(k), started[k], weights[k]);
        entry += count * stride;
    }
}

/**
 * For each tile of a row: s = start(j), w = weigh(masked, j, mask, s) and apply(j, s, w), where
 * `masked` is a compile-time truth value. A tile is one chain of dependent operations, longer than
 * the processor looks ahead, so stages of different tiles are put side by side. Only AVX-512 has
 * the registers for two tiles at once.
 */
template <class... Stages>
[[gnu::always_inline]] inline void forEachTile(const TileRows::Row& row, const int32_t* entries,
                                               Stages... stages) {
    if constexpr (simd::width == 16) {
        overlapTiles(row, entries, stages...);
    } else {
        batchTiles<true>(entries + row.begin, entries + row.plainBegin, stages...);
        batchTiles<false>(entries + row.plainBegin, entries + row.end, stages...);
    }
}

} // namespace tile

/** The nearest image of a pair that is masked out of its tile. */
struct SpecialPair {
    int slotI, slotJ;
    Shift shift;
    int id;
    /** Whether it is among the high bits of its tile's mask. */
    bool near;
};

struct TileChunk {
    Range clusters;
    /** From the search, and what pruning left of that. */
    TileRows outer, inner;
    /** Those that the kernel asked for, and all that are not near. */
    std::vector<SpecialPair> specials;
};

} // namespace OpenMMDreiding
