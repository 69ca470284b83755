#pragma once

#include "dreiding/PolarizableParameters.h"

#include <string>

// Calls visit(name, field) for each field of a parameter struct, for checks and serialization.

namespace OpenMMDreiding {

inline const char* polarizableTermName(int term) {
    static const char* const names[] = {"VanDerWaals", "Repulsion",    "Dispersion",
                                        "Multipole",   "Polarization", "ChargeTransfer"};
    return names[term];
}

#define FIELD(name) visit(#name, item.name)

template <class Visit>
void visitFields(PolarizableParticle& item, const PolarizableForm& form, Visit visit) {
    FIELD(charge), FIELD(dipole), FIELD(quadrupole), FIELD(polarizability);
    FIELD(axisType), FIELD(atomZ), FIELD(atomX), FIELD(atomY);
    if (form.damping == Damping::Thole)
        FIELD(thole), FIELD(dampingFactor);
    if (form.penetration)
        FIELD(coreCharge), FIELD(penetrationExponent);
    if (form.has(PolarizableTerm::VanDerWaals))
        FIELD(vdwType), FIELD(vdwParent), FIELD(vdwReduction);
    if (form.has(PolarizableTerm::Repulsion))
        FIELD(repulsionSize), FIELD(repulsionExponent), FIELD(repulsionCharge);
    if (form.has(PolarizableTerm::Dispersion))
        FIELD(c6), FIELD(dispersionExponent);
    if (form.has(PolarizableTerm::ChargeTransfer))
        FIELD(transferEnergy), FIELD(transferExponent);
}

template <class Visit>
void visitFields(PolarizableException& item, const PolarizableForm& form, Visit visit) {
    FIELD(particle1), FIELD(particle2);
    FIELD(multipoleScale), FIELD(directScale), FIELD(polarScale), FIELD(mutualScale);
    if (form.has(PolarizableTerm::VanDerWaals))
        FIELD(vdwScale);
    if (form.has(PolarizableTerm::Repulsion))
        FIELD(repulsionScale);
    if (form.has(PolarizableTerm::Dispersion))
        FIELD(dispersionScale);
    if (form.has(PolarizableTerm::ChargeTransfer))
        FIELD(transferScale);
}

template <class Visit> void visitFields(ChargeFlux& item, const PolarizableForm&, Visit visit) {
    FIELD(source), FIELD(target), FIELD(particle1), FIELD(particle2), FIELD(particle3);
    FIELD(restValue), FIELD(coefficient);
}

template <class Visit> void visitFields(VdwType& item, const PolarizableForm&, Visit visit) {
    FIELD(sigma), FIELD(epsilon);
}

template <class Visit> void visitFields(VdwTypePair& item, const PolarizableForm&, Visit visit) {
    FIELD(type1), FIELD(type2), FIELD(sigma), FIELD(epsilon);
}

template <class Visit>
void visitFields(PolarizableTermOptions& item, const PolarizableForm&, Visit visit) {
    FIELD(enabled), FIELD(cutoff), FIELD(taperDistance), FIELD(ewaldAlpha), FIELD(gridSize);
    FIELD(splineOrder), FIELD(gridOrigin), FIELD(leastSquaresModuli);
}

template <class Visit>
void visitFields(PolarizableOptions& item, const PolarizableForm& form, Visit visit) {
    FIELD(nonbondedMethod), FIELD(ewaldErrorTolerance), FIELD(coulombConstant);
    FIELD(neutralizingBackground), FIELD(polarizationType), FIELD(inducedTolerance);
    FIELD(maxIterations), FIELD(extrapolationCoefficients);
    FIELD(longRangeCorrection), FIELD(correctionStep), FIELD(correctionRange);
    if (form.has(PolarizableTerm::Dispersion))
        FIELD(dispersionPme);
    if (form.has(PolarizableTerm::VanDerWaals))
        FIELD(sigmaRule), FIELD(epsilonRule), FIELD(vdwDelta), FIELD(vdwGamma);
}

#undef FIELD

} // namespace OpenMMDreiding
