#include "CpuKernels.h"
#include "HbondTiles.h"
#include "ReferenceState.h"
#include "dreiding/internal/ForceKernel.h"
#include "dreiding/internal/HbondData.h"
#include "pairs/PairSums.h"
#include <algorithm>
#include <optional>

using OpenMM::Vec3;

namespace OpenMMDreiding {
namespace {

/** Neighbour-list buffers in nm. They affect only the speed. */
constexpr double outerBuffer = 0.25, innerBuffer = 0.05;

/** As the id of a special pair: the acceptor is one of the site's own atoms. */
constexpr int ownAtom = -1;

std::vector<int> donorsOf(const HbondData& data) {
    std::vector<int> donors;
    for (const HbondData::Site& site : data.sites)
        donors.push_back(site.donor);
    return donors;
}

int acceptorItem(const HbondData& data, int particle) {
    const auto place = std::lower_bound(data.acceptors.begin(), data.acceptors.end(), particle);
    return place != data.acceptors.end() && *place == particle ? place - data.acceptors.begin()
                                                               : -1;
}

SpecialPartners specialAcceptors(const HbondData& data) {
    SpecialPartners special{{0}, {}};
    for (const HbondData::Site& site : data.sites) {
        for (int particle : {site.donor, site.hydrogen})
            if (const int item = acceptorItem(data, particle); item >= 0)
                special.partners.push_back({item, ownAtom, false});
        for (int id = data.exceptionStart[site.donor]; id < data.exceptionStart[site.donor + 1];
             id++)
            if (const auto& [acceptor, weight] = data.exceptions[id]; acceptor != site.hydrogen)
                special.partners.push_back({acceptorItem(data, acceptor), id, weight != 0});
        special.start.push_back(special.partners.size());
    }
    return special;
}

/** The lists and sums for one set of parameters. A step that is abandoned leaves it unusable. */
class HbondSum {
public:
    HbondSum(Team& team, const HbondData& data)
        : team(team), data(data), tiles(data), sites(team, donorsOf(data)),
          acceptors(team, data.acceptors), list(team, sites, acceptors, specialAcceptors(data),
                                                {data.maxCutoff, outerBuffer, innerBuffer, 1e9}),
          acceptorSums(list, 4 * acceptors.capacity(), 4), acceptorForces(4 * acceptors.capacity()),
          arms(sites.capacity()), rowStarts(4 * sites.capacity()),
          columns(4 * acceptors.capacity()), hydrogenInSlot(4 * sites.capacity()),
          siteForces(4 * sites.capacity()), candidates(team), energies(team) {
        for (int site = 0; site < int(data.sites.size()); site++) {
            siteAtoms.push_back({data.sites[site].donor, site, false});
            siteAtoms.push_back({data.sites[site].hydrogen, site, true});
        }
        std::stable_sort(
            siteAtoms.begin(), siteAtoms.end(),
            [](const SiteAtom& a, const SiteAtom& b) { return a.particle < b.particle; });
    }

    Result compute(ReferenceState& state, const Request& request) {
        team.run([&](int thread) {
            if (list.update(thread, state.positions.data(), state.box))
                sortParameters(thread);
            energies[thread] = computeTiles(thread, state);
            team.barrier();
            const Range own = acceptors.share(thread);
            acceptorSums.drain(thread, {4 * own.begin, 4 * own.end},
                               reinterpret_cast<float*>(acceptorForces.data()));
            team.barrier();
            if (request.forces)
                addForces(thread, state.forces.data());
        });
        Result result;
        result.energies[HbondData::HydrogenBond] = energies.sum();
        return result;
    }

private:
    struct SiteAtom {
        int particle, site;
        bool isHydrogen;
    };

    void sortParameters(int thread) {
        const Range ownSites = sites.share(thread), ownAcceptors = acceptors.share(thread);
        for (int slot = 4 * ownSites.begin; slot < 4 * ownSites.end; slot++) {
            const int item = sites.itemInSlot[slot];
            rowStarts[slot] = item < 0 ? 0 : data.sites[item].row * data.numClasses;
            hydrogenInSlot[slot] = item < 0 ? -1 : data.sites[item].hydrogen;
        }
        for (int slot = 4 * ownAcceptors.begin; slot < 4 * ownAcceptors.end; slot++) {
            const int item = acceptors.itemInSlot[slot];
            columns[slot] = item < 0 ? 0 : data.acceptorClasses[item];
            acceptors.clusters[slot / 4].extra[slot % 4] = HbondCandidates::tagOf(slot);
        }
        team.barrier();
    }

