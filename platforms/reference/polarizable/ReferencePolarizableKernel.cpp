#include "ReferencePolarizableKernel.h"

#include "Evaluation.h"
#include "ReferenceState.h"
#include "openmm/OpenMMException.h"

namespace OpenMMDreiding {

using namespace ReferencePolarizable;
using OpenMM::Vec3;

Result ReferencePolarizableKernel::evaluate(OpenMM::ContextImpl& context, const Request& request) {
    const PolarizableModel& model = *data;
    const ReferenceState state(context, model.periodic);
    const std::vector<Vec3>& positions = state.positions;
    for (size_t i = 0; i < positions.size(); i++)
        if (!std::isfinite(positions[i].dot(positions[i])))
            throw OpenMM::OpenMMException(std::string(model.form.forceName) +
                                          ": the position of particle " + std::to_string(i) +
                                          " is NaN or infinite");
    const Box& box = state.box;
    std::vector<Vec3> forces(positions.size());
    Evaluation e(model, positions, box, forces);

    Result result;
    TermEnergies& energies = result.energies;
    std::vector<Triple<double>> dipoles[2];
    if (model.has(Term::VanDerWaals))
        energies[Term::VanDerWaals] = vanDerWaalsTerm(e);
    if (model.has(Term::Repulsion))
        energies[Term::Repulsion] = repulsionTerm(e);
    if (model.has(Term::Dispersion))
        energies[Term::Dispersion] = dispersionTerm(e);
    if (model.has(Term::Multipole))
        energies[Term::Multipole] = multipoleTerm(e);
    if (model.has(Term::Polarization))
        energies[Term::Polarization] = polarizationTerm(e, dipoles[0], dipoles[1]);
    if (model.has(Term::ChargeTransfer))
        energies[Term::ChargeTransfer] = chargeTransferTerm(e);

    if (request.forces) {
        addFrameForces(model, positions, box, e.torques, forces);
        addFluxForces(model, positions, box, e.potentials, forces);
        for (size_t i = 0; i < forces.size(); i++)
            state.forces[i] += forces[i];
    }
    for (size_t set = 0; request.inducedDipoles && set < 2; set++)
        for (const Triple<double>& dipole : dipoles[set])
            result.inducedDipoles[set].push_back(toVec3(dipole));
    return result;
}

} // namespace OpenMMDreiding
