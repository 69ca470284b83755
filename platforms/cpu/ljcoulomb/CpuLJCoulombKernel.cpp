#include "CpuLJCoulombKernel.h"
#include "ChargeGrid.h"
#include "DirectTiles.h"
#include "ReferenceState.h"
#include "dreiding/internal/EwaldPlan.h"
#include "dreiding/internal/LJCoulombKernel.h"
#include "dreiding/internal/LJCoulombTerms.h"
#include "openmm/System.h"
#include "openmm/internal/ContextImpl.h"
#include "pairs/TileList.h"
#include <numeric>
#include <optional>

using OpenMM::Vec3;

namespace OpenMMDreiding {
namespace {

/** Neighbour-list buffers in nm. They affect only the speed. */
/** Neighbour-list buffers in nm. They affect only the speed. */
constexpr double outerBuffer = 0.2, innerBuffer = 0.06;

SpecialPartners exceptionPartners(const LJCoulombData& data) {
    SpecialPartners special;
    special.start.resize(data.numParticles + 1);
    for (const LJCoulombData::Exception& exception : data.exceptions) {
        special.start[exception.particle1]++;
        special.start[exception.particle2]++;
    }
    std::partial_sum(special.start.begin(), special.start.end(), special.start.begin());
    special.partners.resize(special.start.back());
    for (int id = 0; id < int(data.exceptions.size()); id++) {
        const auto& [first, second, ljScale, coulombScale] = data.exceptions[id];
        const bool scaled = ljScale != 0 || coulombScale != 0;
        special.partners[--special.start[first]] = {second, id, scaled};
        special.partners[--special.start[second]] = {first, id, scaled};
    }
    return special;
}

class CpuLJCoulombKernel : public CalcLJCoulombForceKernel {
public:
    CpuLJCoulombKernel(const std::string& name, const OpenMM::Platform& platform,
                       OpenMM::ContextImpl& context)
        : CalcLJCoulombForceKernel(name, platform), team(Team::of(context)), work(*team),
          reciprocalEnergies(*team) {}

    void initialize(const OpenMM::System& system, const LJCoulombData& data) override {
        std::vector<int> particles(data.numParticles);
        std::iota(particles.begin(), particles.end(), 0);
        set.emplace(*team, std::move(particles));
        types.resize(set->capacity());
        setParameters(data);
        if (data.coulombMethod == LJCoulombForce::Ewald) {
            Vec3 box[3];
            system.getDefaultPeriodicBoxVectors(box[0], box[1], box[2]);
            const int order = ewaldSplineOrder(data.ewaldTolerance);
            grid.emplace(*team, data.pmeGrid(box, order), order, data.ewaldAlpha);
        }
    }

    void copyParametersToContext(OpenMM::ContextImpl&, const LJCoulombData& data) override {
        setParameters(data);
    }

    double execute(OpenMM::ContextImpl& context, bool includeForces, bool includeEnergy,
                   bool includeDirect, bool includeReciprocal) override {
        const LJCoulombData& data = tiles->data;
        ReferenceState state(context, data.periodic);
        try {
            team->run([&](int thread) {
                if (list->update(thread, state.positions.data(), state.box))
                    sortParameters(thread);
                work[thread].ljEnergy = work[thread].coulombEnergy = 0;
                if (includeDirect)
                    computeDirect(thread, state, includeEnergy);
                if (includeReciprocal)
                    reciprocalEnergies[thread] =
                        grid->solve(thread, *set, state.box, data.coulombConstant);
                else
                    team->barrier();
                collectForces(thread, includeForces ? state.forces.data() : nullptr,
                              includeReciprocal);
            });
        } catch (const TooSpreadOut&) {
            list->invalidate();
            const std::unique_ptr<CalcLJCoulombForceKernel> exact(
                static_cast<CalcLJCoulombForceKernel*>(makeReferenceKernel(Name(), context)));
            exact->initialize(context.getSystem(), data);
            const double energy = exact->execute(context, includeForces, includeEnergy,
                                                 includeDirect, includeReciprocal);
            energies = exact->getEnergies(context);
            return energy;
        } catch (...) {
            list->invalidate();
            throw;
        }
        if (!includeEnergy)
            return 0;
        energies = {};
        for (int thread = 0; thread < team->size(); thread++) {
            energies.lj += work[thread].ljEnergy;
            energies.coulomb += work[thread].coulombEnergy;
        }
        if (includeDirect)
            energies.tail = data.tailCoefficient / state.box.volume();
        if (includeReciprocal)
            energies.reciprocal =
                reciprocalEnergies.sum() + data.ewaldConstantEnergy(state.box.volume());
        return energies.lj + energies.tail + energies.coulomb + energies.reciprocal;
    }

