#include "ChargeGrid.h"
#include "CpuKernels.h"
#include "DirectTiles.h"
#include "ReferenceState.h"
#include "dreiding/internal/EwaldPlan.h"
#include "dreiding/internal/LJCoulombKernel.h"
#include "dreiding/internal/LJCoulombTerms.h"
#include "openmm/System.h"
#include "openmm/internal/ContextImpl.h"
#include "pairs/Incidence.h"
#include "pairs/PairSums.h"
#include <optional>

using OpenMM::Vec3;

namespace OpenMMDreiding {
namespace {

using Radial = PairFormulas<double>::Radial;

/** Neighbour-list buffers in nm. They affect only the speed. */
constexpr double outerBuffer = 0.2, innerBuffer = 0.06;

SpecialPartners specialPairs(const LJCoulombData& data) {
    const auto isScaled = [&](int n) {
        return data.exceptions[n].ljScale != 0 || data.exceptions[n].coulombScale != 0;
    };
    return exceptionPartners(data.numParticles, data.exceptions, [](int n) { return n; }, isScaled);
}

TileList::Settings listSettings(const DirectTiles& tiles) {
    TileList::Settings settings{std::max(tiles.data.ljCutoff, tiles.coulombCutoff), outerBuffer,
                                innerBuffer};
    // The tiles take the reciprocal part out of excluded pairs within the cutoff. Without Ewald an
    // excluded pair needs nothing at any distance.
    settings.nearDistance =
        tiles.data.coulombMethod == LJCoulombForce::Ewald ? tiles.coulombCutoff : 1e9;
    // An infinite cutoff lists every pair; sorting again only keeps the coordinates small.
    if (std::isinf(settings.cutoff))
        settings.outerBuffer = settings.innerBuffer = 10;
    return settings;
}

/** The lists and sums for one set of parameters. A step that is abandoned leaves it unusable. */
class LJCoulombSum {
public:
    LJCoulombSum(Team& team, const LJCoulombData& data, const std::array<int, 3>& gridSize)
        : team(team), tiles(data), set(team, allParticles(data.numParticles)),
          list(team, set, set, specialPairs(data), listSettings(tiles)), sums(list),
          types(set.capacity()), work(team), reciprocalEnergies(team) {
        if (data.coulombMethod == LJCoulombForce::Ewald)
            grid.emplace(team, gridSize, ewaldSplineOrder(data.ewaldTolerance), data.ewaldAlpha);
    }

    Result compute(ReferenceState& state, const Request& request) {
        const LJCoulombData& data = tiles.data;
        tiles.prepare(request.energy);
        const bool reciprocal = request.terms.has(LJCoulombData::Reciprocal);
        team.run([&](int thread) {
            if (list.update(thread, state.positions.data(), state.box))
                sortParameters(thread);
            work[thread].ljEnergy = work[thread].coulombEnergy = 0;
            if (request.terms.has(LJCoulombData::LJ))
                computeDirect(thread, state, request);
            if (reciprocal)
                reciprocalEnergies[thread] =
                    grid->solve(thread, set, state.box, data.coulombConstant);
            else
                team.barrier();
            collectForces(thread, request.forces ? state.forces.data() : nullptr, reciprocal);
        });
        Result result;
        for (int thread = 0; thread < team.size(); thread++) {
            result.energies[LJCoulombData::LJ] += work[thread].ljEnergy;
            result.energies[LJCoulombData::Coulomb] += work[thread].coulombEnergy;
        }
        if (reciprocal)
            result.energies[LJCoulombData::Reciprocal] = reciprocalEnergies.sum();
        return result;
    }

private:
    void sortParameters(int thread) {
        const Range range = set.share(thread);
        for (int slot = 4 * range.begin; slot < 4 * range.end; slot++) {
            const int particle = set.particleInSlot[slot];
            set.clusters[slot / 4].extra[slot % 4] =
                particle < 0 ? 0 : tiles.data.charges[particle];
            types[slot / 4].type[slot % 4] = particle < 0 ? 0 : tiles.data.types[particle];
        }
        team.barrier();
    }

    void computeDirect(int thread, const ReferenceState& state, const Request& request) {
        DirectTiles::Work& own = work[thread];
        own.clusters = set.clusters.data();
        own.types = types.data();
        own.forces = sums.of(thread);
        own.box = state.box;
        const LJCoulombTerms terms(tiles.data);
        list.forEachChunk(thread, [&](const TileChunk& chunk) {
            tiles.compute(chunk.inner, own, request.forces, request.energy);
            for (const SpecialPair& pair : chunk.specials)
                computeException(pair, terms, state, own);
        });
    }

