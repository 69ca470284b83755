#include "ReferenceBondedKernel.h"

#include "ReferenceState.h"
#include "dreiding/internal/BondedFormulas.h"

namespace OpenMMDreiding {

#define DREIDING_FORMULA(function, ...) BondedFormulas<double>::function,
static constexpr std::array formulas = {DREIDING_BONDED_KINDS(DREIDING_FORMULA, DREIDING_FORMULA)};

Result ReferenceBondedKernel::evaluate(OpenMM::ContextImpl& context, const Request& request) {
    ReferenceState state(context, data->periodic);
    const BondedShape& shape = data->shape();
    Result result;
    for (int term = 0; term < data->numTerms(); term++) {
        const int* particles = data->particlesOf(term);
        Triple<double> bonds[BondedShape::maxParticles - 1], gradient[BondedShape::maxParticles];
        for (int i = 1; i < shape.particles; i++)
            bonds[i - 1] = toTriple(state.box.nearestImage(state.positions[particles[i]] -
                                                           state.positions[particles[i - 1]]));
        double energies[BondedShape::maxEnergies];
        formulas[data->kind](bonds, data->parametersOf(term), data->table.data(),
                             request.terms.bits(), energies, gradient);
        for (int i = 0; i < shape.energies; i++)
            result.energies[i] += energies[i];
        for (int i = 0; request.forces && i < shape.particles; i++)
            state.forces[particles[i]] -= toVec3(gradient[i]);
    }
    return result;
}

} // namespace OpenMMDreiding
