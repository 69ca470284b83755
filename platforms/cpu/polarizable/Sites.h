#pragma once

#include "ScaleTable.h"
#include "SlaterTable.h"
#include "pairs/PairSums.h"

namespace OpenMMDreiding::CpuPolarizable {

/** What the pair terms need of a particle, in one cache line. An empty slot has no effect. */
struct alignas(64) Site {
    /** In the lab frame. The charge leaves out the core. */
    PolarizableFormulas<float>::Multipole multipole{};
    /** PolarizableModel::shapeOf. */
    float damping[2] = {0, 1};
    float repulsionSize = 0, repulsionCharge = 0, transferEnergy = 0, transferExponent = 1e4;
};

/** A Site in each lane. */
struct SiteLanes {
    F::Multipole multipole;
    Float damping[2];
    Float repulsionSize, repulsionCharge, transferEnergy, transferExponent;

    DREIDING_INLINE Float thole() const { return damping[0]; }
    DREIDING_INLINE Float dampingFactor() const { return damping[1]; }
    DREIDING_INLINE Float core() const { return damping[0]; }
    DREIDING_INLINE Float penetrationExponent() const { return damping[1]; }
};

/** The force, dE/d(charge) and torque of a slot. */
struct alignas(32) Derivatives {
    Triple<float> force;
    float potential;
    Triple<float> torque;
    float unused;
};

/** The particles in their spatial order, with the tile list that every term but 14-7 draws on. */
class Sites {
public:
    Sites(Team& team, const PolarizableModel& model, double cutoff);

    /**
     * Renews the list and, if particles changed slots, the parameters of this thread's share. All
     * threads call this together. The multipoles are left to Frames.
     */
    void update(int thread, const OpenMM::Vec3* positions, const Box& box);

    /** The slots that a thread looks after: whole vectors of them. */
    Range share(int thread) const {
        const Range range = clusters.share(thread);
        return {tile::clusterSize * range.begin, tile::clusterSize * range.end};
    }
    int slotCount() const { return tile::clusterSize * clusters.size(); }
    /** A vector of empty slots from here on pads the rows of pairs. */
    int firstSpare() const { return tile::clusterSize * clusters.capacity(); }
    int capacity() const { return firstSpare() + width; }

    /** What the caller does not use is not read. */
    template <class Slots> DREIDING_INLINE SiteLanes load(Slots slots) const {
        const float* values = reinterpret_cast<const float*>(records.data());
        Quad a, b;
        loadQuads(values, 16, slots, a, b);
        Quad c = loadQuad(values + 8, 16, slots), d = loadQuad(values + 12, 16, slots);
        return {
            {a.xyz.x, {a.xyz.y, a.xyz.z, a.w}, {b.xyz.x, b.xyz.y, b.xyz.z, b.w, c.xyz.x, c.xyz.y}},
            {c.xyz.z, c.w},
            d.xyz.x,
            d.xyz.y,
            d.xyz.z,
            d.w};
    }
    DREIDING_INLINE SiteLanes repeat(int slot) const {
        const Site& site = records[slot];
        const auto& [charge, d, q] = site.multipole;
        return {{charge, {d.x, d.y, d.z}, {q.xx, q.xy, q.xz, q.yy, q.yz, q.zz}},
                {site.damping[0], site.damping[1]},
                site.repulsionSize,
                site.repulsionCharge,
                site.transferEnergy,
                site.transferExponent};
    }
    /** The multipoles of consecutive slots with their cores. */
    DREIDING_INLINE F::Multipole wholeMultipoles(int first) const {
        SiteLanes lanes = load(Consecutive{first});
        return F::withCharge(lanes.multipole,
                             lanes.multipole.charge +
                                 (model.form.penetration ? lanes.core() : Float(0)));
    }

    Team& team;
    const PolarizableModel& model;
    const ScaleTable scales;
    ClusterSet clusters;
    TileList list;
    /** Records of Derivatives. */
    SlotSums derivatives;
    const SlaterKinds slaterKinds;

    // By slot.
    AlignedVector<Site> records;
    AlignedVector<float> polarizability, c6, slaterKind;

private:
    void fillSlot(int slot);
};

} // namespace OpenMMDreiding::CpuPolarizable
