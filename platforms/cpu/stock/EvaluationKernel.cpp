#include "StockKernels.h"
#include "dreiding/PluginForce.h"
#include "openmm/OpenMMException.h"
#include "openmm/kernels.h"
#include "openmm/reference/ReferenceVirtualSites.h"
#include "parallel/Team.h"
#include "simd/Double.h"

#include <typeinfo>

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

/**
 * Whether a force is known to work on the double-precision arrays alone. The others may need the
 * CPU platform's single-precision positions, per-thread forces and neighbour list.
 */
bool usesHostArraysOnly(const Force& force) {
    static const std::string known[] = {
        "AmoebaTorsionTorsionForce",  "AndersenThermostat",
        "CMAPTorsionForce",           "CMMotionRemover",
        "CustomAngleForce",           "CustomBondForce",
        "CustomCentroidBondForce",    "CustomCompoundBondForce",
        "CustomExternalForce",        "CustomTorsionForce",
        "CustomVolumeForce",          "HarmonicAngleForce",
        "HarmonicBondForce",          "MonteCarloAnisotropicBarostat",
        "MonteCarloBarostat",         "MonteCarloFlexibleBarostat",
        "MonteCarloMembraneBarostat", "PeriodicTorsionForce"};
    // Mangled names, because not every one of these classes is in a library that we link.
    const std::string type = typeid(force).name();
    for (const std::string& name : known)
        if (type == "N6OpenMM" + std::to_string(name.size()) + name + "E")
            return true;
    return isPluginForce(force);
}

/** Sets the values to zero, and tells whether the same range of `positions` is free of NaN. */
bool clearAndCheck(double* forces, const double* positions, size_t count) {
    simd::Double size = 0.0;
    size_t i = 0;
    for (; i + simd::width <= count; i += simd::width) {
        size += abs(simd::Double::load(positions + i));
        simd::Double(0.0).store(forces + i);
    }
    for (; i < count; i++) {
        size += std::abs(positions[i]);
        forces[i] = 0;
    }
    return !std::isnan(sum(size));
}

/** Begins and ends an evaluation of the forces, with none of the work that those others need. */
class EvaluationKernel : public CalcForcesAndEnergyKernel {
public:
    EvaluationKernel(std::string name, const Platform& platform, ContextImpl& context)
        : CalcForcesAndEnergyKernel(name, platform), team(Team::of(context)) {}

    void initialize(const System&) override {}

    void beginComputation(ContextImpl& context, bool includeForces, bool, int) override {
        ReferencePlatform::PlatformData& state = hostState(context);
        if (!includeForces)
            savedForces = *state.forces;
        for (const auto& parameter : context.getParameters())
            (*state.energyParameterDerivatives)[parameter.first] = 0;
        team->run([&](int thread) {
            const auto [begin, end] = team->share(thread, state.numParticles, 8);
            if (!clearAndCheck(reinterpret_cast<double*>(state.forces->data() + begin),
                               reinterpret_cast<const double*>(state.positions->data() + begin),
                               3 * static_cast<size_t>(end - begin)))
                throw OpenMMException("Particle coordinate is NaN");
        });
    }

    double finishComputation(ContextImpl& context, bool includeForces, bool, int, bool&) override {
        ReferencePlatform::PlatformData& state = hostState(context);
        if (includeForces)
            state.virtualSites->distributeForces(context.getSystem(), *state.positions,
                                                 *state.forces, state.periodicBoxVectors);
        else
            *state.forces = savedForces;
        return 0;
    }

private:
    std::shared_ptr<Team> team;
    std::vector<Vec3> savedForces;
};

KernelImpl* makeKernel(const std::string& name, const Platform& platform, ContextImpl& context) {
    const System& system = context.getSystem();
    for (int i = 0; i < system.getNumForces(); i++)
        if (!usesHostArraysOnly(system.getForce(i)))
            return nullptr;
    return new EvaluationKernel(name, platform, context);
}

} // namespace

void addEvaluationKernel(KernelTable& table) {
    table[CalcForcesAndEnergyKernel::Name()] = makeKernel;
}

} // namespace OpenMMDreiding
