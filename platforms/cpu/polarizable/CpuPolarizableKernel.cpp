#include "CpuKernels.h"
#include "MultipoleTerms.h"
#include "ReferenceState.h"
#include "VanDerWaals.h"
#include "dreiding/internal/ImageSearch.h"
#include "dreiding/internal/polarizable/Fields.h"

using OpenMM::Vec3;
using namespace OpenMMDreiding::CpuPolarizable;

namespace OpenMMDreiding {
namespace {

[[noreturn]] void fail(const PolarizableModel& model, const std::string& cause) {
    throw OpenMM::OpenMMException(model.form.forceName + (": " + cause));
}

void checkApart(const PolarizableModel& model, const std::vector<Vec3>& points, const Box& box) {
    constexpr double indistinguishable = 1e-6; // nm, in single precision
    const ImageSearch search(box, points, 0.1);
    for (int i = 0; i < model.numParticles(); i++)
        search.forEachImage(points[i], i + 1, [&](int k, const Vec3& r) {
            if (r.dot(r) < indistinguishable * indistinguishable)
                fail(model, "particles " + std::to_string(i) + " and " + std::to_string(k) +
                                " are at the same place");
        });
}

/** Throws if the positions explain a failure. The kernels themselves spend no time on checks. */
void checkGeometry(const PolarizableModel& model, const std::vector<Vec3>& positions,
                   const Box& box) {
    for (int i = 0; i < model.numParticles(); i++)
        if (!std::isfinite(positions[i].dot(positions[i])))
            fail(model, "the position of particle " + std::to_string(i) + " is NaN or infinite");
    labMultipoles(model, positions, box);
    checkApart(model, positions, box);
}

class CpuPolarizableKernel : public ForceKernel<PolarizableModel> {
public:
    CpuPolarizableKernel(std::string name, const OpenMM::Platform& platform,
                         OpenMM::ContextImpl& context)
        : ForceKernel(name, platform), team(Team::of(context)), parts(*team) {}

    void setData(OpenMM::ContextImpl& context, const PolarizableModel& changed) override {
        forget();
        model = changed;
    }

    Result evaluate(OpenMM::ContextImpl& context, const Request& request) override {
        const ReferenceState state(context, model.periodic);
        Result result;
        if (model.numParticles() == 0)
            return result;
        try {
            result.energies = compute(state.positions.data(), state.box,
                                      request.forces ? state.forces.data() : nullptr);
            checkEnergies(result.energies, state.box);
        } catch (const TooSpreadOut&) {
            forget();
            return evaluateOnReference(context, model, request);
        } catch (...) {
            forget();
            checkGeometry(model, state.positions, state.box);
            throw;
        }
        if (request.inducedDipoles)
            multipoles->getDipoles(result.inducedDipoles[0], result.inducedDipoles[1]);
        return result;
    }

private:
    /** Drops the lists, sums and earlier dipoles, which an abandoned step leaves half made. */
    void forget() {
        vanDerWaals.reset();
        multipoles.reset();
    }

    TermEnergies compute(const Vec3* positions, const Box& box, Vec3* forces) {
        if (!vanDerWaals && model.has(Term::VanDerWaals))
            vanDerWaals.emplace(*team, model);
        if (!multipoles && MultipoleTerms::range(model) > 0)
            multipoles.emplace(*team, model);
        team->run([&](int thread) {
            TermEnergies& own = parts[thread] = {};
            if (multipoles)
                multipoles->sort(thread, positions, box);
            if (vanDerWaals)
                own[Term::VanDerWaals] = vanDerWaals->compute(thread, positions, box, forces);
            if (multipoles)
                multipoles->compute(thread, positions, box, forces, own);
        });
        TermEnergies energies{};
        for (int thread = 0; thread < team->size(); thread++)
            for (int term = 0; term < Term::Count; term++)
                energies[term] += parts[thread][term];
        return energies;
    }

    void checkEnergies(const TermEnergies& energies, const Box& box) const {
        for (int term = 0; term < Term::Count; term++) {
            if (std::isfinite(energies[term]))
                continue;
            if (term == Term::VanDerWaals)
                checkApart(model, vanDerWaals->sitePositions(), box);
            fail(model, std::string("the energy of ") + polarizableTermName(term) +
                            " is not finite. Look for atoms that are too close.");
        }
    }

    const std::shared_ptr<Team> team;
    PolarizableModel model;
    std::optional<VanDerWaals> vanDerWaals;
    std::optional<MultipoleTerms> multipoles;
    PerThread<TermEnergies> parts;
};

} // namespace

KernelTable::value_type cpuPolarizableKernel() {
    return kernelEntry<CpuPolarizableKernel>();
}

} // namespace OpenMMDreiding
