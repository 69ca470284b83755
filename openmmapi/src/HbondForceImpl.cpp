#include "dreiding/internal/HbondForceImpl.h"

#include "dreiding/internal/ArgumentChecks.h"
#include "dreiding/internal/HbondSearch.h"
#include "openmm/State.h"

namespace OpenMMDreiding {

static constexpr ArgumentChecks check("DreidingHbondForce");

void HbondForceImpl::initialize(OpenMM::ContextImpl& context) {
    assignGroup({HbondData::HydrogenBond}, forceGroup);
    createKernel(context, HbondData(owner, context.getSystem().getNumParticles()));
    initialDonors = getBondedParticles();
    initialExceptionPairs = exceptionPairs();
}

std::vector<std::pair<int, int>> HbondForceImpl::getBondedParticles() const {
    std::vector<std::pair<int, int>> bonds(owner.getNumDonors());
    for (int i = 0; i < owner.getNumDonors(); i++) {
        owner.getDonorParticles(i, bonds[i].first, bonds[i].second);
        // OpenMM may ask before initialize() has checked them.
        check.index("donor particle", bonds[i].first, owner.getNumParticles());
        check.index("hydrogen particle", bonds[i].second, owner.getNumParticles());
    }
    return bonds;
}

std::vector<std::pair<int, int>> HbondForceImpl::exceptionPairs() const {
    std::vector<std::pair<int, int>> pairs(owner.getNumExceptions());
    double weight;
    for (int i = 0; i < owner.getNumExceptions(); i++)
        owner.getExceptionParameters(i, pairs[i].first, pairs[i].second, weight);
    return pairs;
}

DreidingHbondForce::BondList HbondForceImpl::getBonds(OpenMM::ContextImpl& context) const {
    // Asking for no group's energy makes OpenMM check that positions have been set.
    const OpenMM::State state =
        context.getOwner().getState(OpenMM::State::Positions | OpenMM::State::Energy, false, 0);
    OpenMM::Vec3 box[3];
    state.getPeriodicBoxVectors(box[0], box[1], box[2]);
    DreidingHbondForce::BondList bonds;
    evaluateHbonds(data, state.getPositions(), Box(box, data.periodic), nullptr, &bonds);
    return bonds;
}

void HbondForceImpl::updateParameters(OpenMM::ContextImpl& context) {
    HbondData updated(owner, data.numParticles);
    check.unchanged("the periodicity", updated.periodic == data.periodic);
    check.unchanged("the donors", getBondedParticles() == initialDonors);
    check.unchanged("the pairs that have exceptions", exceptionPairs() == initialExceptionPairs);
    updateKernel(context, std::move(updated));
}

} // namespace OpenMMDreiding
