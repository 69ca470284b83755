#pragma once

#include "dreiding/PolarizableForce.h"
#include "dreiding/internal/polarizable/Kernel.h"
#include "openmm/Kernel.h"
#include "openmm/internal/ForceImpl.h"

namespace OpenMMDreiding {

/** An AmoebaForce or a HippoForce in one Context. */
class PolarizableForceImpl : public OpenMM::ForceImpl {
public:
    explicit PolarizableForceImpl(const PolarizableForce& owner) : owner(owner) {}

    const PolarizableForce& getOwner() const override { return owner; }
    void initialize(OpenMM::ContextImpl& context) override;
    void updateContextState(OpenMM::ContextImpl&, bool&) override {}
    double calcForcesAndEnergy(OpenMM::ContextImpl& context, bool includeForces, bool includeEnergy,
                               int groups) override;
    std::map<std::string, double> getDefaultParameters() override { return {}; }
    std::vector<std::string> getKernelNames() override {
        return {CalcPolarizableForceKernel::Name()};
    }

    const PolarizableModel& getModel() const { return model; }
    void updateParameters(OpenMM::ContextImpl& context);
    std::vector<double> computeTermEnergies(OpenMM::ContextImpl& context);
    std::vector<double> computeInducedDipoles(OpenMM::ContextImpl& context);
    std::vector<double> computeLabMultipoles(OpenMM::ContextImpl& context);

private:
    PolarizableModel buildModel(OpenMM::ContextImpl& context) const;
    CalcPolarizableForceKernel& calc() { return kernel.getAs<CalcPolarizableForceKernel>(); }
    /** The parts of each term that depend on the volume alone. */
    CalcPolarizableForceKernel::TermEnergies uniformEnergies(OpenMM::ContextImpl& context) const;

    const PolarizableForce& owner;
    PolarizableModel model;
    OpenMM::Kernel kernel;
    int group = 0;
};

} // namespace OpenMMDreiding
