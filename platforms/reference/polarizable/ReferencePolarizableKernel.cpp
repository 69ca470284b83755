#include "ReferencePolarizableKernel.h"

#include "Evaluation.h"
#include "dreiding/internal/polarizable/Fields.h"
#include "openmm/OpenMMException.h"
#include "openmm/internal/ContextImpl.h"
#include "openmm/reference/ReferencePlatform.h"

#include <numeric>

namespace OpenMMDreiding {

using namespace ReferencePolarizable;
using OpenMM::Vec3;

double ReferencePolarizableKernel::execute(OpenMM::ContextImpl& context, bool includeForces,
                                           bool includeEnergy) {
    auto& data = *static_cast<OpenMM::ReferencePlatform::PlatformData*>(context.getPlatformData());
    const std::vector<Vec3>& positions = *data.positions;
    for (size_t i = 0; i < positions.size(); i++)
        if (!std::isfinite(positions[i].dot(positions[i])))
            throw OpenMM::OpenMMException(std::string(model.form.forceName) +
                                          ": the position of particle " + std::to_string(i) +
                                          " is NaN or infinite");
    const Box box(data.periodicBoxVectors, model.periodic);
    std::vector<Vec3> forces(positions.size());
    Evaluation e(model, positions, box, forces);

    energies = {};
    if (model.has(Term::VanDerWaals))
        energies[Term::VanDerWaals] = vanDerWaalsTerm(e);
    if (model.has(Term::Repulsion))
        energies[Term::Repulsion] = repulsionTerm(e);
    if (model.has(Term::Dispersion))
        energies[Term::Dispersion] = dispersionTerm(e);
    if (model.has(Term::Multipole))
        energies[Term::Multipole] = multipoleTerm(e);
    if (model.has(Term::Polarization))
        energies[Term::Polarization] = polarizationTerm(e, directDipoles, polarDipoles);
    if (model.has(Term::ChargeTransfer))
        energies[Term::ChargeTransfer] = chargeTransferTerm(e);

    if (includeForces) {
        addFrameForces(model, positions, box, e.torques, forces);
        addFluxForces(model, positions, box, e.potentials, forces);
        for (size_t i = 0; i < forces.size(); i++)
            (*data.forces)[i] += forces[i];
    }
    return std::accumulate(energies.begin(), energies.end(), 0.0);
}

void ReferencePolarizableKernel::getInducedDipoles(std::vector<Vec3>& uind,
                                                   std::vector<Vec3>& uinp) {
    uind.resize(directDipoles.size());
    uinp.resize(polarDipoles.size());
    for (size_t i = 0; i < uind.size(); i++) {
        uind[i] = toVec3(directDipoles[i]);
        uinp[i] = toVec3(polarDipoles[i]);
    }
}

} // namespace OpenMMDreiding
