#include "dreiding/internal/CharmmDihedralForceImpl.h"

#include "dreiding/LJCoulombForce.h"
#include "dreiding/internal/ArgumentChecks.h"
#include "openmm/State.h"

#include <algorithm>

namespace OpenMMDreiding {

static constexpr ArgumentChecks check("CharmmDihedralForce");

static void refuseDoubleCounting(const CharmmDihedralData& data, const LJCoulombForce& pairForce) {
    const bool hasCoulomb = pairForce.getCoulombMethod() != LJCoulombForce::NoCoulomb;
    std::vector<std::pair<int, int>> excluded;
    for (int i = 0; i < pairForce.getNumExceptions(); i++) {
        int particle1, particle2;
        double ljScale, coulombScale;
        pairForce.getExceptionParameters(i, particle1, particle2, ljScale, coulombScale);
        if (ljScale == 0 && (coulombScale == 0 || !hasCoulomb))
            excluded.push_back(std::minmax(particle1, particle2));
    }
    std::sort(excluded.begin(), excluded.end());
    for (size_t i = 0; i < data.terms.size(); i++) {
        const std::array<int, 4>& particles = data.terms[i].particles;
        const std::pair<int, int> ends = std::minmax(particles[0], particles[3]);
        if (data.terms[i].hasPair && !std::binary_search(excluded.begin(), excluded.end(), ends))
            check.fail("the 1-4 pair of particles ", ends.first, " and ", ends.second,
                       " would count twice: dihedral ", i,
                       " gives it a weight, and an LJCoulombForce does not exclude it. Set the "
                       "weight to 0, or the 1-4 factors to 0");
    }
}

CharmmDihedralData CharmmDihedralForceImpl::flatten(const OpenMM::System& system) const {
    CharmmDihedralData result(owner, system.getNumParticles());
    for (int i = 0; i < system.getNumForces(); i++)
        if (const auto* pairForce = dynamic_cast<const LJCoulombForce*>(&system.getForce(i)))
            refuseDoubleCounting(result, *pairForce);
    return result;
}

void CharmmDihedralForceImpl::initialize(OpenMM::ContextImpl& context) {
    pairGroup = owner.getPairForceGroup() < 0 ? forceGroup : owner.getPairForceGroup();
    createKernel(context, flatten(context.getSystem()));
}

double CharmmDihedralForceImpl::calcForcesAndEnergy(OpenMM::ContextImpl& context,
                                                    bool includeForces, bool includeEnergy,
                                                    int groups) {
    const bool torsions = includes(groups, forceGroup), pairs = includes(groups, pairGroup);
    if (!torsions && !pairs)
        return 0;
    return calculator().execute(context, includeForces, includeEnergy, torsions, pairs);
}

std::vector<std::pair<int, int>> CharmmDihedralForceImpl::getBondedParticles() const {
    std::vector<std::pair<int, int>> bonds;
    for (int i = 0; i < owner.getNumDihedrals(); i++) {
        int p[4], periodicity;
        double phase, k, weight;
        owner.getDihedralParameters(i, p[0], p[1], p[2], p[3], periodicity, phase, k, weight);
        // OpenMM may ask before initialize() has checked them.
        for (int particle : p)
            check.index("a dihedral's particle", particle, owner.getNumParticles());
        bonds.insert(bonds.end(), {{p[0], p[1]}, {p[1], p[2]}, {p[2], p[3]}});
    }
    return bonds;
}

CharmmDihedralForce::Energies CharmmDihedralForceImpl::getEnergies(OpenMM::ContextImpl& context) {
    context.getOwner().getState(OpenMM::State::Energy, false,
                                groupFlag(forceGroup) | groupFlag(pairGroup));
    return calculator().getEnergies(context);
}

void CharmmDihedralForceImpl::updateParameters(OpenMM::ContextImpl& context) {
    CharmmDihedralData updated = flatten(context.getSystem());
    check.unchanged("the use of a box", updated.periodic == data.periodic);
    check.unchanged("the Coulomb form or its cutoff",
                    updated.coulombForm == data.coulombForm &&
                        updated.coulombCutoff == data.coulombCutoff);
    check.unchanged(
        "the dihedrals' particles",
        std::equal(data.terms.begin(), data.terms.end(), updated.terms.begin(), updated.terms.end(),
                   [](const auto& a, const auto& b) { return a.particles == b.particles; }));
    updateKernel(context, std::move(updated));
}

} // namespace OpenMMDreiding
