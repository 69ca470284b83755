#include "dreiding/internal/polarizable/Impl.h"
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
    assignGroup(owner.getParameters().form.terms, forceGroup);
    createKernel(context, buildModel(context));
}

void PolarizableForceImpl::updateParameters(ContextImpl& context) {
    PolarizableModel updated = buildModel(context);
    if (updated.periodic != data.periodic || updated.numParticles() != data.numParticles())
        fail(owner, ": the number of particles, and whether the force is periodic, cannot be "
                    "updated; reinitialize the Context");
    updateKernel(context, std::move(updated));
}

double PolarizableForceImpl::uniformEnergy(int term, const Box& box) const {
    return data.constantEnergy[term] + (box.periodic ? data.volumeEnergy[term] / box.volume() : 0);
}

vector<double> PolarizableForceImpl::computeTermEnergies(ContextImpl& context) {
    const TermEnergies energies = observe(context, &Request::termEnergies).energies;
    return {energies.begin(), energies.begin() + PolarizableTerm::Count};
}

vector<double> PolarizableForceImpl::computeInducedDipoles(ContextImpl& context) {
    if (!data.has(PolarizableTerm::Polarization) || data.numParticles() == 0)
        return vector<double>(size_t(2 * 3) * data.numParticles());
    const Result result = observe(context, &Request::inducedDipoles);
    vector<double> flat;
    for (const vector<Vec3>& set : result.inducedDipoles)
        for (const Vec3& u : set)
            flat.insert(flat.end(), {u[0], u[1], u[2]});
    return flat;
}

vector<double> PolarizableForceImpl::computeLabMultipoles(ContextImpl& context) {
    vector<Vec3> positions;
    context.getPositions(positions);
    vector<double> flat;
    for (const auto& [charge, d, q] : labMultipoles(data, positions, currentBox(context)))
        flat.insert(flat.end(), {charge, d.x, d.y, d.z, q.xx, q.xy, q.xz, q.yy, q.yz, q.zz});
    return flat;
}

} // namespace OpenMMDreiding
