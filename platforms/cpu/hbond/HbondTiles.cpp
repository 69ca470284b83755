#include "HbondTiles.h"
#include "dreiding/internal/HbondFormulas.h"
#include <algorithm>

using namespace OpenMMDreiding::tile;

namespace OpenMMDreiding {
namespace {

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

Vector nearestImage(Vector delta, const Box& box) {
    auto wrap = [&](Float along, const OpenMM::Vec3& edge, int axis) {
        delta = delta - Vector{edge[0], edge[1], edge[2]} * floor(along * (1 / edge[axis]) + 0.5f);
    };
    wrap(delta.z, box.c, 2);
    wrap(delta.y, box.b, 1);
    wrap(delta.x, box.a, 0);
    return delta;
}

} // namespace

/** The inner loop. With a positive power, every bond has the same plain 12-10 form. */
template <int Power> class HbondTiles::Loop {
public:
    [[gnu::flatten]] static void computeRow(const HbondTiles& tiles, const TileRows::Row row,
                                            const int32_t* entries, float weight, Work& work) {
        Loop loop(tiles, work.box);
        const Cluster* const acceptors = work.acceptors;
        const ClusterTypes* const classes = work.classes;
        ClusterForce* const forces = work.acceptorForces;
        const TypeRows::View wells = work.wells.view();
        const Triple<float> shift = row.shift.in(work.box);
        const Cluster& arms = work.arms[row.cluster];
        Site sites[parts];
        forEachPart([&](auto part) {
            Site& site = sites[part];
            site.along = site.energy = 0;
            site.across = site.onAcceptors = {0, 0, 0};
            site.donor = positionsOfI<part>(work.donors[row.cluster], shift);
            site.unit = {ofI<part>(arms.x), ofI<part>(arms.y), ofI<part>(arms.z)};
            site.length = ofI<part>(arms.extra);
            site.invLength = keep(site.length > 0, reciprocal(site.length));
        });

        auto measure = [&](Index j) {
            Vector others = positionsOfJ(j.in(acceptors));
            std::array<Geometry, parts> geometries;
            forEachPart([&](auto part) { geometries[part] = loop.measure(sites[part], others); });
            return geometries;
        };
        auto computeTile = [&](auto masked, Index j, uint32_t mask,
                               const std::array<Geometry, parts>& geometries) {
            Float firsts[parts], seconds[parts];
            if constexpr (Power == anyPower)
                wells.lookUp(j.in(classes), firsts, seconds);
            Vector total;
            forEachPart([&](auto part) {
                Cell cell = loop.common;
                if constexpr (Power == anyPower) {
                    cell[first] = firsts[part];
                    cell[second] = seconds[part];
                }
                if constexpr (Power == anyCell)
                    cell = loop.lookUp(work.rows[row.cluster], j.in(classes), part);
                Vector force = loop.template bond<masked>(sites[part], geometries[part], cell,
                                                          partMask(mask, part));
                total = part == 0 ? force : total + force;
            });
            j.in(forces).addOverI(masked ? total * weight : total);
        };
        forEachTile(row, entries, measure, computeTile);

        SiteForce* siteForces = work.siteForces + clusterSize * row.cluster;
        forEachPart([&](auto part) {
            const Site& site = sites[part];
            Vector onHydrogen =
                site.across + site.unit * (site.along - dot(site.across, site.unit));
            sumOverJ(onHydrogen * weight, part,
                     [&](int i, simd::Float4 f) { siteForces[i].hydrogen += f; });
            sumOverJ((onHydrogen + site.onAcceptors) * weight, part,
                     [&](int i, simd::Float4 f) { siteForces[i].donor -= f; });
            work.energy += weight * sum(site.energy);
        });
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

    Cell lookUp(const ClusterTypes& rows, const ClusterTypes& classes, int part) const {
        simd::Int index;
        for (int lane = 0; lane < width; lane++)
            index[lane] = rows.type[(part * width + lane) / 4] * tiles.data.numClasses +
                          classes.type[lane % 4];
        Cell cell;
        for (int field = 0; field < fieldCount; field++)
            cell[field] = simd::gather(tiles.fields[field].data(), index);
        return cell;
    }

    Radial<Float> well(Float r2, Float invR2, const Cell& cell) const {
        Radial<Float> plain = twelveTen(invR2, cell[first], cell[second]);
        if (Power > 0 || !tiles.data.anyMorse)
            return plain;
        const Float invR = rsqrt(r2);
        Radial<Float> other = morse(r2 * invR, invR, cell[first], cell[alpha], cell[second]);
        const Mask chosen = cell[isMorse] > 0;
        return {select(chosen, other.value, plain.value),
                select(chosen, other.forceOverR, plain.forceOverR)};
    }

    DREIDING_INLINE Vector armTo(const Site& site, const Vector& apart) const {
        Vector arm = apart + site.unit * site.length;
        return Power == anyCell && box.periodic ? nearestImage(arm, box) : arm;
    }

    DREIDING_INLINE Geometry measure(const Site& site, const Vector& acceptors) const {
        Vector apart = acceptors - site.donor, arm = armTo(site, apart);
        // The floor keeps a hydrogen that lies on an acceptor finite; it has no angle, and no bond.
        const Float r2 = dot(apart, apart),
                    arm2 = 1e-20f + arm.x * arm.x + arm.y * arm.y + arm.z * arm.z;
        return {apart, r2, reciprocal(r2), rsqrt(arm2), dot(site.unit, arm)};
    }

    /** Adds to the site's sums, and returns the force on the acceptors. */
    template <bool Masked>
    Vector bond(Site& site, const Geometry& geometry, const Cell& cell, Mask counts) const {
        const auto& [apart, r2, invR2, invArm, armAlongUnit] = geometry;
        const Float cosTheta = armAlongUnit * invArm;
        Angular<Float> cosine{cosTheta, 1};
        if (Power < 0 && tiles.data.anyOffset)
            cosine = offsetCosine(site.unit, armTo(site, apart) * invArm, cosTheta, cell[cosOffset],
                                  cell[sinOffset]);
        Mask bonded = (r2 < cell[outer2]) & (cosine.value < cell[cosCutoff]);
        if constexpr (Masked)
            bonded = bonded & counts;
        // An arm this short is rounding: the acceptor is an image of the hydrogen itself.
        if constexpr (Power == anyCell)
            bonded = bonded & (site.length > 0) & (invArm < 1e4f);

        Radial<Float> radial =
            well(r2, invR2, cell) * charmmSwitch(r2, cell[inner2], cell[outer2], cell[switchScale]);
        Angular<Float> angular =
            Power == anyCell ? cosinePower(cosine.value, cell[power], tiles.data.maxPower)
                             : cosinePower(cosine.value, Power > 0 ? Power : tiles.common->power);
        const Float value = keep(bonded, radial.value),
                    push = keep(bonded, radial.forceOverR * angular.value);
        // Bending pulls the acceptor by arm * outward - unit * sideways. The arm is `apart` plus a
        // multiple of the unit vector, unless it goes to another image, and so need not be formed.
        const Float sideways = value * (angular.slope * cosine.slope * invArm);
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

HbondTiles::HbondTiles(const HbondData& data)
    : data(data), wells(data.numRows, data.numClasses,
                        [&](int row, int column) { return wellOf(data.parameters(row, column)); }) {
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
        }
    }
    if (!oneShape)
        common = nullptr;
}

void HbondTiles::compute(const TileRows& list, float weight, Work& work) const {
    const bool plain = data.table.size() == 1 && !data.anyMorse && !data.anyOffset;
    auto loop = Loop<anyPower>::computeRow;
    if (!common)
        loop = Loop<anyCell>::computeRow;
    else if (plain && common->power == 2)
        loop = Loop<2>::computeRow;
    else if (plain && common->power == 4)
        loop = Loop<4>::computeRow;

    // The angle is taken at the hydrogen's nearest image of the acceptor. For a shorter arm than
    // this, that is the image that the donor sees.
    const Box& box = work.box;
    const float safeArm =
        box.periodic ? std::min({box.a[0], box.b[1], box.c[2]}) / 2 - data.maxCutoff : 1e9;
    int selected = -1;
    for (const TileRows::Row& row : list.rows) {
        if (std::exchange(selected, row.cluster) != row.cluster)
            work.wells.select(wells, work.rows[row.cluster]);
        const float* lengths = work.arms[row.cluster].extra;
        const bool ordinary = std::all_of(lengths, lengths + clusterSize, [&](float length) {
            return length > 0 && length < safeArm;
        });
        (ordinary ? loop : Loop<anyCell>::computeRow)(*this, row, list.entries.data(), weight,
                                                      work);
    }
}

} // namespace OpenMMDreiding
