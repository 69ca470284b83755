#include "ClusterSolver.h"
#include "StockKernels.h"
#include "openmm/kernels.h"
#include "openmm/reference/ReferenceConstraints.h"
#include "parallel/Team.h"

#include <optional>
#include <tuple>
#include <utility>

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

/** A central particle followed by the others, and the lengths in ClusterSolver's order. */
struct Cluster {
    std::vector<int> particles;
    std::vector<double> lengths;
};

/** The System's constraints as stars of up to four bonds and triangles, if they all are. */
std::optional<std::vector<Cluster>> findClusters(const System& system) {
    std::vector<std::vector<std::pair<int, double>>> links(system.getNumParticles());
    size_t unplaced = 0;
    for (int i = 0; i < system.getNumConstraints(); i++) {
        int first, second;
        double length;
        system.getConstraintParameters(i, first, second, length);
        if (system.getParticleMass(first) == 0 && system.getParticleMass(second) == 0)
            continue;
        links[first].emplace_back(second, length);
        links[second].emplace_back(first, length);
        unplaced++;
    }

    std::vector<Cluster> clusters;
    for (int center = 0; center < system.getNumParticles(); center++) {
        Cluster cluster{{center}, {}};
        bool isStar = !links[center].empty() && links[center].size() <= 4;
        bool isTriangle = links[center].size() == 2;
        for (const auto& [other, length] : links[center]) {
            cluster.particles.push_back(other);
            cluster.lengths.push_back(length);
            isStar &= links[other].size() == 1 && (links[center].size() > 1 || center < other);
            isTriangle &= links[other].size() == 2 && center < other;
        }
        if (isTriangle)
            for (const auto& [other, length] : links[cluster.particles[1]])
                if (other == cluster.particles[2])
                    cluster.lengths.push_back(length);
        if (isStar || (isTriangle && cluster.lengths.size() == 3)) {
            unplaced -= cluster.lengths.size();
            clusters.push_back(std::move(cluster));
        }
    }
    return unplaced == 0 ? std::optional(std::move(clusters)) : std::nullopt;
}

template <int Particles, int Constraints>
void assign(ClusterSolver<Particles, Constraints>& solver, const std::vector<Cluster>& clusters,
            const System& system, int threads) {
    TermTable terms{Particles, Particles + Constraints, {}, {}};
    for (const Cluster& cluster : clusters) {
        if (cluster.particles.size() != Particles || cluster.lengths.size() != Constraints)
            continue;
        for (int particle : cluster.particles) {
            terms.particles.push_back(particle);
            terms.parameters.push_back(1 / system.getParticleMass(particle));
        }
        for (double length : cluster.lengths)
            terms.parameters.push_back(length * length);
    }
    solver.batches = TermBatches(std::move(terms), TermBatches::Disjoint, threads);
}

/**
 * Takes the place of OpenMM's serial CCMA and its SETTLE. It converges to clusterError whatever the
 * tolerance, and hands any state that it cannot solve to them.
 */
class ClusterConstraints : public ReferenceConstraintAlgorithm {
public:
    ClusterConstraints(ContextImpl& context, const std::vector<Cluster>& clusters)
        : team(Team::of(context)) {
        forEachSolver(
            [&](auto& solver) { assign(solver, clusters, context.getSystem(), team->size()); });
        ReferenceConstraints& stock = *hostState(context).constraints;
        fallbacks[0].reset(std::exchange(stock.ccma, nullptr));
        fallbacks[1].reset(std::exchange(stock.settle, nullptr));
    }

    void apply(std::vector<Vec3>& positions, std::vector<Vec3>& moved,
               std::vector<double>& inverseMasses, double tolerance) override {
        if (solveAll([&](const auto& solver, int thread) {
                return solver.constrainPositions(thread, positions.data(), moved.data());
            }) &&
            tolerance >= clusterError)
            return;
        for (const auto& fallback : fallbacks)
            if (fallback)
                fallback->apply(positions, moved, inverseMasses, tolerance);
    }

    void applyToVelocities(std::vector<Vec3>& positions, std::vector<Vec3>& velocities,
                           std::vector<double>& inverseMasses, double tolerance) override {
        if (solveAll([&](const auto& solver, int thread) {
                return solver.constrainVelocities(thread, positions.data(), velocities.data());
            }))
            return;
        for (const auto& fallback : fallbacks)
            if (fallback)
                fallback->applyToVelocities(positions, velocities, inverseMasses, tolerance);
    }

private:
    template <class Visitor> void forEachSolver(Visitor visit) {
        std::apply([&](auto&... solver) { (visit(solver), ...); }, solvers);
    }

    template <class Solve> bool solveAll(Solve solve) {
        std::atomic<bool> solved = true;
        team->run([&](int thread) {
            forEachSolver([&](const auto& solver) {
                if (!solve(solver, thread))
                    solved = false;
            });
        });
        return solved;
    }

    std::shared_ptr<Team> team;
    std::tuple<ClusterSolver<2, 1>, ClusterSolver<3, 2>, ClusterSolver<4, 3>, ClusterSolver<5, 4>,
               ClusterSolver<3, 3>>
        solvers;
    std::unique_ptr<ReferenceConstraintAlgorithm> fallbacks[2];
};

/** Every integrator uses the Context's solver, so that is replaced and OpenMM's kernel stays. */
KernelImpl* installSolver(const std::string&, const Platform&, ContextImpl& context) {
    if (context.getSystem().getNumConstraints() > 0)
        if (const auto clusters = findClusters(context.getSystem()))
            hostState(context).constraints->ccma = new ClusterConstraints(context, *clusters);
    return nullptr;
}

} // namespace

void addConstraintKernel(KernelTable& table) {
    table[ApplyConstraintsKernel::Name()] = installSolver;
}

} // namespace OpenMMDreiding
