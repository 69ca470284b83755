#include "CpuKernels.h"
#include "ReferenceState.h"
#include "dreiding/internal/valence/Kernel.h"
#include "dreiding/internal/valence/Sum.h"
#include "parallel/Team.h"

namespace OpenMMDreiding {
namespace {

class CpuValenceKernel : public CalcValenceForceKernel {
public:
    CpuValenceKernel(const std::string& name, const OpenMM::Platform& platform,
                     OpenMM::ContextImpl& context)
        : CalcValenceForceKernel(name, platform), team(Team::of(context)), energies(*team) {}

    void initialize(const ValenceForce& force) override {
        // Waking the threads costs about as much as this many terms.
        constexpr int fewestTerms = 32;
        sum = ValenceSum(force, force.getNumTerms() < fewestTerms ? 1 : team->size());
    }

    double execute(OpenMM::ContextImpl& context) override {
        ReferenceState state(context, sum.isPeriodic());
        const auto add = [&](int part) {
            return sum.add(part, state.box, state.positions.data(), state.forces.data());
        };
        if (sum.partCount() == 1)
            return add(0);
        team->run([&](int thread) { energies[thread] = add(thread); });
        return energies.sum();
    }

private:
    std::shared_ptr<Team> team;
    ValenceSum sum;
    PerThread<double> energies;
};

} // namespace

KernelTable::value_type cpuValenceKernel() {
    return kernelEntry<CpuValenceKernel>();
}

} // namespace OpenMMDreiding
