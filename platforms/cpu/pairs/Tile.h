#pragma once

#include "dreiding/internal/Triple.h"
#include "simd/Transpose.h"

/**
 * A tile is the 16 pairs between two clusters of four particles, i and j (Pall and Hess 2013). Pair
 * number 4 i + j is also its bit in a mask. A tile fills 1, 2 or 4 vectors, called its parts.
 */
namespace OpenMMDreiding::tile {

using simd::Float;
using simd::Mask;
using simd::width;
using Vector = Triple<Float>;

constexpr int clusterSize = 4;
constexpr int parts = 16 / width;
constexpr unsigned allPairs = 0xFFFF;

/** Empty slots lie this far along x, so that no cutoff reaches them. */
constexpr float farAway = 1e15f;

/** Single-precision coordinates, and one more number that a kernel wants with them. */
struct alignas(64) Cluster {
    float x[clusterSize], y[clusterSize], z[clusterSize], extra[clusterSize];
};

/** Calls body(part) with each part's number as a compile-time constant. */
template <int Part = 0, class Body> DREIDING_INLINE void forEachPart(Body body) {
    body(std::integral_constant<int, Part>());
    if constexpr (Part + 1 < parts)
        forEachPart<Part + 1>(body);
}

DREIDING_INLINE Mask partMask(unsigned bits, int part) {
    return Mask::fromBits(bits >> part * width);
}

template <int Part> struct SpreadI {
    static constexpr int at(int lane) { return lane / 4 * 4 + Part * width / 4 + lane / 4; }
};

/** The values of the four i particles, at their lanes in one part. */
template <int Part> DREIDING_INLINE Float ofI(const float* values) {
    const Float repeated = simd::repeatQuarter(values);
    return simd::shuffle<SpreadI<Part>>(repeated, repeated);
}

/** The values of the four j particles, at their lanes in any part. */
DREIDING_INLINE Float ofJ(const float* values) {
    return simd::repeatQuarter(values);
}

/** Empty i slots go to the opposite side, to stay apart from empty j slots. */
template <int Part>
DREIDING_INLINE Vector positionsOfI(const Cluster& cluster, const Triple<float>& shift) {
    const Float x = ofI<Part>(cluster.x);
    return {select(x < farAway, x + shift.x, -x), ofI<Part>(cluster.y) + shift.y,
            ofI<Part>(cluster.z) + shift.z};
}

DREIDING_INLINE Vector positionsOfJ(const Cluster& cluster) {
    return {ofJ(cluster.x), ofJ(cluster.y), ofJ(cluster.z)};
}

/** One lane for each slot of as many consecutive clusters as fill a vector. */
DREIDING_INLINE Vector positionsOfBlock(const Cluster* clusters) {
    return {simd::loadQuarters([&](int q) { return clusters[q].x; }),
            simd::loadQuarters([&](int q) { return clusters[q].y; }),
            simd::loadQuarters([&](int q) { return clusters[q].z; })};
}

struct RecordOrder {
    static constexpr int at(int lane) { return lane % 4 * 4 + lane / 4; }
};

/** Writes x, y, z and the extra number of each particle side by side, less an offset. */
DREIDING_INLINE void storeRecords(const Cluster& cluster, simd::Float4 offset,
                                  simd::Float4* records) {
    if constexpr (width == 16) {
        const Float all = simd::loadAs<simd::NativeFloat>(&cluster);
        simd::storeAs(records, simd::shuffle<RecordOrder>(all, all) -
                                   ofJ(reinterpret_cast<const float*>(&offset)));
    } else {
        Float columns[] = {ofJ(cluster.x), ofJ(cluster.y), ofJ(cluster.z), ofJ(cluster.extra)};
        simd::transposeQuarters(columns[0], columns[1], columns[2], columns[3]);
#pragma GCC unroll 4
        for (int i = 0; i < clusterSize; i++)
            records[i] = simd::quarter<0>(columns[i]) - offset;
    }
}

/** Calls use(i, total) for each i particle of a part, with the sum over its lanes as x, y, z, 0. */
template <class Use> DREIDING_INLINE void sumOverJ(Vector values, int part, Use use) {
    Float fourth = 0;
    simd::transposeQuarters(values.x, values.y, values.z, fourth);
    simd::forEachQuarter((values.x + values.y) + (values.z + fourth),
                         [&](int q, simd::Float4 total) { use(part * width / 4 + q, total); });
}

/** The force on a cluster, left in several partial sums so that a tile needs few shuffles. */
struct alignas(4 * width) ClusterForce {
    static constexpr int yStart = width == 16 ? 8 : width, zStart = 2 * yStart;
    float lanes[zStart + width];

    DREIDING_INLINE void addOverI(const Vector& force) {
        auto add = [&](int start, Float value) {
            (Float::load(lanes + start) + value).store(lanes + start);
        };
        if constexpr (width == 16) {
            add(0, simd::shuffle<simd::AlternateQuarters<0>>(force.x, force.y) +
                       simd::shuffle<simd::AlternateQuarters<1>>(force.x, force.y));
        } else {
            add(0, force.x);
            add(yStart, force.y);
        }
        add(zStart, force.z);
    }

    DREIDING_INLINE void add(int particle, float x, float y, float z) {
        lanes[particle] += x;
        lanes[yStart + particle] += y;
        lanes[zStart + particle] += z;
    }

    DREIDING_INLINE Triple<simd::Float4> total() const {
        auto sum = [&](int start, int count) {
            auto result = simd::loadAs<simd::Float4>(lanes + start);
            for (int k = 4; k < count; k += 4)
                result += simd::loadAs<simd::Float4>(lanes + start + k);
            return result;
        };
        return {sum(0, yStart), sum(yStart, yStart), sum(zStart, width)};
    }
};

} // namespace OpenMMDreiding::tile
