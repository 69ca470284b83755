#pragma once

#include "Sites.h"

namespace OpenMMDreiding::CpuPolarizable {

/** A vector of pairs that share their first particle. */
struct Pairs {
    /** One of the scale factors of each pair. */
    DREIDING_INLINE Float scale(Scale which) const {
        return scaleSets ? sites.scales.lookUp(which, scaleSets) : Float(1);
    }
    /** Closer than any bond, where subtracting an excluded pair from an Ewald sum loses digits. */
    DREIDING_INLINE bool hasCloseScaledPair() const { return scaleSets && any(distance < 0.08f); }
    DREIDING_INLINE SiteLanes i() const { return sites.repeat(slot); }
    DREIDING_INLINE SiteLanes k() const { return sites.load(others); }
    DREIDING_INLINE F::Radial radial(const SlaterTable& table) const {
        return F::slaterPairRadial(table.lookUp(sites.slaterKind.data(), slot, others), distance,
                                   invR);
    }

    const Sites& sites;
    int slot;
    Listed others;
    /** From the slot to the others. */
    Vector r;
    Float distance, invR;
    /** Null if none of the pairs is scaled. */
    const int32_t* scaleSets;
};

/**
 * Exactly the pairs within a cutoff at the present positions, each once, in a row for each slot.
 * About half of the pairs in a tile are out of range, and a multipole pair is so dear that packing
 * the others into full vectors pays. Each thread makes and uses its own rows.
 */
class PairRows {
public:
    /**
     * The places of a slot's pairs, in whole vectors. The scaled pairs are before scaledEnd, and
     * those and all within `nearDistance` before nearEnd. Pairs with spare slots pad the end.
     */
    struct Row {
        int slot;
        size_t begin, scaledEnd, nearEnd, end, firstSet;
    };
    static constexpr float nearDistance = 0.4f;

    struct Share {
        std::vector<Row> rows;
        size_t size = 0;
        /** By place. */
        AlignedVector<int32_t> others;
        AlignedVector<float> x, y, z;
        std::vector<int32_t> scaleSets;
    };

    /** A Share's arrays, in a form that stays in registers while a kernel writes to memory. */
    struct View {
        /** Places between a load and its prefetch. The rows of a large system outgrow the cache. */
        static constexpr int lookAhead = 128;

        explicit View(const Share& share)
            : others(share.others.data()), x(share.x.data()), y(share.y.data()), z(share.z.data()) {
        }

        DREIDING_INLINE Vector separation(size_t place) const {
            return {Float::load(x + place), Float::load(y + place), Float::load(z + place)};
        }
        DREIDING_INLINE void prefetch(size_t place) const {
            __builtin_prefetch(others + place);
            __builtin_prefetch(x + place);
            __builtin_prefetch(y + place);
            __builtin_prefetch(z + place);
        }

        const int32_t* others;
        const float *x, *y, *z;
    };

    PairRows(Sites& sites, double cutoff)
        : cutoff(cutoff), sites(sites), shares(sites.team), candidates(sites.team) {}

    void build(int thread, const Box& box);

    const Share& of(int thread) const { return shares[thread]; }

    /** Calls visit(pairs, place) for each vector of a row. */
    template <class Visit>
    DREIDING_INLINE void forEachVector(const Share& share, const Row& row, Visit visit) const {
        const View view(share);
        for (size_t place = row.begin; place < row.end; place += width) {
            view.prefetch(place + View::lookAhead);
            Vector r = view.separation(place);
            const Float r2 = dot(r, r), invR = rsqrt(r2);
            const int32_t* sets = place < row.scaledEnd
                                      ? &share.scaleSets[row.firstSet + (place - row.begin)]
                                      : nullptr;
            visit(Pairs{sites, row.slot, {view.others + place}, r, r2 * invR, invR, sets}, place);
        }
    }

    /**
     * Adds `weight` times the derivatives of interaction(pairs), a PairResult or a Curve, for all
     * of this thread's pairs, and returns that multiple of the energy.
     */
    template <class Interaction>
    DREIDING_INLINE double accumulate(int thread, float weight, Interaction interaction) const {
        constexpr bool central = std::is_same_v<std::invoke_result_t<Interaction, Pairs>, F::Curve>;
        const Share& share = shares[thread];
        float* sums = sites.derivatives.of(thread);
        double total = 0;
        for (const Row& row : share.rows) {
            Quad force{};
            Vector torque{};
            Float energy = 0;
            forEachVector(share, row, [&](const Pairs& pairs, size_t) INLINED {
                auto p = interaction(pairs);
                if constexpr (central) {
                    Vector gradient = (p.slope * pairs.invR) * pairs.r;
                    energy += p.value;
                    force.xyz += gradient;
                    addQuad(sums, 8, pairs.others, {Float(-weight) * gradient, 0});
                } else {
                    energy += p.energy;
                    force.xyz += p.gradient;
                    force.w += p.potentialI;
                    torque += p.torqueI;
                    addQuads(sums, pairs.others,
                             {Float(-weight) * p.gradient, weight * p.potentialK},
                             {Float(weight) * p.torqueK, 0});
                }
            });
            total += sum(energy);
            addLaneSums(sums + size_t(8) * row.slot, {Float(weight) * force.xyz, weight * force.w});
            if constexpr (!central)
                addLaneSums(sums + size_t(8) * row.slot + 4, {Float(weight) * torque, 0});
        }
        return weight * total;
    }

    const double cutoff;

private:
    /** The particles that the tiles of one cluster hold, moved to their images. */
    struct Candidates {
        int count;
        /** x, y, z and the slot as Listed has it, for each candidate and then each scaled partner.
         */
        AlignedVector<float> records;
        AlignedVector<float> x, y, z;
        /** Bit 4 i says whether the pair with the cluster's particle i counts. */
        AlignedVector<int32_t> allowed;
        AlignedVector<int32_t> near, far;
    };

    void collect(const TileRows& list, const TileRows::Row* begin, const TileRows::Row* end,
                 int scaledPairs, const Box& box, Candidates& found) const;
    void addRow(int slot, const SpecialPair* begin, const SpecialPair* end, const Box& box,
                Candidates& found, Share& share) const;

    Sites& sites;
    PerThread<Share> shares;
    PerThread<Candidates> candidates;
};

} // namespace OpenMMDreiding::CpuPolarizable
