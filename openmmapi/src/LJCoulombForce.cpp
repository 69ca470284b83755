#include "dreiding/LJCoulombForce.h"

#include "dreiding/internal/BondSeparation.h"
#include "dreiding/internal/LJCoulombForceImpl.h"
#include "openmm/reference/SimTKOpenMMRealType.h"

#include <algorithm>

namespace OpenMMDreiding {

static constexpr ArgumentChecks check("LJCoulombForce");

static void checkParticle(double charge, int type) {
    check.finite("charge", charge);
    check.atLeast("type", type, 0);
}

static void checkScales(double ljScale, double coulombScale) {
    check.atLeast("ljScale", ljScale, 0);
    check.atLeast("coulombScale", coulombScale, 0);
}

LJCoulombForce::LJCoulombForce() : coulombConstant(ONE_4PI_EPS0) {
    setName("LJCoulombForce");
}

int LJCoulombForce::addParticle(double charge, int type) {
    checkParticle(charge, type);
    charges.push_back(charge);
    types.push_back(type);
    return getNumParticles() - 1;
}

void LJCoulombForce::addParticles(const std::vector<double>& charges,
                                  const std::vector<int>& types) {
    check.length("types", types.size(), charges.size());
    for (size_t i = 0; i < charges.size(); i++)
        addParticle(charges[i], types[i]);
}

void LJCoulombForce::getParticleParameters(int index, double& charge, int& type) const {
    check.index("particle", index, types.size());
    charge = charges[index];
    type = types[index];
}

void LJCoulombForce::setParticleParameters(int index, double charge, int type) {
    check.index("particle", index, types.size());
    checkParticle(charge, type);
    charges[index] = charge;
    types[index] = type;
}

void LJCoulombForce::setTypePair(const TypePair& pair) {
    check.atLeast("type1", pair.type1, 0);
    check.atLeast("type2", pair.type2, 0);
    check.between("form", pair.form, LennardJones, Buckingham);
    if (pair.form == LennardJones) {
        check.atLeast("sigma", pair.sigma, 0);
        check.finite("epsilon", pair.epsilon);
    } else {
        check.finite("a", pair.a);
        check.positive("rho", pair.rho);
        check.finite("c", pair.c);
    }
    if (std::isnan(pair.ljCutoff) || std::isnan(pair.coulombCutoff))
        check.fail(std::isnan(pair.ljCutoff) ? "ljCutoff" : "coulombCutoff", " is nan");
    const bool lj = pair.form == LennardJones;
    typePairs.set(pair.type1, pair.type2,
                  {double(pair.type1 > pair.type2), double(pair.form), lj ? pair.sigma : pair.a,
                   lj ? pair.epsilon : pair.rho, lj ? 0 : pair.c, pair.ljCutoff,
                   pair.coulombCutoff});
}

bool LJCoulombForce::hasTypePair(int type1, int type2) const {
    return typePairs.find(type1, type2).has_value();
}

LJCoulombForce::TypePair LJCoulombForce::getTypePair(int type1, int type2) const {
    const auto found = typePairs.find(type1, type2);
    if (!found)
        check.fail("the parameters of types ", type1, " and ", type2, " have not been set");
    const auto [descending, form, first, second, third, ownLJCutoff, ownCoulombCutoff] = *found;
    if (bool(descending) != (type1 > type2))
        std::swap(type1, type2);
    if (form == LennardJones)
        return {type1, type2, LennardJones, first, second, 0, 0, 0, ownLJCutoff, ownCoulombCutoff};
    return {type1, type2, Buckingham, 0, 0, first, second, third, ownLJCutoff, ownCoulombCutoff};
}

std::vector<int> LJCoulombForce::getTypePairs() const {
    return typePairs.pairs();
}

int LJCoulombForce::addException(int particle1, int particle2, double ljScale,
                                 double coulombScale) {
    check.particlePair(particle1, particle2);
    checkScales(ljScale, coulombScale);
    exceptionPairs.insert(exceptionPairs.end(), {particle1, particle2});
    ljScales.push_back(ljScale);
    coulombScales.push_back(coulombScale);
    return getNumExceptions() - 1;
}

void LJCoulombForce::addExceptions(const std::vector<int>& pairs,
                                   const std::vector<double>& ljScales,
                                   const std::vector<double>& coulombScales) {
    check.length("pairs", pairs.size(), 2 * ljScales.size());
    check.length("coulombScales", coulombScales.size(), ljScales.size());
    for (size_t i = 0; i < ljScales.size(); i++)
        addException(pairs[2 * i], pairs[2 * i + 1], ljScales[i], coulombScales[i]);
}

void LJCoulombForce::getExceptionParameters(int index, int& particle1, int& particle2,
                                            double& ljScale, double& coulombScale) const {
    check.index("exception", index, ljScales.size());
    particle1 = exceptionPairs[2 * index];
    particle2 = exceptionPairs[2 * index + 1];
    ljScale = ljScales[index];
    coulombScale = coulombScales[index];
}

void LJCoulombForce::setExceptionParameters(int index, int particle1, int particle2, double ljScale,
                                            double coulombScale) {
    check.index("exception", index, ljScales.size());
    check.particlePair(particle1, particle2);
    checkScales(ljScale, coulombScale);
    exceptionPairs[2 * index] = particle1;
    exceptionPairs[2 * index + 1] = particle2;
    ljScales[index] = ljScale;
    coulombScales[index] = coulombScale;
}

void LJCoulombForce::createExceptionsFromBonds(const std::vector<int>& bonds,
                                               const std::vector<double>& ljFactors,
                                               const std::vector<double>& coulombFactors) {
    check.length("ljFactors", ljFactors.size(), 3);
    check.length("coulombFactors", coulombFactors.size(), 3);
    for (int i = 0; i < 3; i++)
        checkScales(ljFactors[i], coulombFactors[i]);
    for (const SeparatedPair& pair : pairsWithinThreeBonds(getNumParticles(), bonds, check)) {
        const double lj = ljFactors[pair.bonds - 1], coulomb = coulombFactors[pair.bonds - 1];
        if (lj != 1 || coulomb != 1)
            addException(pair.particle1, pair.particle2, lj, coulomb);
    }
}

void LJCoulombForce::setLJModifier(int modifier) {
    check.between("the LJ modifier", modifier, Truncated, QuinticSwitch);
    ljModifier = modifier;
}

void LJCoulombForce::setLJCutoff(double distance) {
    check.positiveOrInfinite("the LJ cutoff", distance);
    ljCutoff = distance;
}

void LJCoulombForce::setLJSwitchDistance(double distance) {
    check.atLeast("the LJ switch distance", distance, 0);
    ljSwitchDistance = distance;
}

void LJCoulombForce::setCoulombMethod(int method) {
    check.between("the Coulomb method", method, NoCoulomb, Ewald);
    coulombMethod = method;
}

void LJCoulombForce::setCoulombCutoff(double distance) {
    check.positiveOrInfinite("the Coulomb cutoff", distance);
    coulombCutoff = distance;
}

void LJCoulombForce::setCoulombSwitchDistance(double distance) {
    check.atLeast("the Coulomb switch distance", distance, 0);
    coulombSwitchDistance = distance;
}

void LJCoulombForce::setCoulombConstant(double constant) {
    check.atLeast("the Coulomb constant", constant, 0);
    coulombConstant = constant;
}

void LJCoulombForce::setEwaldErrorTolerance(double tolerance) {
    check.between("the Ewald error tolerance", tolerance, 1e-14, 1);
    ewaldTolerance = tolerance;
}

void LJCoulombForce::getPMEParameters(double& alpha, int& nx, int& ny, int& nz) const {
    alpha = ewaldAlpha;
    nx = grid[0];
    ny = grid[1];
    nz = grid[2];
}

void LJCoulombForce::setPMEParameters(double alpha, int nx, int ny, int nz) {
    check.atLeast("alpha", alpha, 0);
    if (nx != 0 || ny != 0 || nz != 0) {
        check.atLeast("nx", nx, 1);
        check.atLeast("ny", ny, 1);
        check.atLeast("nz", nz, 1);
        check.between("the number of grid points", double(nx) * ny * nz, 1, 1 << 30);
    }
    ewaldAlpha = alpha;
    grid[0] = nx;
    grid[1] = ny;
    grid[2] = nz;
}

void LJCoulombForce::getPMEParametersInContext(const OpenMM::Context& context, double& alpha,
                                               int& nx, int& ny, int& nz) const {
    dynamic_cast<const LJCoulombForceImpl&>(getImplInContext(context))
        .getPMEParameters(alpha, nx, ny, nz);
}

void LJCoulombForce::setReciprocalSpaceForceGroup(int group) {
    check.between("the reciprocal-space force group", group, -1, 31);
    reciprocalGroup = group;
}

LJCoulombForce::Energies LJCoulombForce::getEnergiesInContext(OpenMM::Context& context) {
    return dynamic_cast<LJCoulombForceImpl&>(getImplInContext(context))
        .getEnergies(getContextImpl(context));
}

void LJCoulombForce::updateParametersInContext(OpenMM::Context& context) {
    dynamic_cast<LJCoulombForceImpl&>(getImplInContext(context))
        .updateParameters(getContextImpl(context));
}

OpenMM::ForceImpl* LJCoulombForce::createImpl() const {
    return new LJCoulombForceImpl(*this);
}

} // namespace OpenMMDreiding
