#include "dreiding/internal/polarizable/Impl.h"
#include "dreiding/internal/polarizable/Fields.h"
#include "dreiding/internal/polarizable/Sites.h"
#include "openmm/OpenMMException.h"
#include "openmm/System.h"
#include "openmm/internal/ContextImpl.h"

namespace OpenMMDreiding {

using OpenMM::ContextImpl;
using OpenMM::Vec3;
using std::vector;

[[noreturn]] static void fail(const PolarizableForce& force, const std::string& cause) {
    throw OpenMM::OpenMMException(force.getParameters().form.forceName + cause);
}

static Box currentBox(ContextImpl& context, bool periodic) {
    Vec3 vectors[3];
    context.getPeriodicBoxVectors(vectors[0], vectors[1], vectors[2]);
    return Box(vectors, periodic);
}

PolarizableModel PolarizableForceImpl::buildModel(ContextImpl& context) const {
    const OpenMM::System& system = context.getSystem();
    if (owner.getNumParticles() != system.getNumParticles())
        fail(owner, " has " + std::to_string(owner.getNumParticles()) +
                        " particles, but the System has " +
                        std::to_string(system.getNumParticles()));
    Vec3 box[3];
    system.getDefaultPeriodicBoxVectors(box[0], box[1], box[2]);
    return buildPolarizableModel(owner.getParameters(), box);
}

void PolarizableForceImpl::initialize(ContextImpl& context) {
    model = buildModel(context);
    group = owner.getForceGroup();
    kernel = context.getPlatform().createKernel(CalcPolarizableForceKernel::Name(), context);
    calc().setModel(context, model);
}

void PolarizableForceImpl::updateParameters(ContextImpl& context) {
    PolarizableModel updated = buildModel(context);
    if (updated.periodic != model.periodic || updated.numParticles() != model.numParticles())
        fail(owner, ": the number of particles, and whether the force is periodic, cannot be "
                    "updated; reinitialize the Context");
    model = std::move(updated);
    calc().setModel(context, model);
    context.systemChanged();
}

CalcPolarizableForceKernel::TermEnergies
PolarizableForceImpl::uniformEnergies(ContextImpl& context) const {
    CalcPolarizableForceKernel::TermEnergies energies = model.constantEnergy;
    if (model.periodic) {
        const double volume = currentBox(context, true).volume();
        for (int term = 0; term < PolarizableTerm::Count; term++)
            energies[term] += model.volumeEnergy[term] / volume;
    }
    return energies;
}

double PolarizableForceImpl::calcForcesAndEnergy(ContextImpl& context, bool includeForces,
                                                 bool includeEnergy, int groups) {
    if (!(static_cast<unsigned>(groups) >> group & 1))
        return 0;
    double energy = calc().execute(context, includeForces, includeEnergy);
    if (includeEnergy)
        for (double part : uniformEnergies(context))
            energy += part;
    return energy;
}

vector<double> PolarizableForceImpl::computeTermEnergies(ContextImpl& context) {
    context.calcForcesAndEnergy(true, true, 1u << group);
    const auto fromKernel = calc().getTermEnergies(), uniform = uniformEnergies(context);
    vector<double> energies;
    for (int term = 0; term < PolarizableTerm::Count; term++)
        energies.push_back(fromKernel[term] + uniform[term]);
    return energies;
}

vector<double> PolarizableForceImpl::computeInducedDipoles(ContextImpl& context) {
    vector<Vec3> sets[2] = {vector<Vec3>(model.numParticles()), vector<Vec3>(model.numParticles())};
    if (model.has(PolarizableTerm::Polarization)) {
        context.calcForcesAndEnergy(true, true, 1u << group);
        calc().getInducedDipoles(sets[0], sets[1]);
    }
    vector<double> flat;
    for (const vector<Vec3>& set : sets)
        for (const Vec3& u : set)
            flat.insert(flat.end(), {u[0], u[1], u[2]});
    return flat;
}

vector<double> PolarizableForceImpl::computeLabMultipoles(ContextImpl& context) {
    vector<Vec3> positions;
    context.getPositions(positions);
    vector<double> flat;
    for (const auto& [charge, d, q] :
         labMultipoles(model, positions, currentBox(context, model.periodic)))
        flat.insert(flat.end(), {charge, d.x, d.y, d.z, q.xx, q.xy, q.xz, q.yy, q.yz, q.zz});
    return flat;
}

} // namespace OpenMMDreiding
