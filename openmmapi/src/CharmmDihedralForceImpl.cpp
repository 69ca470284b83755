#include "dreiding/internal/CharmmDihedralForceImpl.h"

#include "dreiding/LJCoulombForce.h"
#include "dreiding/internal/ArgumentChecks.h"
#include "dreiding/internal/BondedFormulas.h"
#include "dreiding/internal/PairFormulas.h"

#include <algorithm>

namespace OpenMMDreiding {
namespace {

constexpr ArgumentChecks check("CharmmDihedralForce");

using F = BondedFormulas<double>;

struct Dihedral {
    Dihedral(const CharmmDihedralForce& force, int index) {
        std::array<int, 4>& p = particles;
        force.getDihedralParameters(index, p[0], p[1], p[2], p[3], periodicity, phase, k, weight);
        for (int particle : p)
            check.index("a dihedral's particle", particle, force.getNumParticles());
    }

    std::array<int, 4> particles;
    int periodicity;
    double phase, k, weight;
};

/** The last five parameters of charmmDihedralTerm. */
std::array<double, 5> pairParameters(const CharmmDihedralForce& force, const Dihedral& dihedral) {
    if (dihedral.weight == 0)
        return {};
    const int first = dihedral.particles[0], last = dihedral.particles[3];
    const std::vector<double>& charges = force.getParticleCharges();
    const std::vector<int>& types = force.getParticleTypes();
    double sigma, epsilon, shift = 0;
    force.getTypePairParameters(types[first], types[last], sigma, epsilon);
    const double c6 = dihedral.weight * 4 * epsilon * std::pow(sigma, 6),
                 c12 = c6 * std::pow(sigma, 6);
    if (force.getLJForm() == CharmmDihedralForce::ShiftedLJ) {
        const auto k = PairFormulas<double>::forceSwitchConstants(force.getLJSwitchDistance(),
                                                                  force.getLJCutoff());
        shift = c12 * k.shift12 - c6 * k.shift6;
    }
    return {1, c12, c6, shift,
            dihedral.weight * force.getCoulombConstant() * charges[first] * charges[last]};
}

void refuseDoubleCounting(const CharmmDihedralForce& force, const LJCoulombForce& pairForce) {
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
    for (int i = 0; i < force.getNumDihedrals(); i++) {
        const Dihedral dihedral(force, i);
        const std::pair<int, int> ends = std::minmax(dihedral.particles[0], dihedral.particles[3]);
        if (dihedral.weight != 0 && !std::binary_search(excluded.begin(), excluded.end(), ends))
            check.fail("the 1-4 pair of particles ", ends.first, " and ", ends.second,
                       " would count twice: dihedral ", i,
                       " gives it a weight, and an LJCoulombForce does not exclude it. Set the "
                       "weight to 0, or the 1-4 factors to 0");
    }
}

BondedData flatten(const CharmmDihedralForce& force, const OpenMM::System& system) {
    check.particleCount(force.getNumParticles(), system.getNumParticles());
    if (force.getLJForm() == CharmmDihedralForce::ShiftedLJ &&
        force.getLJSwitchDistance() >= force.getLJCutoff())
        check.fail("the LJ switch distance is ", force.getLJSwitchDistance(),
                   ", but must be below the cutoff, which is ", force.getLJCutoff());
    BondedData data;
    data.kind = BondedData::CharmmDihedral;
    data.periodic = force.usesPeriodicBoundaryConditions();
    const int form = force.getCoulombForm();
    data.table = {double(form == CharmmDihedralForce::ImplicitCoulomb),
                  form == CharmmDihedralForce::ForceShiftedCoulomb ? 1 / force.getCoulombCutoff()
                                                                   : 0};
    const auto append = [](auto& all, const auto& row) {
        all.insert(all.end(), row.begin(), row.end());
    };
    for (int i = 0; i < force.getNumDihedrals(); i++) {
        const Dihedral dihedral(force, i);
        append(data.particles, dihedral.particles);
        append(data.parameters,
               periodicTorsionParameters(dihedral.periodicity, dihedral.phase, dihedral.k));
        append(data.parameters, pairParameters(force, dihedral));
    }
    for (int i = 0; i < system.getNumForces(); i++)
        if (const auto* pairForce = dynamic_cast<const LJCoulombForce*>(&system.getForce(i)))
            refuseDoubleCounting(force, *pairForce);
    return data;
}

} // namespace

void CharmmDihedralForceImpl::initialize(OpenMM::ContextImpl& context) {
    const int pairGroup = owner.getPairForceGroup();
    assignGroup({F::TORSION_ENERGY}, forceGroup);
    assignGroup({F::LJ14_ENERGY, F::COULOMB14_ENERGY}, pairGroup < 0 ? forceGroup : pairGroup);
    createKernel(context, flatten(owner, context.getSystem()));
}

std::vector<std::pair<int, int>> CharmmDihedralForceImpl::getBondedParticles() const {
    std::vector<std::pair<int, int>> bonds;
    for (int i = 0; i < owner.getNumDihedrals(); i++) {
        const std::array<int, 4> p = Dihedral(owner, i).particles;
        bonds.insert(bonds.end(), {{p[0], p[1]}, {p[1], p[2]}, {p[2], p[3]}});
    }
    return bonds;
}

CharmmDihedralForce::Energies CharmmDihedralForceImpl::getEnergies(OpenMM::ContextImpl& context) {
    const TermEnergies found = observe(context, &Request::termEnergies).energies;
    return {found[F::TORSION_ENERGY], found[F::LJ14_ENERGY], found[F::COULOMB14_ENERGY]};
}

void CharmmDihedralForceImpl::updateParameters(OpenMM::ContextImpl& context) {
    BondedData updated = flatten(owner, context.getSystem());
    check.unchanged("the use of a box", updated.periodic == data.periodic);
    check.unchanged("the Coulomb form or its cutoff", updated.table == data.table);
    check.unchanged("the dihedrals' particles", updated.particles == data.particles);
    updateKernel(context, std::move(updated));
}

} // namespace OpenMMDreiding