    /** Measures the donor-hydrogen arms of a cluster, and clears its forces. */
    void prepareCluster(int cluster, const ReferenceState& state, double shortArm2) {
        Vec3 arm[tile::clusterSize];
        for (int i = 0; i < tile::clusterSize; i++) {
            const int slot = 4 * cluster + i, hydrogen = hydrogenInSlot[slot];
            siteForces[slot] = HbondTiles::SiteForce();
            arm[i] = hydrogen < 0
                         ? Vec3(0.1, 0, 0)
                         : state.positions[sites.particleInSlot[slot]] - state.positions[hydrogen];
            if (hydrogen >= 0 && !(arm[i].dot(arm[i]) < shortArm2)) {
                arm[i] = state.box.nearestImage(arm[i]);
                if (!std::isfinite(arm[i].dot(arm[i])))
                    throw OpenMM::OpenMMException("A coordinate of particle " +
                                                  std::to_string(hydrogen) + " is NaN or infinite");
            }
        }
        auto along = [&](int axis) {
            return simd::Float4{float(arm[0][axis]), float(arm[1][axis]), float(arm[2][axis]),
                                float(arm[3][axis])};
        };
        const Triple<simd::Float4> vector{along(0), along(1), along(2)};
        simd::Float4 length = dot(vector, vector);
        for (int i = 0; i < tile::clusterSize; i++)
            length[i] = std::sqrt(length[i]);
        const Triple<simd::Float4> unit = vector * (length > 0 ? 1 / length : 0);
        simd::storeAs(arms[cluster].x, unit.x);
        simd::storeAs(arms[cluster].y, unit.y);
        simd::storeAs(arms[cluster].z, unit.z);
        simd::storeAs(arms[cluster].extra, length);
    }

    double computeTiles(int thread, const ReferenceState& state) {
        const Box& box = state.box;
        const double shortArm2 =
            box.periodic ? std::pow(std::min({box.a[0], box.b[1], box.c[2]}) / 2, 2) : 1e300;
        HbondTiles::Work work{sites.clusters.data(),
                              acceptors.clusters.data(),
                              arms.data(),
                              rowStarts.data(),
                              columns.data(),
                              acceptorSums.of(thread),
                              siteForces.data(),
                              candidates[thread],
                              box,
                              0};
        TileRows single;
        list.forEachChunk(thread, [&](const TileChunk& chunk) {
            for (int cluster = chunk.clusters.begin; cluster < chunk.clusters.end; cluster++)
                prepareCluster(cluster, state, shortArm2);
            tiles.compute(chunk.inner, 1, work);
            for (const SpecialPair& pair : chunk.specials) {
                single.rows = {{pair.slotI / 4, pair.shift, 0, 2, 2}};
                single.entries = {pair.slotJ / 4, 1 << (pair.slotI % 4 * 4 + pair.slotJ % 4)};
                tiles.compute(single, data.exceptions[pair.id].weight, work);
            }
        });
        return work.energy;
    }

    /** An atom can play several parts, so each thread takes a range of atoms and all their parts.
     */
    void addForces(int thread, Vec3* forces) const {
        const Range own = team.share(thread, data.numParticles);
        auto atom = std::partition_point(siteAtoms.begin(), siteAtoms.end(),
                                         [&](const SiteAtom& a) { return a.particle < own.begin; });
        for (; atom != siteAtoms.end() && atom->particle < own.end; ++atom) {
            const HbondTiles::SiteForce& both = siteForces[sites.slotOfItem[atom->site]];
            const simd::Float4 force = atom->isHydrogen ? both.hydrogen : both.donor;
            forces[atom->particle] += Vec3(force[0], force[1], force[2]);
        }
        size_t item = std::lower_bound(data.acceptors.begin(), data.acceptors.end(), own.begin) -
                      data.acceptors.begin();
        for (; item < data.acceptors.size() && data.acceptors[item] < own.end; item++) {
            const simd::Float4 force = acceptorForces[acceptors.slotOfItem[item]];
            forces[data.acceptors[item]] += Vec3(force[0], force[1], force[2]);
        }
    }

    Team& team;
    const HbondData& data;
    const HbondTiles tiles;
    ClusterSet sites, acceptors;
    TileList list;
    SlotSums acceptorSums;
    AlignedVector<simd::Float4> acceptorForces;
    AlignedVector<tile::Cluster> arms;
    std::vector<float> rowStarts, columns;
    std::vector<int> hydrogenInSlot;
    AlignedVector<HbondTiles::SiteForce> siteForces;
    /** Sorted by particle. */
    std::vector<SiteAtom> siteAtoms;
    PerThread<HbondCandidates> candidates;
    PerThread<double> energies;
};

class CpuHbondKernel : public ForceKernel<HbondData> {
public:
    CpuHbondKernel(const std::string& name, const OpenMM::Platform& platform,
                   OpenMM::ContextImpl& context)
        : ForceKernel(name, platform), team(Team::of(context)) {}

    void setData(OpenMM::ContextImpl&, const HbondData& changed) override {
        sum.reset();
        data = &changed;
    }

    Result evaluate(OpenMM::ContextImpl& context, const Request& request) override {
        if (data->sites.empty() || data->acceptors.empty())
            return {};
        if (!sum)
            sum.emplace(*team, *data);
        ReferenceState state(context, data->periodic);
        return computeOrFallBack(
            sum, [&] { return sum->compute(state, request); },
            [&] { return evaluateOnReference(context, *data, request); });
    }

private:
    std::shared_ptr<Team> team;
    const HbondData* data = nullptr;
    std::optional<HbondSum> sum;
};

} // namespace

KernelTable::value_type cpuHbondKernel() {
    return kernelEntry<CpuHbondKernel>();
}

} // namespace OpenMMDreiding
