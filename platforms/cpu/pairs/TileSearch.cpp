#include "TileSearch.h"
#include <algorithm>
#include <limits>

using OpenMM::Vec3;
using namespace OpenMMDreiding::simd;

namespace OpenMMDreiding {
namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();
constexpr uint32_t bothHalves = 0x10001;
/** The pairs with j > i. */
constexpr uint32_t aboveDiagonal = 0x08CE;

Triple<float> halfWidths(const Box& box) {
    if (!box.periodic)
        return {infinity, infinity, infinity};
    return {float(box.a[0] / 2), float(box.b[1] / 2), float(box.c[2] / 2)};
}

} // namespace

TileSearch::TileSearch(const ClusterSet& iSet, const ClusterSet& jSet,
                       const SpecialPartners& special, const Vec3* positions, const Box& box,
                       float radius, float nearDistance)
    : iSet(iSet), jSet(jSet), special(special), positions(positions), box(box),
      halfBox(halfWidths(box)), oneSet(&iSet == &jSet), radius(radius), nearDistance(nearDistance),
      margin(infinity), candidates(jSet.size() + 2 * width) {}

void TileSearch::search(Range clusters, TileChunk& chunk) {
    chunk.clusters = clusters;
    chunk.outer.rows.clear();
    chunk.outer.entries.clear();
    chunk.specials.clear();
    for (int cluster = clusters.begin; cluster < clusters.end; cluster++)
        if (iSet.itemInSlot[4 * cluster] >= 0) {
            findMasks(cluster, chunk);
            searchImages(cluster, chunk.outer);
        }
}

uint32_t& TileSearch::maskOf(int cluster, const Shift& shift) {
    for (MaskedTile& tile : masked)
        if (tile.cluster == cluster && tile.shift == shift)
            return tile.mask;
    masked.push_back({cluster, shift, ~0u});
    return masked.back().mask;
}

Shift TileSearch::nearestShift(int slotI, int slotJ, Triple<float>& separation) const {
    if (std::abs(separation.x) < 0.9f * halfBox.x && std::abs(separation.y) < 0.9f * halfBox.y &&
        std::abs(separation.z) < 0.9f * halfBox.z)
        return {};
    const Vec3 nearest = box.nearestImage(positions[jSet.particleInSlot[slotJ]] -
                                          positions[iSet.particleInSlot[slotI]]);
    Vec3 gap = Vec3(separation.x, separation.y, separation.z) - nearest;
    separation = {float(nearest[0]), float(nearest[1]), float(nearest[2])};
    const Vec3 turns = box.reduce(gap);
    return {int(turns[0]), int(turns[1]), int(turns[2])};
}

void TileSearch::findMasks(int cluster, TileChunk& chunk) {
    masked.clear();
    if (oneSet)
        maskOf(cluster, {}) = aboveDiagonal * bothHalves;
    for (int slotI = 4 * cluster; slotI < 4 * cluster + 4 && iSet.itemInSlot[slotI] >= 0; slotI++) {
        const int item = iSet.itemInSlot[slotI];
        for (int k = special.start[item]; k < special.start[item + 1]; k++) {
            const SpecialPartners::Partner& partner = special.partners[k];
            const int slotJ = jSet.slotOfItem[partner.item];
            if (oneSet && slotJ / 4 < cluster)
                continue;
            Triple<float> separation = jSet.position(slotJ) - iSet.position(slotI);
            const Shift shift = nearestShift(slotI, slotJ, separation);
            // Within a cluster a pair comes up both ways, and the tiles hold one of them.
            if (oneSet && slotJ / 4 == cluster &&
                (shift == Shift() ? slotJ < slotI : shift < Shift()))
                continue;
            margin =
                std::min({margin, halfBox.x - std::abs(separation.x),
                          halfBox.y - std::abs(separation.y), halfBox.z - std::abs(separation.z)});
            const bool near =
                nearDistance > 0 && dot(separation, separation) < nearDistance * nearDistance;
            maskOf(slotJ / 4, shift) &= ~((near ? 1 : bothHalves) << (slotI % 4 * 4 + slotJ % 4));
            if (partner.listed || !near)
                chunk.specials.push_back({slotI, slotJ, shift, partner.id, near});
        }
    }
}

void TileSearch::searchImages(int cluster, TileRows& list) {
    if (!box.periodic)
        return addRow(cluster, {}, list);
    // The multiples of a box length that bring the cluster within the radius of the box.
    auto reach = [&](int axis, double length, double offset) {
        const double limit = length / 2 + radius + 1e-4;
        return Range{int(std::ceil((-limit - offset - iSet.upper[axis][cluster]) / length)),
                     int(std::floor((limit - offset - iSet.lower[axis][cluster]) / length)) + 1};
    };
    const Range cs = reach(2, box.c[2], 0);
    for (int c = cs.begin; c < cs.end; c++) {
        const Range bs = reach(1, box.b[1], c * box.c[1]);
        for (int b = bs.begin; b < bs.end; b++) {
            const Range as = reach(0, box.a[0], c * box.c[0] + b * box.b[0]);
            for (int a = as.begin; a < as.end; a++)
                addRow(cluster, {a, b, c}, list);
        }
    }
}

