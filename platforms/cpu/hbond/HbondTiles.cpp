#include "HbondTiles.h"
#include "dreiding/internal/PairFormulas.h"
#include "simd/NearestImage.h"
#include <algorithm>
#include <limits>

using namespace OpenMMDreiding::tile;

namespace OpenMMDreiding {
namespace {

using F = PairFormulas<Float>;

/** In nm, for the rounding by which sifting can differ from the test of a bond. */
constexpr float siftingMargin = 2e-4f;

/** As a loop's power: the cells differ only in their wells, and the rest is read at run time. */
constexpr int anyPower = -1;
/** As a loop's power: each lane looks up all its parameters, and images are checked. */
constexpr int anyCell = -2;

std::pair<double, double> wellOf(const HbondParameters& p) {
    return p.morse ? std::pair(p.depth, p.distance) : std::pair(p.c12, p.c10);
}

auto shapeOf(const HbondParameters& p) {
    return std::tie(p.morse, p.power, p.alpha, p.inner2, p.outer2, p.cosCutoff, p.cosOffset,
                    p.sinOffset);
}

} // namespace

/**
 * The bonds of one cluster's candidates. Each group of four lanes belongs to one site. With a
 * positive power, every bond has the same plain 12-10 form.
 */
template <int Power> class HbondTiles::Loop {
public:
    [[gnu::flatten]] static void run(const HbondTiles& tiles, int cluster, float weight,
                                     Work& work) {
        const Loop loop(tiles, work.box);
        forEachPart([&](auto part) { loop.template computePart<part>(cluster, weight, work); });
    }

private:
    using Cell = std::array<Float, fieldCount>;

    /** `apart` runs from the donor to the acceptor, and the arm from the hydrogen. */
    struct Geometry {
        Vector apart;
        Float r2, invR2, invArm, armAlongUnit;
    };

    /** The donor sites of one part, and their sums over acceptors. */
    struct Site {
        Vector donor, unit;
        Float length, invLength;
        /** The force on the hydrogen: its size along the unit vector, and what lies across that. */
        Float along;
        Vector across, onAcceptors;
        Float energy;
    };

    Loop(const HbondTiles& tiles, const Box& box) : tiles(tiles), box(box) {
        const size_t index = tiles.common ? tiles.common - tiles.data.table.data() : 0;
#pragma GCC unroll 11
        for (int field = 0; field < fieldCount; field++)
            common[field] = tiles.fields[field][index];
    }

    template <int Part> void computePart(int cluster, float weight, Work& work) const {
        constexpr int firstSite = Part * width / 4;
        const HbondCandidates& candidates = work.candidates;
        const float* counts = candidates.counts + firstSite;
        const int vectors = (int(*std::max_element(counts, counts + width / 4)) + 3) / 4;
        if (vectors == 0)
            return;
        const Cluster& arms = work.arms[cluster];
        Site site{};
        site.donor = positionsOfI<Part>(work.donors[cluster], {0, 0, 0});
        site.unit = {ofI<Part>(arms.x), ofI<Part>(arms.y), ofI<Part>(arms.z)};
        site.length = ofI<Part>(arms.extra);
        site.invLength = keep(site.length > 0, reciprocal(site.length));

        // A bond is a longer chain of dependent operations than the processor looks ahead. In three
        // short loops, the turns of each overlap.
        Geometry geometries[HbondCandidates::mostTiles];
        simd::Int slots[HbondCandidates::mostTiles];
        for (int v = 0; v < vectors; v++) {
            Vector others;
            Float tags;
            simd::loadRecords(
                [&](int lane) { return candidates.record(firstSite + lane / 4, 4 * v + lane % 4); },
                others.x, others.y, others.z, tags);
            slots[v] = HbondCandidates::slotsOf(tags);
            geometries[v] = measure(site, others);
        }

        Vector forces[HbondCandidates::mostTiles];
        Float remaining = ofI<Part>(candidates.counts) - simd::toFloat(simd::laneIndex() & 3);
        const Float rowStart = ofI<Part>(work.rowStarts + clusterSize * cluster);
        for (int v = 0; v < vectors; v++, remaining -= 4)
            forces[v] =
                bond(site, geometries[v], lookUp(rowStart, work.columns, slots[v]), remaining > 0) *
                weight;

        float* const sums = work.acceptorForces;
        for (int v = 0; v < vectors; v++) {
            const simd::Int offsets = 4 * slots[v];
            uint32_t places[width];
            simd::storeAs(places, offsets);
            asm("" : "+m"(places)); // loading lanes is cheaper than shuffling them out
            simd::addToRecords([&](int lane) { return sums + places[lane]; }, forces[v].x,
                               forces[v].y, forces[v].z, 0);
        }

        SiteForce* siteForces = work.siteForces + clusterSize * cluster;
        Vector onHydrogen = site.across + site.unit * (site.along - dot(site.across, site.unit));
        sumOverJ(onHydrogen * weight, Part,
                 [&](int i, simd::Float4 f) { siteForces[i].hydrogen += f; });
        sumOverJ((onHydrogen + site.onAcceptors) * weight, Part,
                 [&](int i, simd::Float4 f) { siteForces[i].donor -= f; });
        work.energy += weight * sum(site.energy);
    }

    Cell lookUp(Float rowStart, const float* columns, simd::Int slots) const {
        Cell cell = common;
        if constexpr (Power < 0) {
            if (tiles.data.table.size() == 1)
                return cell;
            const simd::Int index = toInt(rowStart) + toInt(simd::gather(columns, slots));
#pragma GCC unroll 11
            for (int field = 0; field < fieldCount; field++)
                if (Power == anyCell || field == first || field == second)
                    cell[field] = simd::gather(tiles.fields[field].data(), index);
        }
        return cell;
    }

    F::Radial well(Float r2, Float invR2, const Cell& cell) const {
        F::Radial plain = F::twelveTen(invR2, cell[first], cell[second]);
        if (Power > 0 || !tiles.data.anyMorse)
            return plain;
        const Float invR = rsqrt(r2);
        F::Radial other = F::morse(r2 * invR, invR, cell[first], cell[alpha], cell[second]);
        const Mask chosen = cell[isMorse] > 0;
        return {select(chosen, other.value, plain.value),
                select(chosen, other.forceOverR, plain.forceOverR)};
    }

    DREIDING_INLINE Vector armTo(const Site& site, const Vector& apart) const {
        Vector arm = apart + site.unit * site.length;
        return Power == anyCell && box.periodic ? simd::NearestImage(box)(arm) : arm;
    }

    DREIDING_INLINE Geometry measure(const Site& site, const Vector& acceptors) const {
        Vector apart = acceptors - site.donor, arm = armTo(site, apart);
        // The floor keeps a hydrogen that lies on an acceptor finite; it has no angle, and no bond.
        const Float r2 = dot(apart, apart),
                    arm2 = 1e-20f + arm.x * arm.x + arm.y * arm.y + arm.z * arm.z;
        return {apart, r2, reciprocal(r2), rsqrt(arm2), dot(site.unit, arm)};
    }

    /** F::hbondTerm, rearranged. Adds to the site's sums, and returns the acceptors' force. */
    Vector bond(Site& site, const Geometry& geometry, const Cell& cell, Mask counts) const {
        const auto& [apart, r2, invR2, invArm, armAlongUnit] = geometry;
        const Float cosTheta = armAlongUnit * invArm;
        F::Angular cosine{cosTheta, 1};
        if (Power < 0 && tiles.data.anyOffset)
            cosine = F::offsetCosine(site.unit, armTo(site, apart) * invArm, cosTheta,
                                     cell[cosOffset], cell[sinOffset]);
        Mask bonded = counts & (r2 < cell[outer2]) & (cosine.value < cell[cosCutoff]);
        // An arm this short is rounding: the acceptor is an image of the hydrogen itself.
        if constexpr (Power == anyCell)
            bonded = bonded & (site.length > 0) & (invArm < 1e4f);

        F::Radial radial =
            F::radialProduct(well(r2, invR2, cell),
                             F::charmmSwitch(r2, cell[inner2], cell[outer2], cell[switchScale]));
        F::Angular angular = Power == anyCell
                                 ? F::angularPowerByLane(cosine, cell[power], tiles.data.maxPower)
                                 : F::angularPower(cosine, Power > 0 ? Power : tiles.common->power);
        const Float value = keep(bonded, radial.value),
                    push = keep(bonded, radial.forceOverR * angular.value);
        // Bending pulls the acceptor by arm * outward - unit * sideways. The arm is `apart` plus a
        // multiple of the unit vector, unless it goes to another image, and so need not be formed.
        const Float sideways = value * (angular.slope * invArm);
        const Float outward = sideways * (cosTheta * invArm);
        Vector arm = Power == anyCell ? armTo(site, apart) : apart;
        Vector force = Power == anyCell ? apart * push + arm * outward - site.unit * sideways
                                        : apart * (push + outward) +
                                              site.unit * (outward * site.length - sideways);
        site.energy += value * angular.value;
        site.across = site.across + arm * (sideways * site.invLength - outward);
        site.along += sideways - outward * armAlongUnit;
        site.onAcceptors = site.onAcceptors + force;
        return force;
    }

    const HbondTiles& tiles;
    const Box& box;
    Cell common;
};

HbondTiles::HbondTiles(const HbondData& data) : data(data) {
    bool oneShape = true;
    for (const HbondParameters& p : data.table) {
        const double values[fieldCount] = {double(p.morse),  double(p.power), wellOf(p).first,
                                           wellOf(p).second, p.alpha,         p.inner2,
                                           p.outer2,         p.switchScale,   p.cosCutoff,
                                           p.cosOffset,      p.sinOffset};
        for (int field = 0; field < fieldCount; field++)
            fields[field].push_back(values[field]);
        if (p.interaction >= 0) {
            oneShape = oneShape && (!common || shapeOf(*common) == shapeOf(p));
            common = &p;
            const double smallestAngle =
                std::acos(p.cosCutoff) - std::atan2(p.sinOffset, p.cosOffset);
            largestCosine = std::max<float>(largestCosine, std::cos(std::max(0.0, smallestAngle)));
        }
    }
    if (!oneShape)
        common = nullptr;
}

[[gnu::flatten]] void HbondTiles::compute(const TileRows& list, float weight, Work& work) const {
    const bool plain = data.table.size() == 1 && !data.anyMorse && !data.anyOffset;
    auto loop = Loop<anyPower>::run;
    if (!common)
        loop = Loop<anyCell>::run;
    else if (plain && common->power == 2)
        loop = Loop<2>::run;
    else if (plain && common->power == 4)
        loop = Loop<4>::run;

    // The angle is taken at the hydrogen's nearest image of the acceptor. For a shorter arm than
    // this, that is the image that the donor sees.
    const Box& box = work.box;
    const float safeArm =
        box.periodic ? std::min({box.a[0], box.b[1], box.c[2]}) / 2 - data.maxCutoff : 1e9;
    const float cutoff = data.maxCutoff + siftingMargin;
    const TileRows::Row *row = list.rows.data(), *lastRow = row + list.rows.size();
    for (const TileRows::Row* next; row != lastRow; row = next) {
        const int cluster = row->cluster;
        next = std::find_if(row, lastRow, [&](const auto& r) { return r.cluster != cluster; });
        const Cluster& arms = work.arms[cluster];
        const auto [shortest, longest] = std::minmax_element(arms.extra, arms.extra + clusterSize);
        const bool ordinary = *shortest > 0 && *longest < safeArm;
        const float behind = ordinary ? largestCosine * (cutoff + *longest) + siftingMargin
                                      : std::numeric_limits<float>::infinity();
        const auto chosen = ordinary ? loop : Loop<anyCell>::run;
        work.candidates.sift(row, next, list.entries.data(), work.donors[cluster], arms,
                             work.acceptors, box, cutoff, behind,
                             [&] { chosen(*this, cluster, weight, work); });
    }
}

} // namespace OpenMMDreiding
