#include "Stepper.h"
#include "openmm/cpu/CpuPlatform.h"
#include "openmm/kernels.h"
#include "openmm/reference/ReferenceKernelFactory.h"

// The same steps as OpenMM's kernels take, on all threads and in fewer passes over the arrays.

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

class VerletKernel : public IntegrateVerletStepKernel {
public:
    VerletKernel(std::string name, const Platform& platform, ContextImpl& context)
        : IntegrateVerletStepKernel(name, platform), stepper(context) {}

    void initialize(const System&, const VerletIntegrator&) override {}

    void execute(ContextImpl&, const VerletIntegrator& integrator) override {
        const double step = integrator.getStepSize();
        const Vec3* forces = stepper.forces();
        const double* inverseMasses = stepper.inverseMasses.data();
        stepper.drift(step, integrator.getConstraintTolerance(), [=](int, int i, Vec3& velocity) {
            velocity += forces[i] * (step * inverseMasses[i]);
            return velocity * step;
        });
    }

    double computeKineticEnergy(ContextImpl& context, const VerletIntegrator& integrator) override {
        return stepper.kineticEnergy(context, integrator.getStepSize() / 2);
    }

private:
    Stepper stepper;
};

class LangevinMiddleKernel : public IntegrateLangevinMiddleStepKernel {
public:
    LangevinMiddleKernel(std::string name, const Platform& platform, ContextImpl& context)
        : IntegrateLangevinMiddleStepKernel(name, platform), stepper(context),
          random(CpuPlatform::getPlatformData(context).random) {}

    void initialize(const System&, const LangevinMiddleIntegrator& integrator) override {
        random.initialize(integrator.getRandomNumberSeed(), stepper.team->size());
    }

    void execute(ContextImpl&, const LangevinMiddleIntegrator& integrator) override {
        const double step = integrator.getStepSize();
        const double decay = std::exp(-step * integrator.getFriction());
        const double variance = (1 - decay * decay) * BOLTZ * integrator.getTemperature();
        stepper.kick(step, integrator.getConstraintTolerance());
        stepper.drift(
            step, integrator.getConstraintTolerance(), [&](int thread, int i, Vec3& velocity) {
                const Vec3 before = velocity;
                const Vec3 noise(random.getGaussianRandom(thread), random.getGaussianRandom(thread),
                                 random.getGaussianRandom(thread));
                velocity = before * decay + noise * std::sqrt(variance * stepper.inverseMasses[i]);
                return (before + velocity) * (step / 2);
            });
    }

    double computeKineticEnergy(ContextImpl& context, const LangevinMiddleIntegrator&) override {
        return stepper.kineticEnergy(context, 0);
    }

private:
    Stepper stepper;
    CpuRandom& random; ///< the platform's own, so that checkpoints hold its state
};

/** OpenMM's kernel keeps the chains, and takes the step too if there are thermostated pairs. */
class NoseHooverKernel : public IntegrateNoseHooverStepKernel {
public:
    NoseHooverKernel(std::string name, const Platform& platform, ContextImpl& context)
        : IntegrateNoseHooverStepKernel(name, platform),
          stock(static_cast<IntegrateNoseHooverStepKernel*>(
              ReferenceKernelFactory().createKernelImpl(name, platform, context))),
          stepper(context), partial(*stepper.team) {}

    void execute(ContextImpl& context, const NoseHooverIntegrator& integrator) override {
        if (!integrator.getAllThermostatedPairs().empty())
            return stock->execute(context, integrator);
        const double step = integrator.getStepSize();
        stepper.kick(step, integrator.getConstraintTolerance());

        const int chains = integrator.getNumThermostats();
        std::vector<double> scales(chains + 1, 1.0);
        for (int i = 0; i < chains; i++) {
            const NoseHooverChain& chain = integrator.getThermostat(i);
            scales[i + 1] =
                stock->propagateChain(context, chain, {kineticEnergyOf(chain), 0}, step).first;
        }
        if (scaleIndex.empty()) {
            scaleIndex.resize(stepper.masses.size());
            for (int i = 0; i < chains; i++)
                for (int particle : integrator.getThermostat(i).getThermostatedAtoms())
                    scaleIndex[particle] = i + 1;
        }
        stepper.drift(
            step, integrator.getConstraintTolerance(),
            [step, scale = scales.data(), index = scaleIndex.data()](int, int i, Vec3& velocity) {
                const Vec3 before = velocity;
                velocity *= scale[index[i]];
                return (before + velocity) * (step / 2);
            });
    }

    using Pair = std::pair<double, double>;
    using Chains = std::vector<std::vector<double>>;

    void initialize(const System& system, const NoseHooverIntegrator& integrator) override {
        stock->initialize(system, integrator);
    }
    double computeKineticEnergy(ContextImpl& context,
                                const NoseHooverIntegrator& integrator) override {
        return stock->computeKineticEnergy(context, integrator);
    }
    Pair propagateChain(ContextImpl& context, const NoseHooverChain& chain, Pair energy,
                        double step) override {
        return stock->propagateChain(context, chain, energy, step);
    }
    double computeHeatBathEnergy(ContextImpl& context, const NoseHooverChain& chain) override {
        return stock->computeHeatBathEnergy(context, chain);
    }
    Pair computeMaskedKineticEnergy(ContextImpl& context, const NoseHooverChain& chain,
                                    bool download) override {
        return stock->computeMaskedKineticEnergy(context, chain, download);
    }
    void scaleVelocities(ContextImpl& context, const NoseHooverChain& chain, Pair scales) override {
        stock->scaleVelocities(context, chain, scales);
    }
    void createCheckpoint(ContextImpl& context, std::ostream& stream) const override {
        stock->createCheckpoint(context, stream);
    }
    void loadCheckpoint(ContextImpl& context, std::istream& stream) override {
        stock->loadCheckpoint(context, stream);
    }
    void getChainStates(ContextImpl& context, Chains& positions,
                        Chains& velocities) const override {
        stock->getChainStates(context, positions, velocities);
    }
    void setChainStates(ContextImpl& context, const Chains& positions,
                        const Chains& velocities) override {
        stock->setChainStates(context, positions, velocities);
    }

private:
    double kineticEnergyOf(const NoseHooverChain& chain) {
        const std::vector<int>& particles = chain.getThermostatedAtoms();
        const Vec3* velocities = stepper.velocities();
        stepper.team->run([&](int thread) {
            const auto [begin, end] = stepper.team->share(thread, particles.size());
            double twice = 0;
            for (int k = begin; k < end; k++) {
                const int i = particles[k];
                twice += stepper.masses[i] * velocities[i].dot(velocities[i]);
            }
            partial[thread] = twice;
        });
        return partial.sum() / 2;
    }

    std::unique_ptr<IntegrateNoseHooverStepKernel> stock;
    Stepper stepper;
    PerThread<double> partial;
    std::vector<int> scaleIndex; ///< a particle's thermostat plus one, or 0 if it has none
};

} // namespace

void addIntegratorKernels(KernelTable& table) {
    table.insert(kernelEntry<VerletKernel>());
    table.insert(kernelEntry<LangevinMiddleKernel>());
    table.insert(kernelEntry<NoseHooverKernel>());
}

} // namespace OpenMMDreiding