    LJCoulombForce::Energies getEnergies(OpenMM::ContextImpl&) override { return energies; }

    std::array<int, 3> getPMEGrid() const override { return grid->size(); }

private:
    void setParameters(const LJCoulombData& data) {
        tiles.emplace(data);
        TileList::Settings settings{std::max(data.ljCutoff, tiles->coulombCutoff), outerBuffer,
                                    innerBuffer};
        // The tiles take the reciprocal part out of excluded pairs within the cutoff. Without Ewald
        // an excluded pair needs nothing at any distance.
        settings.nearDistance =
            data.coulombMethod == LJCoulombForce::Ewald ? tiles->coulombCutoff : 1e9;
        // An infinite cutoff lists every pair; sorting again only keeps the coordinates small.
        if (std::isinf(settings.cutoff))
            settings.outerBuffer = settings.innerBuffer = 10;
        list.emplace(*team, *set, *set, exceptionPartners(data), settings);
    }

    void sortParameters(int thread) {
        const Range range = set->share(thread);
        for (int slot = 4 * range.begin; slot < 4 * range.end; slot++) {
            const int particle = set->particleInSlot[slot];
            set->clusters[slot / 4].extra[slot % 4] =
                particle < 0 ? 0 : tiles->data.charges[particle];
            types[slot / 4].type[slot % 4] = particle < 0 ? 0 : tiles->data.types[particle];
        }
        team->barrier();
    }

    void computeDirect(int thread, const ReferenceState& state, bool includeEnergy) {
        DirectTiles::Work& own = work[thread];
        own.clusters = set->clusters.data();
        own.types = types.data();
        own.forces = list->forces(thread);
        own.box = state.box;
        const LJCoulombTerms terms(tiles->data);
        list->forEachChunk(thread, [&](const TileChunk& chunk) {
            tiles->compute(chunk.inner, own, includeEnergy);
            for (const SpecialPair& pair : chunk.specials)
                computeException(pair, terms, state, own);
        });
    }

    void computeException(const SpecialPair& pair, const LJCoulombTerms& terms,
                          const ReferenceState& state, DirectTiles::Work& own) const {
        const double ljScale = tiles->data.exceptions[pair.id].ljScale;
        const double coulombScale = tiles->data.exceptions[pair.id].coulombScale;
        const int i = set->particleInSlot[pair.slotI], j = set->particleInSlot[pair.slotJ];
        const Vec3 apart = state.box.nearestImage(state.positions[j] - state.positions[i]);
        const double r = std::sqrt(apart.dot(apart));
        const Radial<double> lj = terms.ljTerm(i, j, r, ljScale);
        const Radial<double> electric = pair.near && grid
                                            ? terms.bareCoulomb(i, j, r, coulombScale)
                                            : terms.coulombException(i, j, r, coulombScale);
        own.ljEnergy += lj.value;
        own.coulombEnergy += electric.value;
        const Vec3 force = apart * (lj.forceOverR + electric.forceOverR);
        own.forces[pair.slotJ / 4].add(pair.slotJ % 4, force[0], force[1], force[2]);
        own.forces[pair.slotI / 4].add(pair.slotI % 4, -force[0], -force[1], -force[2]);
    }

    void collectForces(int thread, Vec3* forces, bool includeReciprocal) {
        tile::Vector fromGrid{0, 0, 0};
        list->collectForces(thread, [&](int cluster, const Triple<simd::Float4>& direct) {
            const int firstLane = 4 * cluster % simd::width;
            if (forces && includeReciprocal && firstLane == 0)
                fromGrid = grid->forces(thread, &set->clusters[cluster]);
            for (int i = 0; i < 4; i++) {
                const int particle = set->particleInSlot[4 * cluster + i], lane = firstLane + i;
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

    std::shared_ptr<Team> team;
    std::optional<ClusterSet> set;
    std::optional<TileList> list;
    std::optional<DirectTiles> tiles;
    std::optional<ChargeGrid> grid;
    AlignedVector<tile::ClusterTypes> types;
    PerThread<DirectTiles::Work> work;
    PerThread<double> reciprocalEnergies;
    LJCoulombForce::Energies energies;
};

} // namespace

KernelTable::value_type cpuLJCoulombKernel() {
    return kernelEntry<CpuLJCoulombKernel>();
}

} // namespace OpenMMDreiding