    void computeException(const SpecialPair& pair, const LJCoulombTerms& terms,
                          const ReferenceState& state, DirectTiles::Work& own) const {
        const double ljScale = tiles.data.exceptions[pair.id].ljScale;
        const double coulombScale = tiles.data.exceptions[pair.id].coulombScale;
        const int i = set.particleInSlot[pair.slotI], j = set.particleInSlot[pair.slotJ];
        const Vec3 apart = state.box.nearestImage(state.positions[j] - state.positions[i]);
        const double r = std::sqrt(apart.dot(apart));
        const Radial lj = terms.ljTerm(i, j, r, ljScale);
        const Radial electric = pair.near && grid ? terms.bareCoulomb(i, j, r, coulombScale)
                                                  : terms.coulombException(i, j, r, coulombScale);
        own.ljEnergy += lj.value;
        own.coulombEnergy += electric.value;
        const Vec3 force = apart * (lj.forceOverR + electric.forceOverR);
        own.forces[pair.slotJ / 4].add(pair.slotJ % 4, force[0], force[1], force[2]);
        own.forces[pair.slotI / 4].add(pair.slotI % 4, -force[0], -force[1], -force[2]);
    }

    void collectForces(int thread, Vec3* forces, bool includeReciprocal) {
        tile::Vector fromGrid{0, 0, 0};
        sums.drain(thread, [&](int cluster, const Triple<simd::Float4>& direct) {
            const int firstLane = 4 * cluster % simd::width;
            if (forces && includeReciprocal && firstLane == 0)
                fromGrid = grid->forces(thread, &set.clusters[cluster]);
            for (int i = 0; i < 4; i++) {
                const int particle = set.particleInSlot[4 * cluster + i], lane = firstLane + i;
                if (particle < 0)
                    break;
                if (!std::isfinite(direct.x[i] + direct.y[i] + direct.z[i]))
                    throw OpenMM::OpenMMException("LJCoulombForce: particle " +
                                                  std::to_string(particle) +
                                                  " and a neighbour overlap");
                if (forces)
                    forces[particle] +=
                        Vec3(direct.x[i] + fromGrid.x[lane], direct.y[i] + fromGrid.y[lane],
                             direct.z[i] + fromGrid.z[lane]);
            }
        });
    }

    Team& team;
    DirectTiles tiles;
    ClusterSet set;
    TileList list;
    ClusterForces sums;
    std::optional<ChargeGrid> grid;
    AlignedVector<tile::ClusterTypes> types;
    PerThread<DirectTiles::Work> work;
    PerThread<double> reciprocalEnergies;
};

class CpuLJCoulombKernel : public LJCoulombKernel {
public:
    CpuLJCoulombKernel(const std::string& name, const OpenMM::Platform& platform,
                       OpenMM::ContextImpl& context)
        : LJCoulombKernel(name, platform), team(Team::of(context)) {}

    void setData(OpenMM::ContextImpl& context, const LJCoulombData& changed) override {
        sum.reset();
        if (!data && changed.coulombMethod == LJCoulombForce::Ewald) {
            Vec3 box[3];
            context.getSystem().getDefaultPeriodicBoxVectors(box[0], box[1], box[2]);
            gridSize = changed.pmeGrid(box, ewaldSplineOrder(changed.ewaldTolerance));
        }
        data = &changed;
    }

    Result evaluate(OpenMM::ContextImpl& context, const Request& request) override {
        if (!sum)
            sum.emplace(*team, *data, gridSize);
        ReferenceState state(context, data->periodic);
        return computeOrFallBack(
            sum, [&] { return sum->compute(state, request); },
            [&] { return evaluateOnReference(context, *data, request); });
    }

    std::array<int, 3> getPMEGrid() const override { return gridSize; }

private:
    std::shared_ptr<Team> team;
    const LJCoulombData* data = nullptr;
    std::array<int, 3> gridSize{};
    std::optional<LJCoulombSum> sum;
};

} // namespace

KernelTable::value_type cpuLJCoulombKernel() {
    return kernelEntry<CpuLJCoulombKernel>();
}

} // namespace OpenMMDreiding
