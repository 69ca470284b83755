#pragma once

#include "dreiding/internal/Box.h"
#include "dreiding/internal/Triple.h"
#include "parallel/Team.h"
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

/**
 * Calls finish(masked, j, mask, start(j)) for each tile of a row, where `masked` is a compile-time
 * truth value. A tile is one long chain of dependent operations, longer than the processor looks
 * ahead, so the next tile is started before this one is finished.
 */
template <class Start, class Finish>
[[gnu::always_inline]] inline void forEachTile(const TileRows::Row& row, const int32_t* entries, Start start, Finish finish) {
    const int32_t *entry = entries + row.begin, *last = entries + row.end - (row.end > row.plainBegin ? 1 : 2);
    auto started = start(uint32_t(*entry));
    for (const int32_t* end = entries + row.plainBegin; entry < end; entry += 2) {
        auto next = start(uint32_t(*std::min(entry + 2, last)));
        finish(std::true_type(), uint32_t(entry[0]), uint32_t(entry[1]), started);
        started = next;
    }
    for (; entry <= last; entry++) {
        auto next = start(uint32_t(*std::min(entry + 1, last)));
        finish(std::false_type(), uint32_t(*entry), 0, started);
        started = next;
    }
}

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
