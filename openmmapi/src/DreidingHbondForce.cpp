#include "dreiding/DreidingHbondForce.h"

#include "dreiding/internal/BondSeparation.h"
#include "dreiding/internal/HbondForceImpl.h"

namespace OpenMMDreiding {

static constexpr ArgumentChecks check("DreidingHbondForce");

static void checkAngle(const char* name, double radians, int maxDegrees) {
    // The slack lets the limit itself through, however it was converted from degrees.
    const double degrees = radians * 180 / M_PI;
    if (!(degrees >= 0 && degrees <= maxDegrees + 1e-10))
        check.fail(name, " is ", radians, " radians (", degrees,
                   " degrees), but must be from 0 to ", maxDegrees, " degrees");
}

static void checkInteraction(const DreidingHbondForce::Interaction& interaction) {
    check.atLeast("donorType", interaction.donorType, 0);
    check.atLeast("acceptorType", interaction.acceptorType, 0);
    check.atLeast("hydrogenType", interaction.hydrogenType, 0);
    check.between("form", interaction.form, DreidingHbondForce::TwelveTen,
                  DreidingHbondForce::Morse);
    check.finite("depth", interaction.depth);
    check.atLeast("distance", interaction.distance, 0);
    if (interaction.form == DreidingHbondForce::Morse)
        check.positive("alpha", interaction.alpha);
    else if (interaction.alpha != 0)
        check.fail("alpha is ", interaction.alpha, ", but only the Morse form has one");
    check.between("power", interaction.power, 0, 1000);
    check.atLeast("innerCutoff", interaction.innerCutoff, 0);
    check.positive("outerCutoff", interaction.outerCutoff);
    if (interaction.innerCutoff > interaction.outerCutoff)
        check.fail("innerCutoff is ", interaction.innerCutoff, ", which is above the outerCutoff, ",
                   interaction.outerCutoff);
    checkAngle("angleCutoff", interaction.angleCutoff, 180);
    checkAngle("angleOffset", interaction.angleOffset, 90);
}

static void checkException(int particle1, int particle2, double weight) {
    check.particlePair(particle1, particle2);
    check.atLeast("weight", weight, 0);
}

DreidingHbondForce::DreidingHbondForce() {
    setName("DreidingHbondForce");
}

int DreidingHbondForce::addParticle(int type) {
    check.atLeast("type", type, 0);
    types.push_back(type);
    return getNumParticles() - 1;
}

void DreidingHbondForce::addParticles(const std::vector<int>& types) {
    for (int type : types)
        addParticle(type);
}

int DreidingHbondForce::getParticleType(int index) const {
    check.index("particle", index, types.size());
    return types[index];
}

void DreidingHbondForce::setParticleType(int index, int type) {
    check.index("particle", index, types.size());
    check.atLeast("type", type, 0);
    types[index] = type;
}

int DreidingHbondForce::addDonor(int donor, int hydrogen) {
    check.particlePair(donor, hydrogen);
    donors.push_back({donor, hydrogen});
    return getNumDonors() - 1;
}

void DreidingHbondForce::addDonors(const std::vector<int>& pairs) {
    check.length("pairs", pairs.size(), pairs.size() / 2 * 2);
    for (size_t i = 0; i < pairs.size(); i += 2)
        addDonor(pairs[i], pairs[i + 1]);
}

void DreidingHbondForce::getDonorParticles(int index, int& donor, int& hydrogen) const {
    check.index("donor", index, donors.size());
    donor = donors[index][0];
    hydrogen = donors[index][1];
}

void DreidingHbondForce::setDonorParticles(int index, int donor, int hydrogen) {
    check.index("donor", index, donors.size());
    check.particlePair(donor, hydrogen);
    donors[index] = {donor, hydrogen};
}

int DreidingHbondForce::addInteraction(const Interaction& interaction) {
    checkInteraction(interaction);
    interactions.push_back(interaction);
    return getNumInteractions() - 1;
}

DreidingHbondForce::Interaction DreidingHbondForce::getInteraction(int index) const {
    check.index("interaction", index, interactions.size());
    return interactions[index];
}

void DreidingHbondForce::setInteraction(int index, const Interaction& interaction) {
    check.index("interaction", index, interactions.size());
    checkInteraction(interaction);
    interactions[index] = interaction;
}

int DreidingHbondForce::addException(int particle1, int particle2, double weight) {
    checkException(particle1, particle2, weight);
    exceptions.push_back({particle1, particle2, weight});
    return getNumExceptions() - 1;
}

void DreidingHbondForce::addExceptions(const std::vector<int>& pairs,
                                       const std::vector<double>& weights) {
    check.length("pairs", pairs.size(), 2 * weights.size());
    for (size_t i = 0; i < weights.size(); i++)
        addException(pairs[2 * i], pairs[2 * i + 1], weights[i]);
}

void DreidingHbondForce::getExceptionParameters(int index, int& particle1, int& particle2,
                                                double& weight) const {
    check.index("exception", index, exceptions.size());
    particle1 = exceptions[index].particle1;
    particle2 = exceptions[index].particle2;
    weight = exceptions[index].weight;
}

void DreidingHbondForce::setExceptionParameters(int index, int particle1, int particle2,
                                                double weight) {
    check.index("exception", index, exceptions.size());
    checkException(particle1, particle2, weight);
    exceptions[index] = {particle1, particle2, weight};
}

void DreidingHbondForce::createExceptionsFromBonds(const std::vector<int>& bonds, double weight12,
                                                   double weight13, double weight14) {
    const double weights[] = {weight12, weight13, weight14};
    for (double weight : weights)
        check.atLeast("weight", weight, 0);
    for (const SeparatedPair& pair : pairsWithinThreeBonds(getNumParticles(), bonds, check))
        if (weights[pair.bonds - 1] != 1)
            addException(pair.particle1, pair.particle2, weights[pair.bonds - 1]);
}

DreidingHbondForce::BondList DreidingHbondForce::getBondsInContext(OpenMM::Context& context) {
    return dynamic_cast<HbondForceImpl&>(getImplInContext(context))
        .getBonds(getContextImpl(context));
}

void DreidingHbondForce::updateParametersInContext(OpenMM::Context& context) {
    dynamic_cast<HbondForceImpl&>(getImplInContext(context))
        .updateParameters(getContextImpl(context));
}

OpenMM::ForceImpl* DreidingHbondForce::createImpl() const {
    return new HbondForceImpl(*this);
}

} // namespace OpenMMDreiding
