#include "CpuHbondKernel.h"
#include "HbondTiles.h"
#include "ReferenceState.h"
#include "dreiding/internal/HbondKernel.h"
#include "dreiding/internal/HbondSearch.h"
#include "pairs/TileList.h"
#include <algorithm>
#include <optional>

using OpenMM::Vec3;

namespace OpenMMDreiding {
namespace {

/** Neighbour-list buffers in nm. They affect only the speed. */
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

/** Everything that depends on the force's parameters. */
class HbondSum {
public:
    HbondSum(Team& team, const HbondData& data)
        : team(team), data(data), tiles(data), sites(team, donorsOf(data)),
          acceptors(team, data.acceptors), list(team, sites, acceptors, specialAcceptors(data),
                                                {data.maxCutoff, outerBuffer, innerBuffer, 1e9}),
          arms(sites.capacity()), rows(sites.capacity()), classes(acceptors.capacity()),
          hydrogenInSlot(4 * sites.capacity()), siteForces(4 * sites.capacity()), work(team) {
        for (int site = 0; site < int(data.sites.size()); site++) {
            siteAtoms.push_back({data.sites[site].donor, site, false});
            siteAtoms.push_back({data.sites[site].hydrogen, site, true});
        }
        std::stable_sort(
            siteAtoms.begin(), siteAtoms.end(),
            [](const SiteAtom& a, const SiteAtom& b) { return a.particle < b.particle; });
        acceptorForces.resize(data.acceptors.size());
    }

    double compute(ReferenceState& state, bool includeForces) {
        try {
            team.run([&](int thread) {
                if (list.update(thread, state.positions.data(), state.box))
                    sortParameters(thread);
                computeTiles(thread, state);
                team.barrier();
                collectAcceptors(thread);
                team.barrier();
                if (includeForces)
                    addForces(thread, state.forces.data());
            });
        } catch (const TooSpreadOut&) {
            list.invalidate();
            return evaluateHbonds(data, state.positions, state.box,
                                  includeForces ? &state.forces : nullptr, nullptr);
        } catch (...) {
            list.invalidate();
            throw;
        }
        double energy = 0;
        for (int thread = 0; thread < team.size(); thread++)
            energy += work[thread].energy;
        return energy;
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
            rows[slot / 4].type[slot % 4] = item < 0 ? 0 : data.sites[item].row;
            hydrogenInSlot[slot] = item < 0 ? -1 : data.sites[item].hydrogen;
        }
        for (int slot = 4 * ownAcceptors.begin; slot < 4 * ownAcceptors.end; slot++) {
            const int item = acceptors.itemInSlot[slot];
            classes[slot / 4].type[slot % 4] = item < 0 ? 0 : data.acceptorClasses[item];
        }
        team.barrier();
    }

    /** Measures the donor-hydrogen arms of a cluster, and clears its forces. */
    void prepareCluster(int cluster, const ReferenceState& state) {
        const Box& box = state.box;
        const double short2 =
            box.periodic ? std::pow(std::min({box.a[0], box.b[1], box.c[2]}) / 2, 2) : 1e300;
        for (int i = 0; i < tile::clusterSize; i++) {
            const int slot = 4 * cluster + i, hydrogen = hydrogenInSlot[slot];
            Vec3 arm(0.1, 0, 0);
            if (hydrogen >= 0)
                arm = state.positions[sites.particleInSlot[slot]] - state.positions[hydrogen];
            if (hydrogen >= 0 && !(arm.dot(arm) < short2)) {
                arm = box.nearestImage(arm);
                if (!std::isfinite(arm.dot(arm)))
                    throw OpenMM::OpenMMException("A coordinate of particle " +
                                                  std::to_string(hydrogen) + " is NaN or infinite");
            }
            const float length = std::sqrt(float(arm.dot(arm))),
                        scale = length > 0 ? 1 / length : 0;
            arms[cluster].x[i] = float(arm[0]) * scale;
            arms[cluster].y[i] = float(arm[1]) * scale;
            arms[cluster].z[i] = float(arm[2]) * scale;
            arms[cluster].extra[i] = length;
            siteForces[slot] = HbondTiles::SiteForce();
        }
    }

    void computeTiles(int thread, const ReferenceState& state) {
        HbondTiles::Work& own = work[thread];
        own = {sites.clusters.data(),
               acceptors.clusters.data(),
               arms.data(),
               rows.data(),
               classes.data(),
               list.forces(thread),
               siteForces.data(),
               state.box,
               0,
               std::move(own.wells)};
        TileRows single;
        list.forEachChunk(thread, [&](const TileChunk& chunk) {
            for (int cluster = chunk.clusters.begin; cluster < chunk.clusters.end; cluster++)
                prepareCluster(cluster, state);
            tiles.compute(chunk.inner, 1, own);
            for (const SpecialPair& pair : chunk.specials) {
                single.rows = {{pair.slotI / 4, pair.shift, 0, 2, 2}};
                single.entries = {pair.slotJ / 4, 1 << (pair.slotI % 4 * 4 + pair.slotJ % 4), 0};
                tiles.compute(single, data.exceptions[pair.id].weight, own);
            }
        });
    }

    void collectAcceptors(int thread) {
        list.collectForces(thread, [&](int cluster, const Triple<simd::Float4>& force) {
            for (int i = 0; i < tile::clusterSize; i++)
                if (const int item = acceptors.itemInSlot[4 * cluster + i]; item >= 0)
                    acceptorForces[item] = {force.x[i], force.y[i], force.z[i]};
        });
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
            const Triple<float>& force = acceptorForces[item];
            forces[data.acceptors[item]] += Vec3(force.x, force.y, force.z);
        }
    }

    Team& team;
    const HbondData& data;
    const HbondTiles tiles;
    ClusterSet sites, acceptors;
    TileList list;
    AlignedVector<tile::Cluster> arms;
    AlignedVector<tile::ClusterTypes> rows, classes;
    std::vector<int> hydrogenInSlot;
    AlignedVector<HbondTiles::SiteForce> siteForces;
    std::vector<Triple<float>> acceptorForces;
    /** Sorted by particle. */
    std::vector<SiteAtom> siteAtoms;
    PerThread<HbondTiles::Work> work;
};

class CpuHbondKernel : public CalcDreidingHbondForceKernel {
public:
    CpuHbondKernel(const std::string& name, const OpenMM::Platform& platform,
                   OpenMM::ContextImpl& context)
        : CalcDreidingHbondForceKernel(name, platform), team(Team::of(context)) {}

    void initialize(const OpenMM::System&, const HbondData& data) override { setParameters(data); }

    void copyParametersToContext(OpenMM::ContextImpl&, const HbondData& data) override {
        setParameters(data);
    }

    double execute(OpenMM::ContextImpl& context, bool includeForces, bool) override {
        ReferenceState state(context, periodic);
        return sum ? sum->compute(state, includeForces) : 0;
    }

private:
    void setParameters(const HbondData& data) {
        periodic = data.periodic;
        sum.reset();
        if (!data.sites.empty() && !data.acceptors.empty())
            sum.emplace(*team, data);
    }

    std::shared_ptr<Team> team;
    std::optional<HbondSum> sum;
    bool periodic = false;
};

} // namespace

KernelTable::value_type cpuHbondKernel() {
    return kernelEntry<CpuHbondKernel>();
}

} // namespace OpenMMDreiding
