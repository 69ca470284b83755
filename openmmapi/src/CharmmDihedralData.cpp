#include "dreiding/internal/CharmmDihedralData.h"

#include "dreiding/internal/ArgumentChecks.h"
#include "dreiding/internal/PairFormulas.h"

namespace OpenMMDreiding {

static constexpr ArgumentChecks check("CharmmDihedralForce");

CharmmDihedralData::CharmmDihedralData(const CharmmDihedralForce& force, int numParticles)
    : terms(force.getNumDihedrals()), periodic(force.usesPeriodicBoundaryConditions()),
      coulombForm(static_cast<CharmmDihedralForce::CoulombForm>(force.getCoulombForm())),
      coulombCutoff(force.getCoulombCutoff()) {
    check.particleCount(force.getNumParticles(), numParticles);
    const bool shifted = force.getLJForm() == CharmmDihedralForce::ShiftedLJ;
    if (shifted && force.getLJSwitchDistance() >= force.getLJCutoff())
        check.fail("the LJ switch distance is ", force.getLJSwitchDistance(),
                   ", but must be below the cutoff, which is ", force.getLJCutoff());
    const ForceSwitchConstants<double> forceSwitch(force.getLJSwitchDistance(),
                                                   force.getLJCutoff());
    const std::vector<double>& charges = force.getParticleCharges();
    const std::vector<int>& types = force.getParticleTypes();

    for (int i = 0; i < force.getNumDihedrals(); i++) {
        Term& term = terms[i];
        std::array<int, 4>& p = term.particles;
        double weight;
        force.getDihedralParameters(i, p[0], p[1], p[2], p[3], term.periodicity, term.phase, term.k,
                                    weight);
        for (int particle : p)
            check.index("a dihedral's particle", particle, numParticles);
        term.hasPair = weight != 0;
        if (!term.hasPair)
            continue;
        double sigma, epsilon;
        force.getTypePairParameters(types[p[0]], types[p[3]], sigma, epsilon);
        term.c6 = weight * 4 * epsilon * std::pow(sigma, 6);
        term.c12 = term.c6 * std::pow(sigma, 6);
        term.shift = shifted ? term.c12 * forceSwitch.shift12 - term.c6 * forceSwitch.shift6 : 0;
        term.qq = weight * force.getCoulombConstant() * charges[p[0]] * charges[p[3]];
    }
}

} // namespace OpenMMDreiding
