#include "dreiding/internal/LJCoulombForceImpl.h"

#include "dreiding/internal/ArgumentChecks.h"

#include <algorithm>

namespace OpenMMDreiding {

using Data = LJCoulombData;

static constexpr ArgumentChecks check("LJCoulombForce");

LJCoulombData LJCoulombForceImpl::flatten(const OpenMM::System& system) const {
    return LJCoulombData(owner, system.getNumParticles(), firstBox);
}

void LJCoulombForceImpl::initialize(OpenMM::ContextImpl& context) {
    const int group = owner.getReciprocalSpaceForceGroup();
    if (owner.getCoulombMethod() == LJCoulombForce::Ewald && owner.getIncludeReciprocalSpace())
        assignGroup({Data::Reciprocal}, group < 0 ? forceGroup : group);
    assignGroup({Data::LJ, Data::Tail, Data::Coulomb}, forceGroup);
    context.getSystem().getDefaultPeriodicBoxVectors(firstBox[0], firstBox[1], firstBox[2]);
    createKernel(context, flatten(context.getSystem()));
}

double LJCoulombForceImpl::uniformEnergy(int term, const Box& box) const {
    if (term == Data::Tail && box.periodic)
        return data.tailCoefficient / box.volume();
    return term == Data::Reciprocal ? data.ewaldConstantEnergy(box.volume()) : 0;
}

LJCoulombForce::Energies LJCoulombForceImpl::getEnergies(OpenMM::ContextImpl& context) {
    const TermEnergies found = observe(context, &Request::termEnergies).energies;
    return {found[Data::LJ], found[Data::Tail], found[Data::Coulomb], found[Data::Reciprocal]};
}

void LJCoulombForceImpl::getPMEParameters(double& alpha, int& nx, int& ny, int& nz) const {
    if (data.coulombMethod != LJCoulombForce::Ewald)
        check.fail("this Context does not use Ewald");
    const std::array<int, 3> grid = calculator().getPMEGrid();
    alpha = data.ewaldAlpha;
    nx = grid[0];
    ny = grid[1];
    nz = grid[2];
}

void LJCoulombForceImpl::updateParameters(OpenMM::ContextImpl& context) {
    LJCoulombData updated = flatten(context.getSystem());
    check.unchanged("the number of particles", updated.numParticles == data.numParticles);
    check.unchanged("the periodicity", updated.periodic == data.periodic);
    check.unchanged("the LJ modifier", updated.ljModifier == data.ljModifier);
    check.unchanged("the Coulomb method", updated.coulombMethod == data.coulombMethod);
    check.unchanged("the longest cutoffs", updated.ljCutoff == data.ljCutoff &&
                                               updated.coulombCutoff == data.coulombCutoff);
    check.unchanged("the switch distances",
                    updated.ljSwitchDistance == data.ljSwitchDistance &&
                        updated.coulombSwitchDistance == data.coulombSwitchDistance);
    check.unchanged("the Ewald settings", updated.ewaldTolerance == data.ewaldTolerance &&
                                              updated.requestedGrid == data.requestedGrid);
    check.unchanged("the pairs that have exceptions",
                    std::equal(data.exceptions.begin(), data.exceptions.end(),
                               updated.exceptions.begin(), updated.exceptions.end(),
                               [](const auto& a, const auto& b) {
                                   return a.particle1 == b.particle1 && a.particle2 == b.particle2;
                               }));
    updated.ewaldAlpha = data.ewaldAlpha;
    updateKernel(context, std::move(updated));
}

} // namespace OpenMMDreiding
