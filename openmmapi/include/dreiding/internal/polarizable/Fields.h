#pragma once

#include "dreiding/PolarizableParameters.h"

#include <string>

// Calls visit(name, field) for each field of a parameter struct, for checks and serialization.

namespace OpenMMDreiding {

inline const char* polarizableForceName(bool hippo) {
    return hippo ? "HippoForce" : "AmoebaForce";
}

inline const char* polarizableTermName(int term) {
    static const char* const names[] = {"VanDerWaals", "Repulsion",    "Dispersion",
                                        "Multipole",   "Polarization", "ChargeTransfer"};
    return names[term];
}

inline bool modelHasTerm(bool hippo, int term) {
    if (term == PolarizableTerm::Multipole || term == PolarizableTerm::Polarization)
        return true;
    return term >= 0 && term < PolarizableTerm::Count &&
           hippo != (term == PolarizableTerm::VanDerWaals);
}

#define FIELD(name) visit(#name, item.name)

template <class Visit> void visitFields(PolarizableParticle& item, bool hippo, Visit visit) {
    FIELD(charge), FIELD(dipole), FIELD(quadrupole), FIELD(polarizability);
    FIELD(axisType), FIELD(atomZ), FIELD(atomX), FIELD(atomY);
    if (hippo) {
        FIELD(coreCharge), FIELD(penetrationExponent);
        FIELD(repulsionSize), FIELD(repulsionExponent), FIELD(repulsionCharge);
        FIELD(c6), FIELD(dispersionExponent), FIELD(transferEnergy), FIELD(transferExponent);
    } else {
        FIELD(thole), FIELD(dampingFactor), FIELD(vdwType), FIELD(vdwParent), FIELD(vdwReduction);
    }
}

template <class Visit> void visitFields(PolarizableException& item, bool hippo, Visit visit) {
    FIELD(particle1), FIELD(particle2);
    FIELD(multipoleScale), FIELD(directScale), FIELD(polarScale), FIELD(mutualScale);
    if (hippo)
        FIELD(repulsionScale), FIELD(dispersionScale), FIELD(transferScale);
    else
        FIELD(vdwScale);
}

template <class Visit> void visitFields(ChargeFlux& item, bool, Visit visit) {
    FIELD(source), FIELD(target), FIELD(particle1), FIELD(particle2), FIELD(particle3);
    FIELD(restValue), FIELD(coefficient);
}

template <class Visit> void visitFields(VdwType& item, bool, Visit visit) {
    FIELD(sigma), FIELD(epsilon);
}

template <class Visit> void visitFields(VdwTypePair& item, bool, Visit visit) {
    FIELD(type1), FIELD(type2), FIELD(sigma), FIELD(epsilon);
}

template <class Visit> void visitFields(PolarizableTermOptions& item, bool, Visit visit) {
    FIELD(enabled), FIELD(cutoff), FIELD(taperDistance), FIELD(ewaldAlpha), FIELD(gridSize);
    FIELD(splineOrder), FIELD(gridOrigin), FIELD(leastSquaresModuli);
}

template <class Visit> void visitFields(PolarizableOptions& item, bool hippo, Visit visit) {
    FIELD(nonbondedMethod), FIELD(ewaldErrorTolerance), FIELD(coulombConstant);
    FIELD(neutralizingBackground), FIELD(polarizationType), FIELD(inducedTolerance);
    FIELD(maxIterations), FIELD(extrapolationCoefficients);
    FIELD(longRangeCorrection), FIELD(correctionStep), FIELD(correctionRange);
    if (hippo)
        FIELD(dispersionPme);
    else
        FIELD(sigmaRule), FIELD(epsilonRule), FIELD(vdwDelta), FIELD(vdwGamma);
}

#undef FIELD

} // namespace OpenMMDreiding
