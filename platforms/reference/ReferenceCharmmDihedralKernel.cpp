#include "ReferenceCharmmDihedralKernel.h"

#include "ReferenceState.h"
#include "dreiding/internal/TorsionFormulas.h"

using OpenMM::Vec3;

namespace OpenMMDreiding {

static Radial<double> coulombPair(const CharmmDihedralData& data, double r, double qq) {
    switch (data.coulombForm) {
    case CharmmDihedralForce::ImplicitCoulomb:
        return implicitCoulomb(1 / (r * r), qq);
    case CharmmDihedralForce::ForceShiftedCoulomb:
        return forceShiftedCoulomb(r, 1 / r, qq, 1 / data.coulombCutoff);
    default:
        return coulomb(1 / r, qq);
    }
}

double ReferenceCharmmDihedralKernel::execute(OpenMM::ContextImpl& context, bool includeForces,
                                              bool, bool includeTorsions, bool includePairs) {
    ReferenceState state(context, data->periodic);
    energies = {};
    for (const CharmmDihedralData::Term& term : data->terms) {
        Triple<double> bond[3], force[4] = {};
        for (int i = 0; i < 3; i++) {
            const Vec3 delta = state.box.nearestImage(state.positions[term.particles[i + 1]] -
                                                      state.positions[term.particles[i]]);
            bond[i] = {delta[0], delta[1], delta[2]};
        }
        if (includeTorsions) {
            const TorsionGeometry<double> geometry(bond[0], bond[1], bond[2]);
            Phasor<double> multiple{1, 0};
            for (int i = 0; i < term.periodicity; i++)
                multiple = multiple * geometry.angle;
            const TorsionTerm<double> torsion = periodicTorsion<double>(
                multiple, term.periodicity, term.k, term.k * std::cos(term.phase),
                term.k * std::sin(term.phase));
            energies.torsion += torsion.energy;
            geometry.forces(torsion.torque, force);
        }
        if (includePairs && term.hasPair) {
            const Triple<double> span = bond[0] + bond[1] + bond[2];
            const double r2 = dot(span, span);
            const Radial<double> lj = lennardJones(1 / r2, term.c12, term.c6);
            const Radial<double> electric = coulombPair(*data, std::sqrt(r2), term.qq);
            energies.lj += lj.value - term.shift;
            energies.coulomb += electric.value;
            const Triple<double> push = span * (lj.forceOverR + electric.forceOverR);
            force[0] = force[0] - push;
            force[3] = force[3] + push;
        }
        for (int i = 0; includeForces && i < 4; i++)
            state.forces[term.particles[i]] += Vec3(force[i].x, force[i].y, force[i].z);
    }
    return energies.torsion + energies.lj + energies.coulomb;
}

} // namespace OpenMMDreiding
