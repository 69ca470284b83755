#include "dreiding/CharmmDihedralForce.h"

#include "dreiding/internal/ArgumentChecks.h"
#include "dreiding/internal/CharmmDihedralForceImpl.h"
#include "openmm/reference/SimTKOpenMMRealType.h"

#include <algorithm>

namespace OpenMMDreiding {

static constexpr ArgumentChecks check("CharmmDihedralForce");

static void checkParticle(double charge, int type) {
    check.finite("charge", charge);
    check.atLeast("type", type, 0);
}

static void checkDihedral(const std::array<int, 4>& particles, int periodicity, double phase,
                          double k, double weight) {
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < i; j++)
            check.particlePair(particles[j], particles[i]);
    check.between("periodicity", periodicity, 0, 1000);
    check.finite("phase", phase);
    check.finite("k", k);
    check.between("weight", weight, 0, 1);
}

CharmmDihedralForce::CharmmDihedralForce() : coulombConstant(ONE_4PI_EPS0) {
    setName("CharmmDihedralForce");
}

int CharmmDihedralForce::addParticle(double charge, int type) {
    checkParticle(charge, type);
    charges.push_back(charge);
    types.push_back(type);
    return getNumParticles() - 1;
}

void CharmmDihedralForce::addParticles(const std::vector<double>& charges,
                                       const std::vector<int>& types) {
    check.length("types", types.size(), charges.size());
    for (size_t i = 0; i < charges.size(); i++)
        addParticle(charges[i], types[i]);
}

void CharmmDihedralForce::getParticleParameters(int index, double& charge, int& type) const {
    check.index("particle", index, types.size());
    charge = charges[index];
    type = types[index];
}

void CharmmDihedralForce::setParticleParameters(int index, double charge, int type) {
    check.index("particle", index, types.size());
    checkParticle(charge, type);
    charges[index] = charge;
    types[index] = type;
}

void CharmmDihedralForce::setTypePairParameters(int type1, int type2, double sigma,
                                                double epsilon) {
    check.atLeast("type1", type1, 0);
    check.atLeast("type2", type2, 0);
    check.atLeast("sigma", sigma, 0);
    check.finite("epsilon", epsilon);
    typePairs.set(type1, type2, {sigma, epsilon});
}

bool CharmmDihedralForce::hasTypePair(int type1, int type2) const {
    return typePairs.find(type1, type2).has_value();
}

void CharmmDihedralForce::getTypePairParameters(int type1, int type2, double& sigma,
                                                double& epsilon) const {
    const auto found = typePairs.find(type1, type2);
    if (!found)
        check.fail("the 1-4 parameters of types ", type1, " and ", type2, " have not been set");
    sigma = (*found)[0];
    epsilon = (*found)[1];
}

std::vector<int> CharmmDihedralForce::getTypePairs() const {
    return typePairs.pairs();
}

int CharmmDihedralForce::addDihedral(int particle1, int particle2, int particle3, int particle4,
                                     int periodicity, double phase, double k, double weight) {
    checkDihedral({particle1, particle2, particle3, particle4}, periodicity, phase, k, weight);
    dihedrals.push_back(
        {{particle1, particle2, particle3, particle4}, periodicity, phase, k, weight});
    return getNumDihedrals() - 1;
}

void CharmmDihedralForce::addDihedrals(const std::vector<int>& particles,
                                       const std::vector<int>& periodicities,
                                       const std::vector<double>& phases,
                                       const std::vector<double>& ks,
                                       const std::vector<double>& weights) {
    const size_t count = periodicities.size();
    check.length("particles", particles.size(), 4 * count);
    check.length("phases", phases.size(), count);
    check.length("ks", ks.size(), count);
    check.length("weights", weights.size(), count);
    for (size_t i = 0; i < count; i++) {
        const int* p = &particles[4 * i];
        addDihedral(p[0], p[1], p[2], p[3], periodicities[i], phases[i], ks[i], weights[i]);
    }
}

void CharmmDihedralForce::getDihedralParameters(int index, int& particle1, int& particle2,
                                                int& particle3, int& particle4, int& periodicity,
                                                double& phase, double& k, double& weight) const {
    check.index("dihedral", index, dihedrals.size());
    const Dihedral& dihedral = dihedrals[index];
    particle1 = dihedral.particles[0];
    particle2 = dihedral.particles[1];
    particle3 = dihedral.particles[2];
    particle4 = dihedral.particles[3];
    periodicity = dihedral.periodicity;
    phase = dihedral.phase;
    k = dihedral.k;
    weight = dihedral.weight;
}

void CharmmDihedralForce::setDihedralParameters(int index, int particle1, int particle2,
                                                int particle3, int particle4, int periodicity,
                                                double phase, double k, double weight) {
    check.index("dihedral", index, dihedrals.size());
    checkDihedral({particle1, particle2, particle3, particle4}, periodicity, phase, k, weight);
    dihedrals[index] = {
        {particle1, particle2, particle3, particle4}, periodicity, phase, k, weight};
}

void CharmmDihedralForce::setLJForm(int form) {
    check.between("the LJ form", form, PlainLJ, ShiftedLJ);
    ljForm = form;
}

void CharmmDihedralForce::setLJSwitchDistance(double distance) {
    check.positive("the LJ switch distance", distance);
    ljSwitchDistance = distance;
}

void CharmmDihedralForce::setLJCutoff(double distance) {
    check.positive("the LJ cutoff", distance);
    ljCutoff = distance;
}

void CharmmDihedralForce::setCoulombForm(int form) {
    check.between("the Coulomb form", form, PlainCoulomb, ForceShiftedCoulomb);
    coulombForm = form;
}

void CharmmDihedralForce::setCoulombCutoff(double distance) {
    check.positive("the Coulomb cutoff", distance);
    coulombCutoff = distance;
}

void CharmmDihedralForce::setCoulombConstant(double constant) {
    check.atLeast("the Coulomb constant", constant, 0);
    coulombConstant = constant;
}

void CharmmDihedralForce::setPairForceGroup(int group) {
    check.between("the pairs' force group", group, -1, 31);
    pairGroup = group;
}

CharmmDihedralForce::Energies CharmmDihedralForce::getEnergiesInContext(OpenMM::Context& context) {
    return dynamic_cast<CharmmDihedralForceImpl&>(getImplInContext(context))
        .getEnergies(getContextImpl(context));
}

void CharmmDihedralForce::updateParametersInContext(OpenMM::Context& context) {
    dynamic_cast<CharmmDihedralForceImpl&>(getImplInContext(context))
        .updateParameters(getContextImpl(context));
}

OpenMM::ForceImpl* CharmmDihedralForce::createImpl() const {
    return new CharmmDihedralForceImpl(*this);
}

} // namespace OpenMMDreiding