int TileSearch::findCandidates(int cluster, const Shift& shift) {
    const Triple<float> offset = shift.in(box);
    const float offsets[3] = {offset.x, offset.y, offset.z};
    float low[3], high[3];
    const float *jLow[3], *jHigh[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = iSet.lower[axis][cluster] + offsets[axis];
        high[axis] = iSet.upper[axis][cluster] + offsets[axis];
        jLow[axis] = jSet.lower[axis].data();
        jHigh[axis] = jSet.upper[axis].data();
    }
    // A cluster meets its own images in one of each two opposite directions.
    const int firstJ = !oneSet ? 0 : shift < Shift() ? cluster + 1 : cluster;
    const ClusterSet::Axis &xAxis = jSet.xAxis, &yAxis = jSet.yAxis;
    const float radius2 = radius * radius;
    const int ownX = xAxis.cell(low[0]), lastX = xAxis.cell(high[0] + radius);
    int32_t* found = candidates.data();
    for (int x = xAxis.cell(low[0] - radius); x <= lastX; x++) {
        const int* columnStart = &jSet.columnStart[x * yAxis.cells];
        if (columnStart[yAxis.cells] <= firstJ)
            continue;
        const float edge = xAxis.start + (x < ownX ? x + 1 : x) / xAxis.cellsPerLength;
        const float gap = x == ownX ? 0 : std::max(0.0f, x < ownX ? low[0] - edge : edge - high[0]);
        const float reach = std::sqrt(std::max(0.0f, radius2 - gap * gap));
        const int lastY = yAxis.cell(high[1] + reach);
        for (int y = yAxis.cell(low[1] - reach); y <= lastY; y++) {
            int j = std::max(firstJ, columnStart[y]);
            const int end = columnStart[y + 1];
            // Skip what lies wholly below, without branching on the data.
            for (int count = end - j; count > 4; count -= count / 2)
                j += jHigh[2][j + count / 2 - 1] < low[2] - reach ? count / 2 : 0;
            for (; j < end; j += width) {
                Float distance2 = 0;
#pragma GCC unroll 3
                for (int axis = 0; axis < 3; axis++) {
                    const Float apart = max(max(Float::load(jLow[axis] + j) - high[axis],
                                                low[axis] - Float::load(jHigh[axis] + j)),
                                            0);
                    distance2 += apart * apart;
                }
                found +=
                    compress(found, Mask::first(end - j) & (distance2 < radius2), j + laneIndex());
                if (jLow[2][j + width - 1] > high[2] + reach)
                    break;
            }
        }
    }
    return found - candidates.data();
}

void TileSearch::addRow(int cluster, const Shift& shift, TileRows& list) {
    const auto first = candidates.begin(), last = first + findCandidates(cluster, shift);
    if (first == last)
        return;
    TileRows::Row row{cluster, shift, int(list.entries.size()), 0, 0};
    std::sort(masked.begin(), masked.end(),
              [](const MaskedTile& a, const MaskedTile& b) { return a.cluster < b.cluster; });
    // Both are in ascending order. Masked tiles are moved out, and the gaps they leave are closed.
    auto kept = first, next = first;
    for (const MaskedTile& tile : masked) {
        if (!(tile.shift == shift))
            continue;
        const auto place = std::lower_bound(next, last, tile.cluster);
        if (place == last || *place != tile.cluster)
            continue;
        list.entries.push_back(tile.cluster);
        list.entries.push_back(int32_t(tile.mask));
        kept = kept == next ? place : std::copy(next, place, kept);
        next = place + 1;
    }
    row.plainBegin = list.entries.size();
    list.entries.insert(list.entries.end(), first, kept);
    list.entries.insert(list.entries.end(), next, last);
    row.end = list.entries.size();
    list.rows.push_back(row);
}

void pruneTiles(const TileRows& outer, TileRows& inner, const ClusterSet& iSet,
                const ClusterSet& jSet, const Box& box, float radius) {
    const Float radius2 = radius * radius;
    const tile::Cluster* jClusters = jSet.clusters.data();
    const int32_t* entries = outer.entries.data();
    inner.rows.clear();
    if (inner.entries.size() <= outer.entries.size())
        inner.entries.resize(outer.entries.size() + 1);
    int32_t* kept = inner.entries.data();
    int count = 0;
    for (const TileRows::Row& row : outer.rows) {
        tile::Vector positions[tile::parts];
        const Triple<float> shift = row.shift.in(box);
        tile::forEachPart([&](auto part) {
            positions[part] = tile::positionsOfI<part>(iSet.clusters[row.cluster], shift);
        });
        auto inRange = [&](int j) {
            const tile::Vector others = tile::positionsOfJ(jClusters[j]);
            Float nearest;
            tile::forEachPart([&](auto part) {
                const tile::Vector apart = others - positions[part];
                nearest = part == 0 ? dot(apart, apart) : min(nearest, dot(apart, apart));
            });
            return any(nearest < radius2);
        };
        const int begin = count, plainBegin = row.plainBegin, end = row.end;
        for (int k = row.begin; k < plainBegin; k += 2) {
            kept[count] = entries[k];
            kept[count + 1] = entries[k + 1];
            count += 2 * inRange(entries[k]);
        }
        const int maskedEnd = count;
#pragma GCC unroll 2
        for (int k = plainBegin; k < end; k++) {
            const int j = entries[k];
            kept[count] = j;
            count += inRange(j);
        }
        if (count > begin)
            inner.rows.push_back({row.cluster, row.shift, begin, maskedEnd, count});
    }
    kept[count] = 0; // for forEachTile to start on, after the last tile
}

} // namespace OpenMMDreiding
