#pragma once

#include "pairs/Tile.h"
#include "pairs/TileChunk.h"
#include <array>
#include <utility>

namespace OpenMMDreiding {

/**
 * The acceptors that may bond to each of a cluster's four donor sites. Only about one pair in seven
 * of a tile is both in range and in front of the hydrogen, so sifting them first saves most of the
 * arithmetic.
 */
class HbondCandidates {
public:
    /** As the extra number of an acceptor. The bias keeps it a normal float, which survives sums.
     */
    static float tagOf(int slot) {
        const int32_t bits = slot + tagBias;
        return simd::loadAs<float>(&bits);
    }
    static simd::Int slotsOf(simd::Float tags) { return simd::Int(tags.v) - tagBias; }

    static constexpr int mostTiles = 128;

    HbondCandidates() {
        for (simd::Float4& record : records)
            record[3] = tagOf(0);
    }

    /**
     * Sifts the tiles of some rows of one cluster, and calls use() whenever the lists are full and
     * at the end. A pair stays if it is within `cutoff`, and its arm from the hydrogen reaches less
     * than `behind` towards the donor.
     */
    template <class Use>
    DREIDING_INLINE void sift(const TileRows::Row* row, const TileRows::Row* lastRow,
                              const int32_t* entries, const tile::Cluster& donors,
                              const tile::Cluster& arms, const tile::Cluster* acceptors,
                              const Box& box, float cutoff, float behind, Use use) {
        using namespace tile;
        Vector units[parts];
        Float limits[parts];
        forEachPart([&](auto part) {
            units[part] = {ofI<part>(arms.x), ofI<part>(arms.y), ofI<part>(arms.z)};
            limits[part] = behind - ofI<part>(arms.extra);
        });
        int count = 0;
        for (; row != lastRow; row++) {
            const Triple<float> shift = row->shift.in(box);
            const simd::Float4 shiftRecord{shift.x, shift.y, shift.z, 0};
            Vector positions[parts];
            forEachPart([&](auto part) { positions[part] = positionsOfI<part>(donors, shift); });
            auto addTile = [&](int j, unsigned mask) {
                if (count == mostTiles) {
                    makeLists(std::exchange(count, 0));
                    use();
                }
                const Vector others = positionsOfJ(acceptors[j]);
                unsigned bits = 0;
                forEachPart([&](auto part) {
                    const Vector apart = others - positions[part];
                    const Mask stays = (dot(apart, apart) < cutoff * cutoff) &
                                       (dot(apart, units[part]) < limits[part]);
                    bits |= stays.bits() << part * width;
                });
                storeRecords(acceptors[j], shiftRecord, records + clusterSize * count);
                masks[count++] = bits & mask;
            };
            const int plainBegin = row->plainBegin, end = row->end;
            for (int k = row->begin; k < plainBegin; k += 2)
                addTile(entries[k], entries[k + 1]);
            for (int k = plainBegin; k < end; k++)
                addTile(entries[k], ~0u);
        }
        makeLists(count);
        use();
    }

    /** How many candidates each site has. */
    float counts[tile::clusterSize] = {};

    /**
     * x, y, z and the tag of a site's candidate, at the image that the site sees. Past its count,
     * up to the largest count rounded up to four, this is some acceptor's record.
     */
    DREIDING_INLINE const float* record(int site, int n) const {
        return reinterpret_cast<const float*>(reinterpret_cast<const char*>(records) +
                                              lists[site][n]);
    }

private:
    static constexpr int32_t tagBias = 0x20000000;

    /** Byte offsets into `records`. */
    using Offsets = uint16_t __attribute__((vector_size(16)));

    /** For each choice among the eight records of two tiles, their offsets side by side. */
    struct Choices {
        uint16_t offsets[256][8];
        uint8_t counts[256];
    };
    static constexpr Choices choices = [] {
        Choices table{};
        for (int bits = 0; bits < 256; bits++)
            for (int k = 0; k < 8; k++)
                if (bits >> k & 1)
                    table.offsets[bits][table.counts[bits]++] = k * sizeof(simd::Float4);
        return table;
    }();

    DREIDING_INLINE void makeLists(int tiles) {
        masks[tiles] = 0;
        size_t sizes[tile::clusterSize] = {};
        Offsets start{};
        for (int t = 0; t < tiles; t += 2, start += 8 * sizeof(simd::Float4)) {
            // A byte for each site: sites 0 and 2, then 1 and 3.
            const unsigned first = masks[t], second = masks[t + 1];
            const unsigned bytes[] = {(first & 0x0F0F) | (second & 0x0F0F) << 4,
                                      (first & 0xF0F0) >> 4 | (second & 0xF0F0)};
#pragma GCC unroll 4
            for (int site = 0; site < tile::clusterSize; site++) {
                const size_t bits = uint8_t(bytes[site % 2] >> site / 2 * 8);
                simd::storeAs(lists[site] + sizes[site],
                              simd::loadAs<Offsets>(choices.offsets[bits]) + start);
                sizes[site] += choices.counts[bits];
            }
        }
#pragma GCC unroll 4
        for (int site = 0; site < tile::clusterSize; site++)
            counts[site] = int(sizes[site]);
    }

    alignas(64) simd::Float4 records[tile::clusterSize * mostTiles] = {};
    /** The pairs of each tile that stay. */
    uint16_t masks[mostTiles + 1] = {};
    uint16_t lists[tile::clusterSize][tile::clusterSize * mostTiles] = {};
};

} // namespace OpenMMDreiding
