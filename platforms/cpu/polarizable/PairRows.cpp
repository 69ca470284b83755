#include "PairRows.h"
#include <algorithm>

using namespace OpenMMDreiding::simd;

namespace OpenMMDreiding::CpuPolarizable {
namespace {

using Int4 = int32_t __attribute__((vector_size(16)));

template <class... Arrays> void growTo(size_t size, Arrays&... arrays) {
    ((arrays.size() < size ? arrays.resize(size + size / 16) : void()), ...);
}

} // namespace

void PairRows::build(int thread, const Box& box) {
    Share& share = shares[thread];
    share.rows.clear();
    share.scaleSets.clear();
    share.size = 0;
    sites.list.forEachChunk(thread, [&](const TileChunk& chunk) {
        const TileRows::Row *row = chunk.inner.rows.data(),
                            *lastRow = row + chunk.inner.rows.size();
        const SpecialPair *special = chunk.specials.data(),
                          *lastSpecial = special + chunk.specials.size();
        auto specialsFrom = [&](int slot) {
            return std::find_if(special, lastSpecial,
                                [&](const SpecialPair& pair) { return pair.slotI >= slot; });
        };
        while (row != lastRow) {
            const int cluster = row->cluster, first = tile::clusterSize * cluster;
            const TileRows::Row* next = std::find_if(
                row, lastRow, [&](const TileRows::Row& other) { return other.cluster != cluster; });
            special = specialsFrom(first);
            collect(chunk.inner, row, next, specialsFrom(first + tile::clusterSize) - special, box,
                    candidates[thread]);
            for (int slot = first; slot < first + tile::clusterSize; slot++) {
                const SpecialPair* end = specialsFrom(slot + 1);
                if (sites.clusters.particleInSlot[slot] >= 0)
                    addRow(slot, special, end, box, candidates[thread], share);
                special = end;
            }
            row = next;
        }
    });
}

[[gnu::flatten]] void PairRows::collect(const TileRows& list, const TileRows::Row* begin,
                                        const TileRows::Row* end, int scaledPairs, const Box& box,
                                        Candidates& found) const {
    const size_t most = tile::clusterSize * (end[-1].end - begin->begin) + scaledPairs + 2 * width;
    growTo(most, found.x, found.y, found.z, found.allowed, found.near, found.far);
    growTo(4 * most, found.records);
    const tile::Cluster* clusters = sites.clusters.clusters.data();
    const int32_t* entries = list.entries.data();
    float *x = found.x.data(), *y = found.y.data(), *z = found.z.data();
    int32_t *allowed = found.allowed.data(), *slots = found.far.data();
    int count = 0;
    for (const TileRows::Row* row = begin; row != end; row++) {
        const Triple<float> shift = row->shift.in(box);
        auto add = [&](int j, int32_t mask) {
            constexpr Int4 members = {0, 1, 2, 3};
            storeAs(x + count, loadAs<Float4>(clusters[j].x) - shift.x);
            storeAs(y + count, loadAs<Float4>(clusters[j].y) - shift.y);
            storeAs(z + count, loadAs<Float4>(clusters[j].z) - shift.z);
            storeAs(slots + count, Listed::unit * (tile::clusterSize * j + members));
            storeAs(allowed + count, mask >> members);
            count += tile::clusterSize;
        };
        const int plainBegin = row->plainBegin, last = row->end;
        for (int k = row->begin; k < plainBegin; k += 2)
            add(entries[k], entries[k + 1]);
        for (int k = plainBegin; k < last; k++)
            add(entries[k], -1);
    }
    storeAs(allowed + count, Int{});
    found.count = count;
    for (int n = 0; n < count; n += width) {
        Float parts[4] = {Float::load(x + n), Float::load(y + n), Float::load(z + n),
                          loadAs<NativeFloat>(slots + n)};
        transposeQuarters(parts[0], parts[1], parts[2], parts[3]);
        float* records = &found.records[4 * n];
#pragma GCC unroll 4
        for (int k = 0; k < 4; k++)
            forEachQuarter(
                parts[k], [&](int q, Float4 record) { storeAs(records + 16 * q + 4 * k, record); });
    }
}

[[gnu::flatten]] void PairRows::addRow(int slot, const SpecialPair* begin, const SpecialPair* end,
                                       const Box& box, Candidates& found, Share& share) const {
    const Triple<float> own = sites.clusters.position(slot);
    const Vector center = {own.x, own.y, own.z};
    const float cutoff2 = cutoff * cutoff;
    int32_t *near = found.near.data(), *far = found.far.data();
    int nearCount = 0, farCount = 0;

    const size_t firstSet = share.scaleSets.size();
    for (const SpecialPair* pair = begin; pair != end; pair++) {
        const Triple<float> other = sites.clusters.position(pair->slotJ) - pair->shift.in(box);
        if (!(dot(other - own, other - own) < cutoff2))
            continue;
        float* record = &found.records[4 * (found.count + nearCount)];
        storeAs(record, other);
        storeAs(record + 3, Listed::unit * pair->slotJ);
        near[nearCount] = Listed::unit * (found.count + nearCount);
        nearCount++;
        share.scaleSets.push_back(pair->id);
    }
    const int scaled = roundUp(nearCount);
    share.scaleSets.resize(firstSet + scaled, 0);

    const float *x = found.x.data(), *y = found.y.data(), *z = found.z.data();
    const int32_t* allowed = found.allowed.data();
    const int bit = 1 << slot % tile::clusterSize * tile::clusterSize;
    for (int n = 0, count = found.count; n < count; n += width) {
        const Vector r =
            Vector{Float::load(x + n), Float::load(y + n), Float::load(z + n)} - center;
        const Float r2 = dot(r, r);
        const Mask inside = (r2 < cutoff2) & (toFloat(loadAs<Int>(allowed + n) & bit) > 0);
        const Mask isNear = r2 < nearDistance * nearDistance;
        const Int codes = Listed::unit * n + Listed::unit * laneIndex();
        nearCount += compress(near + nearCount, inside & isNear, codes);
        farCount += compress(far + farCount, inside & !isNear, codes);
    }
    const int count = nearCount + farCount;
    if (count == 0)
        return;
    for (int n = 0; n < farCount; n += width)
        storeAs(near + nearCount + n, loadAs<Int>(far + n));
    storeAs(near + count, Int{});

    const size_t start = share.size;
    share.size += roundUp(count);
    share.rows.push_back(
        {slot, start, start + scaled, start + roundUp(nearCount), share.size, firstSet});
    growTo(share.size + View::lookAhead, share.others, share.x, share.y, share.z);
    const View view(share);
    const float* records = found.records.data();
    const Float spares = NativeFloat(Listed::unit * (sites.firstSpare() + laneIndex()));
    float *toX = &share.x[start], *toY = &share.y[start], *toZ = &share.z[start];
    int32_t* others = &share.others[start];
    for (int n = 0; n < count; n += width) {
        view.prefetch(start + n + View::lookAhead);
        const Quad other = loadQuad(records, 4, Listed{near + n});
        const Vector r = other.xyz - center;
        const Mask real = Mask::first(count - n);
        select(real, r.x, 1).store(toX + n);
        keep(real, r.y).store(toY + n);
        keep(real, r.z).store(toZ + n);
        storeAs(others + n, select(real, other.w, spares));
    }
}

} // namespace OpenMMDreiding::CpuPolarizable
